"""The variant of the update in which each network meets fixed opponents.

An opponent may be any Python function, so it plays on the host. The games depend on the seed and
the step alone, so it can play those of many steps ahead, and the update looks its play up.
"""

import functools

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, Batch, SolutionConcept, Strategies
from nngames.games.forms import Form, n_payoffs
from nngames.training.settings import Settings
from nngames.training.update import new_games

_BLOCK_GAMES, _BLOCK_PAYOFFS = 2**14, 2**22


def block_steps(settings: Settings) -> int:
    """Blocks start at multiples of this, so that no stop changes how the opponents round."""
    games = min(_BLOCK_GAMES, _BLOCK_PAYOFFS // max(map(n_payoffs, settings.turns)))
    return max(games // settings.batch_size, 1)


def play_ahead(
    settings: Settings, opponents: SolutionConcept, seed: int, start: int, own: Array | None
) -> tuple[Strategies, ...]:
    """For each form, the opponents' strategies `[steps, games, moves]` in one block."""

    def of_form(form: Form) -> Strategies:
        games = jax.device_get(_block(settings, form, np.uint32(seed), np.int32(start), own))
        profile = opponents(games.flat())
        return tuple(
            np.asarray(s, np.float32).reshape(*games.batch_shape, s.shape[-1]) for s in profile
        )

    return tuple(map(of_form, settings.game_forms))


@functools.partial(jax.jit, static_argnums=(0, 1))
def _block(settings: Settings, form: Form, seed: Array, start: Array, own: Array | None) -> Batch:
    steps = start + jnp.arange(block_steps(settings))
    return jax.lax.map(lambda step: new_games(settings, form, seed, step, own)[0], steps)
