"""Puts test games through a solution concept, or a solver, a block at a time."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
import psutil

from nngames.errors import InputError
from nngames.games.arrays import Array, Profile, SolutionConcept, as_profile
from nngames.games.sampling import Stream, sample_games
from nngames.solvers.batching import padded
from nngames.solvers.enumeration import equilibria

BLOCK = 2**13
TEST_GAMES = 2**17


def fresh_games(count: int, n_actions: int, sampler: str = "uniform") -> Array:
    """The test set: the same games for every run, from a stream that no training uses."""
    most = psutil.virtual_memory().total // (80 * n_actions**2 + 500)
    if not 1 <= count <= most:
        raise InputError(
            f"Cannot test on {count:,} games. Choose from 1 to {most:,}, which fit in memory."
        )
    return np.asarray(sample_games(Stream.TEST.key(), count, n_actions, sampler))


def in_blocks(function: Callable[..., Any], *arrays: Any, size: int = BLOCK) -> Any:
    """`function` over slices of the arrays' first axis, with the results joined."""
    count = len(jax.tree.leaves(arrays)[0])
    parts = [
        function(*jax.tree.map(lambda array, i=start: array[i : i + size], arrays))
        for start in range(0, max(count, 1), size)
    ]
    return jax.tree.map(lambda *each: np.concatenate(each), *parts)


def play(concept: SolutionConcept, games: Array) -> Profile:
    """The concept's profiles for `games [count, 2, rows, cols]`, checked, as NumPy arrays."""
    games = np.asarray(games)
    if not len(games):
        return Profile(*(np.empty((0, n)) for n in games.shape[-2:]))

    def play_block(block: Array) -> Profile:
        size = BLOCK if len(block) > BLOCK // 16 else BLOCK // 16
        profile = Profile(*map(np.asarray, as_profile(concept(padded(block, size)), block)))
        for strategy in profile:
            total = strategy @ np.ones(strategy.shape[-1], strategy.dtype)
            valid = strategy.min() > -1e-6 and abs(total - 1).max() < 1e-3
            if total.shape != (size,) or not valid:
                raise InputError(
                    "A solution concept must give each player a strategy for every game: "
                    "finite, not negative, and summing to 1."
                )
        return Profile(profile.row[: len(block)], profile.col[: len(block)])

    return in_blocks(play_block, games)


def has_several_equilibria(games: Array) -> Array:
    """Which games have more than one equilibrium, pure or mixed."""
    return in_blocks(lambda block: equilibria(block).valid.sum(-1) > 1, games)
