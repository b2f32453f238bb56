"""Index tables that turn support enumeration into a few array operations.

Take a player's matrix A, own action first, and write D(I, J) for the determinant of [1 | A[I, J]],
where I holds one more own action than J holds opponent's actions. For supports I and J of equal
size, the opponent's strategy that makes I indifferent has weights ±D(I, J - j), and an action i
outside I falls short by ±D(I + i, J), all over one denominator. So the signs of the D decide every
support pair, and each D is a short sum over smaller ones.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

Support = tuple[int, ...]


class Level(NamedTuple):
    """Laplace expansion, along the last column, of all determinants of one size."""

    entry: np.ndarray  # [terms, determinants] into the flattened matrix
    minor: np.ndarray  # [terms, determinants] into the level before


class Tables(NamedTuple):
    """Where to find one player's determinants. The last position stands for zero."""

    levels: list[Level]
    # [own, pairs] into the determinants followed by their negatives. A pair is feasible if these
    # all have one sign.
    condition: np.ndarray
    weight: np.ndarray  # [pairs + 1, other]; the opponent's weights, up to sign and scale.


def _pairs(
    choices: int, other: int, size: int, extra: int = 0
) -> Iterator[tuple[Support, Support]]:
    return itertools.product(
        itertools.combinations(range(choices), size + extra),
        itertools.combinations(range(other), size),
    )


def _without(support: Support, position: int) -> Support:
    return support[:position] + support[position + 1 :]


@functools.cache
def tables(rows: int, cols: int, player: int) -> Tables:
    """The tables of player 0 (row) or 1. Both list the support pairs in the same order."""
    choices, other = (cols, rows) if player else (rows, cols)
    before = {pair: i for i, pair in enumerate(_pairs(choices, other, 0, extra=1))}
    position, levels = dict(before), []
    for size in range(1, min(choices - 1, other) + 1):
        keys = list(_pairs(choices, other, size, extra=1))
        entry = [[i * other + theirs[-1] for i in mine] for mine, theirs in keys]
        minor = [[before[_without(m, k), t[:-1]] for k in range(size + 1)] for m, t in keys]
        levels.append(Level(np.array(entry, np.int32).T, np.array(minor, np.int32).T))
        before = {pair: i for i, pair in enumerate(keys)}
        position |= {pair: len(position) + i for pair, i in before.items()}

    conditions, weights = [], []
    for size in range(1, min(rows, cols) + 1):
        for pair in _pairs(rows, cols, size):
            mine, theirs = pair[::-1] if player else pair
            cofactors = [(position[mine, _without(theirs, k)], (-1) ** k) for k in range(size)]
            slacks = [
                (position[tuple(sorted((*mine, i))), theirs], (-1) ** sum(m > i for m in mine))
                for i in range(choices)
                if i not in mine
            ]
            conditions.append(cofactors + slacks)
            where = dict(zip(theirs, (at for at, _ in cofactors), strict=True))
            weights.append([where.get(j, len(position)) for j in range(other)])
    at, sign = np.array(conditions).T
    condition = at + (sign < 0) * (len(position) + 1)
    weights.append([len(position)] * other)
    return Tables(levels, condition.astype(np.int32), np.array(weights, np.int32))


def most_vertices(dimension: int, facets: int) -> int:
    """The most vertices that a polytope can have, by McMullen's upper bound theorem."""
    spare = facets - dimension
    return math.comb(dimension // 2 + spare, spare) + math.comb((dimension - 1) // 2 + spare, spare)
