"""Transformations of payoffs. Each acts on the last `rank` axes, so on each player's alone."""

from __future__ import annotations

from typing import Any, overload

from nngames.games.arrays import (
    AnyBatch,
    Array,
    Batch,
    GameBatch,
    Games,
    namespace,
    unwrap_bimatrix,
)
from nngames.games.coercion import as_any_batch
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.games.trees.batch import TreeBatch


def rescale_if_huge(payoffs: Array, rank: int = 2) -> Array:
    """Scales down, exactly, payoffs whose range or its reciprocal might not be a float."""
    xp = namespace(payoffs)
    huge = xp.abs(payoffs).max(_cells(rank), keepdims=True) > 2.0**100
    return xp.where(huge, payoffs / 2.0**64, payoffs)


def to_unit_range(payoffs: Array, rank: int = 2) -> Array:
    """Maps payoffs affinely onto [0, 1], and constant ones to zero. It never overflows."""
    payoffs = rescale_if_huge(payoffs, rank)
    shifted = payoffs - payoffs.min(_cells(rank), keepdims=True)
    span = shifted.max(_cells(rank), keepdims=True)
    return shifted / namespace(span).where(span > 0, span, 1)


def to_unit_scale(payoffs: Array, rank: int = 2) -> Array:
    """Scales payoffs to a mean square of 1; zero stays zero."""
    xp = namespace(payoffs)
    square = (payoffs**2).mean(_cells(rank), keepdims=True)
    return payoffs / xp.sqrt(xp.where(square > 0, square, 1))


def to_sphere(payoffs: Array, rank: int = 2) -> Array:
    """Gives payoffs mean 0 and variance 1."""
    return to_unit_scale(payoffs - payoffs.mean(_cells(rank), keepdims=True), rank)


def in_unit_range(games: AnyBatch, together: bool = False) -> AnyBatch:
    return games.with_payoffs(to_unit_range(games.payoffs, games.rank + together))


def in_papers_space(games: AnyBatch, together: bool = False) -> AnyBatch:
    """`normalise` without its checks, for kernels."""
    unit = in_unit_range(games, together)
    return games.with_payoffs(to_sphere(unit.payoffs, games.rank + together))


@overload
def normalise(games: TreesLike, together: bool = ...) -> TreeBatch: ...
@overload
def normalise(games: GamesLike, together: bool = ...) -> Games: ...
def normalise(games: GamesLike | TreesLike, together: bool = False) -> Games | TreeBatch:
    """The equivalent games in the paper's space: each player's payoffs have mean 0, variance 1.

    Shifting and rescaling a player's payoffs changes no equilibrium. Constant payoffs become 0.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one game.
        together: Whether all the payoffs of a game get one shift and one scale. That keeps what the
            players earn relative to each other, which matters to social preferences.

    Returns:
        Games of the same shape: a `TreeBatch` for trees, a `GameBatch` if one was given or there
        are over two players, and otherwise an array.

    Raises:
        InputError: If `games` are no games.

    Example:
        >>> nngames.normalise(([[4, 0], [0, 4]], [[1, 2], [2, 1]]))[0].tolist()
        [[1.0, -1.0], [-1.0, 1.0]]
    """
    batch = in_papers_space(as_any_batch(games, shift=not together), together)
    return batch if isinstance(games, GameBatch) else unwrap_bimatrix(batch)


def is_normalised(games: Batch) -> bool:
    """Whether each player's payoffs are in the paper's space in all the games, up to rounding."""
    return bool(namespace(games).abs(in_papers_space(games).payoffs - games.payoffs).max() < 1e-3)


def centred(payoffs: Array, rank: int = 2) -> Array:
    """Payoffs, indexed own action first, less their mean against each profile of the others."""
    # Subtracting one action's first makes the payoffs of an indifferent player exactly zero.
    payoffs = payoffs - _first_action(payoffs, rank)
    return payoffs - payoffs.mean(-rank, keepdims=True)


def strategic_part(payoffs: Array, rank: int = 2) -> Array:
    """The representative of each best-reply class, for payoffs indexed own action first."""
    return to_unit_scale(centred(payoffs, rank), rank)


def stable_strategic_part(payoffs: Array, rank: int = 2) -> Array:
    """`strategic_part` of payoffs at any scale, which never magnifies rounding into a preference.

    Actions are compared before anything is divided. If they differ only in their last bits, and by
    far less than the range of payoffs, the player is indifferent.
    """
    xp, cells, payoffs = namespace(payoffs), _cells(rank), rescale_if_huge(payoffs, rank)
    first = _first_action(payoffs, rank)
    gains = payoffs - first
    largest = xp.abs(gains).max(cells, keepdims=True)
    last_bits = 4 * xp.finfo(payoffs.dtype).eps * xp.abs(first)
    is_indifferent = (xp.abs(gains) <= last_bits).all(cells, keepdims=True)
    is_indifferent &= largest <= 1e-4 * xp.ptp(payoffs, cells, keepdims=True)
    gains = xp.where(is_indifferent, 0, gains) / xp.where(is_indifferent, 1, largest)
    return to_unit_scale(gains - gains.mean(-rank, keepdims=True), rank)


def _first_action(payoffs: Array, rank: int) -> Array:
    index: Any = (..., slice(1), *(slice(None),) * (rank - 1))
    return payoffs[index]


def _cells(rank: int) -> tuple[int, ...]:
    return tuple(range(-rank, 0))
