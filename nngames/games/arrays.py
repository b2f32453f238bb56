"""Games and strategy profiles as arrays.

A game is `[..., 2, rows, cols]`, both matrices indexed [row action, column action]. The functions
here keep the kind of array that they are given, NumPy or JAX, and so its precision.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np

from nngames.errors import InputError

Array = Any  # A NumPy or JAX array.


class Profile(NamedTuple):
    """A mixed strategy for each player."""

    row: Array  # [..., rows]
    col: Array  # [..., cols]


SolutionConcept = Callable[[Array], Profile]


def is_traced(*arrays: Array) -> bool:
    """Whether any of the arrays is a placeholder under `jit`, `vmap` or `grad`."""
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(arrays))


def as_games(games: Array) -> Array:
    """`games` as a floating-point array, with its shape checked."""
    is_array = isinstance(games, np.ndarray | jax.Array)
    if not (is_array and (games.dtype in (np.float32, np.float64) or is_traced(games))):
        try:
            games = np.asarray(games, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"Games must be an array of numbers: {error}") from None
    if games.ndim < 3 or games.shape[-3] != 2 or 0 in games.shape[-2:]:
        raise InputError(
            f"Games must have shape [..., 2, rows, cols], not {list(games.shape)}. "
            "Stack the two payoff matrices, as in np.stack([A, B])."
        )
    return games if games.dtype in (np.float32, np.float64) else games.astype(np.float32)


def as_profile(profile: Profile, games: Array) -> Profile:
    """`profile` as a pair of arrays, checked against the size of `games`."""
    row, col = (s if isinstance(s, jax.Array) else np.asarray(s) for s in profile)
    if row.shape[-1:] + col.shape[-1:] != games.shape[-2:]:
        rows, cols = games.shape[-2:]
        raise InputError(
            f"A profile for {rows}×{cols} games has shapes [..., {rows}] and [..., {cols}], "
            f"not {list(row.shape)} and {list(col.shape)}."
        )
    return Profile(row, col)


def swap_players(games: Array) -> Array:
    """The same games with the roles of row and column exchanged."""
    return games[..., ::-1, :, :].mT


def views(games: Array) -> Array:
    """Each player's view of square games, as `[player, ..., 2, n, n]`.

    A view is the paper's network input: the player's own matrix and then the opponent's, each
    indexed by its owner's action first.
    """
    xp = games.__array_namespace__()
    row, col = games[..., 0, :, :], games[..., 1, :, :].mT
    return xp.stack([xp.stack([row, col], axis=-3), xp.stack([col, row], axis=-3)])


def uniform_play(games: Array) -> Profile:
    """The solution concept that plays every action with equal probability."""
    *batch, _, rows, cols = np.shape(games)
    return Profile(np.full((*batch, rows), 1 / rows), np.full((*batch, cols), 1 / cols))


def total_variation(first: Array, second: Array) -> Array:
    """The distance between two strategies."""
    return abs(first - second).sum(-1) / 2


def distance(first: Profile, second: Profile) -> Array:
    """The distance between two profiles: the larger of the players' total variations."""
    row, col = total_variation(first.row, second.row), total_variation(first.col, second.col)
    return row.__array_namespace__().maximum(row, col)
