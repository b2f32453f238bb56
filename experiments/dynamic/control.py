"""The control for learning across games: the same learners, who only ever meet one game."""

from typing import Any

import jax
import numpy as np

from nngames.games.arrays import Array, Batch, Strategies, make_profile
from nngames.system.chunks import map_chunks
from nngames.system.machine import cores
from nngames.training import build
from nngames.training.settings import Settings

_TOGETHER = 4  # Runs in one program. More would not fit in a processor's cache.


def learn_fixed_games(settings: Settings, games: Batch, starts: int) -> Strategies:
    """The last play `[games, starts, moves]` of runs that each start from other weights."""
    learner = build(settings)

    @jax.jit
    @jax.vmap
    def learn(seed: Array, payoffs: Array) -> Strategies:
        batch: Any = games.with_payoffs(payoffs[None].repeat(settings.batch_size, 0))
        state = jax.lax.fori_loop(
            0, settings.steps, lambda _, state: learner.step(state, batch)[0], learner.init(seed)
        )
        return learner.players(state)(batch[0], normalise=False)

    payoffs = np.repeat(np.asarray(games.payoffs, np.float32), starts, 0)
    seeds = np.arange(len(payoffs), dtype=np.uint32)
    profile = map_chunks(
        learn, seeds, payoffs, size=_TOGETHER, padded_sizes=[_TOGETHER], threads=cores()
    )
    return make_profile(s.reshape(len(games), starts, s.shape[-1]) for s in profile)
