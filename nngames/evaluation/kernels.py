"""Turns a measure of one game into a compiled measure of a batch."""

import functools
import math
from collections.abc import Callable
from typing import Any

import jax

import nngames.solvers as solvers
from nngames.games.arrays import Batch, GameBatch
from nngames.solvers.batching import over_chunks, over_games
from nngames.solvers.bimatrix.enumeration import working_set
from nngames.system import backend


def kernel(measure: Callable[..., Any]) -> Callable[..., Any]:
    """From `measure(game, *others)` to the same for a batch.

    `others` are pytrees with a row for each game. Keyword arguments are static.
    """

    @functools.wraps(measure)
    def of_batch(games: Batch, *others: Any, **static: Any) -> Any:
        leaves, structure = jax.tree.flatten((games, *others))
        floats = 4 * sum(math.prod(leaf.shape[len(games.batch_shape) :]) for leaf in leaves)
        return over_games(_of_leaves(measure, structure, **static), floats, games, *leaves[1:])

    return of_batch


def with_equilibria(measure: Callable[..., Any]) -> Callable[..., Any]:
    """From `measure(games, found, *others)` to a function that lists the equilibria itself.

    The lists are far larger than what is measured of them. So an accelerator runs both as one
    program, and keeps them. With more than two players the host checks each list, and needs it.
    """

    def in_turn(games: GameBatch, *others: Any) -> Any:
        return measure(games, solvers.equilibria(games), *others)

    def of_batch(games: GameBatch, *others: Any) -> Any:
        if games.n_players > 2 or not backend.is_accelerator(backend.float64_device()):
            return in_turn(games, *others)
        leaves, structure = jax.tree.flatten((games, *others))
        floats = 2 * working_set(*games.actions)
        return over_chunks(_of_leaves(in_turn, structure), floats, games, *leaves[1:])

    return of_batch


@functools.lru_cache(maxsize=256)
def _of_leaves(function: Callable[..., Any], structure: Any, **static: Any) -> Callable[..., Any]:
    return lambda *leaves: function(*structure.unflatten(leaves), **static)
