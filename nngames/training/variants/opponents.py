"""Fixed opponents, which each network meets in place of the other networks."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from typing import TypeAlias

import jax
import jax.numpy as jnp
import numpy as np

from nngames.evaluation.inputs import mean_play_of
from nngames.games.arrays import Batch, SolutionConcept, Strategies, uniform_play, unwrap_bimatrix
from nngames.games.forms import Form
from nngames.games.shapes import rotated
from nngames.messages.errors import InputError
from nngames.players.provenance import fixed_games
from nngames.system import digests
from nngames.training.stages import Meet, Outputs, Situation
from nngames.training.state import State

Opponents: TypeAlias = Callable[[State, Batch], Strategies]  # Their strategy in every seat.

_PROBE_GAMES = 8


def meet_opponents(
    meet: Meet, opponents: Opponents, state: State, games: Batch, own: Outputs, held: Outputs
) -> list[Situation]:
    profile = opponents(state, games)
    return [
        dataclasses.replace(situation, others=rotated(profile, i)[1:])
        for i, situation in enumerate(meet(state, games, own, held))
    ]


def inside_the_step(
    named: Sequence[tuple[str, SolutionConcept]], forms: Sequence[Form]
) -> Opponents:
    """The mean play of opponents that are JAX functions. It raises for any other."""
    for name, concept in named:
        if not all(_is_jax_function(name, concept, form) for form in forms):
            raise InputError(
                f"The opponent {digests.name_of(name)} is no pure JAX function, so it needs the "
                "host between steps, and `build` cannot put it into `step`. Use nngames.train, or "
                "an opponent that works under jax.jit."
            )

    def mean_play(state: State, games: Batch) -> Strategies:
        profiles = [_play(concept, games) for _, concept in named]
        return tuple(jnp.stack(each).mean(0) for each in zip(*profiles, strict=True))

    return mean_play


def _play(concept: SolutionConcept, games: Batch) -> Strategies:
    """A solver plays uniformly in the rare game in which it loses its path."""
    pairs = zip(concept(unwrap_bimatrix(games)), uniform_play(games), strict=True)
    return tuple(
        jnp.where(jnp.isnan(own), uniform, own).astype(jnp.float32) for own, uniform in pairs
    )


def _is_jax_function(name: str, concept: SolutionConcept, form: Form) -> bool:
    """Whether it plays the same under `jit`. One that draws with NumPy would be frozen there."""
    games = fixed_games(form, _PROBE_GAMES)
    on_host = mean_play_of([(name, concept)])(games)
    try:
        compiled = jax.jit(functools.partial(_play, concept))(games)
    except Exception:  # It may be the user's own code.
        return False
    return all(map(functools.partial(np.allclose, atol=1e-3), compiled, on_host))
