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


def payoff_dominant(players: Players, games: Games) -> Float[Array, ""]:
    """Among games with several equilibria and a payoff-dominant one, the share closest to that."""
    measures = measure_selection(games, players(games))
    applies = measures["has_several"] & measures["has_payoff_dominant"]
    return jnp.mean(measures["payoff_dominant"], where=applies)


def payoff_over_risk(players: Players, games: Games) -> Float[Array, ""]:
    """`payoff_dominant` in the games where another equilibrium is risk dominant."""
    measures = measure_selection(games, players(games))
    applies = measures["has_payoff_dominant"] & ~measures["traced_payoff_dominant"]
    return jnp.mean(measures["payoff_dominant"], where=applies & measures["has_several"])


METRICS: dict[str, Metric] = {
    "risk_dominant": risk_dominant,
    "payoff_dominant": payoff_dominant,
    "payoff_over_risk": payoff_over_risk,
}
