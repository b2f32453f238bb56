"""Measures of the players that a config can add to its learning curve."""

from collections.abc import Callable
from typing import TypeAlias

import jax.numpy as jnp
from jaxtyping import Float

from nngames.evaluation.measures import measure_selection
from nngames.games.arrays import Array, Games
from nngames.players.players import Players

Metric: TypeAlias = Callable[[Players, Games], Float[Array, ""] | float]


def risk_dominant(players: Players, games: Games) -> Float[Array, ""]:
    """Among the games with several equilibria, the share played closest to the risk-dominant one.

    It is NaN if no game has several.
    """
    measures = measure_selection(games, players(games))
    return jnp.mean(measures["risk_dominant"], where=measures["has_several"])


METRICS: dict[str, Metric] = {"risk_dominant": risk_dominant}
