"""Puts test games through a solution concept, or a solver, a block at a time."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from nngames import machine
from nngames.errors import InputError
from nngames.games.arrays import Array, Profile, SolutionConcept
from nngames.games.sampling import Stream, sample_games
from nngames.solvers.batching import padded
from nngames.solvers.enumeration import equilibria

BLOCK = 2**13
TEST_GAMES = 2**17


def fresh_games(count: int, n_actions: int, sampler: str = "uniform") -> Array:
    """The test set: the same games for every run, from a stream that no training uses."""
    most = machine.memory() // (80 * n_actions**2 + 500)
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
    return Profile(*_strategies(concept, games, players=2))


def play_row(concept: SolutionConcept, games: Array) -> Array:
    """The row player's part of `play`."""
    (row,) = _strategies(lambda block: [row_strategy(concept, block)], games, players=1)
    return row


def row_strategy(concept: SolutionConcept, games: Array) -> Array:
    """Row's strategies, by the concept's cheaper `row_strategy` method if it has one."""
    cheaper = getattr(concept, "row_strategy", None)
    return cheaper(games) if cheaper else concept(games)[0]


def _strategies(function: Callable[[Array], Any], games: Array, players: int) -> list[Array]:
    games = np.asarray(games)
    sizes = games.shape[-2:][:players]
    if not len(games):
        return [np.empty((0, n)) for n in sizes]

    def play_block(block: Array) -> list[Array]:
        count = BLOCK if len(block) > BLOCK // 16 else BLOCK // 16
        strategies = [np.asarray(strategy) for strategy in function(padded(block, count))]
        shaped = [s.shape for s in strategies] == [(count, n) for n in sizes]
        if not shaped or not all(map(_are_strategies, strategies)):
            raise InputError(
                "A solution concept must give each player a strategy for every game: "
                "shaped [games, actions], finite, not negative, and summing to 1."
            )
        return [strategy[: len(block)] for strategy in strategies]

    return in_blocks(play_block, games)


def _are_strategies(rows: Array) -> bool:
    totals = np.einsum("ij->i", rows)  # Much faster than `sum` over so short an axis.
    return rows.min() > -1e-6 and abs(totals - 1).max() < 1e-3


def has_several_equilibria(games: Array) -> Array:
    """Which games have more than one equilibrium, pure or mixed."""
    return in_blocks(lambda block: equilibria(block).valid.sum(-1) > 1, games)
