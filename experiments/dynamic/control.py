"""The control for learning across games: the same learners, who only ever meet one game."""

import functools

import jax
import numpy as np

from nngames.games import forms
from nngames.games.arrays import Array, Batch, Strategies, make_profile
from nngames.players.players import play
from nngames.system.chunks import map_chunks
from nngames.system.machine import cores
from nngames.training.placement import Layout
from nngames.training.settings import Settings
from nngames.training.state import init_state, network_params
from nngames.training.update import SweptSettings, update

_TOGETHER = 4  # Runs in one program. More would not fit in a processor's cache.


def learn_fixed_games(settings: Settings, games: Batch, starts: int) -> Strategies:
    """The last play `[games, starts, moves]` of runs that each start from other weights."""
    payoffs = np.repeat(np.asarray(games.payoffs, np.float32), starts, 0)
    seeds = np.arange(len(payoffs), dtype=np.uint32)
    run = functools.partial(_learn, settings)
    profile = map_chunks(
        run, seeds, payoffs, size=_TOGETHER, padded_sizes=[_TOGETHER], threads=cores()
    )
    return make_profile(s.reshape(len(games), starts, s.shape[-1]) for s in profile)


@functools.partial(jax.jit, static_argnums=0)
def _learn(settings: Settings, seeds: Array, payoffs: Array) -> Strategies:
    def learn(seed: Array, game: Array) -> Strategies:
        swept = SweptSettings(seed, np.array(settings.optimizer.learning_rate, np.float32))
        step = functools.partial(update, settings, Layout(), swept, own_games=game[None])
        state = jax.lax.fori_loop(0, settings.steps, step, init_state(settings, seed))
        fixed = forms.with_payoffs(settings.turns[0], game)
        return play(settings.network, network_params(state), fixed)

    return jax.vmap(learn)(seeds, payoffs)
