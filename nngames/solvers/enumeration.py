"""All Nash equilibria of a batch of games, by support enumeration."""

import math
from typing import NamedTuple

import chex
import jax.numpy as jnp
import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import Array, as_games
from nngames.games.transforms import shrink_huge
from nngames.solvers.batching import over_games
from nngames.solvers.supports import Tables, most_vertices, tables

_MOST_SUPPORT_PAIRS = math.comb(18, 9)
# A determinant counts as zero below this share of the sum of its terms' magnitudes.
_TOLERANCE = 1e-12


class Equilibria(NamedTuple):
    """Each game's equilibria in K slots, smaller supports first. Unused slots hold zeros."""

    row: Array  # [..., K, rows]
    col: Array  # [..., K, cols]
    valid: Array  # [..., K]
    degenerate: Array  # [...]; the listed profiles are equilibria, but there may be others.


def can_enumerate(rows: int, cols: int) -> bool:
    return math.comb(rows + cols, rows) <= _MOST_SUPPORT_PAIRS


def equilibria(games: Array) -> Equilibria:
    """All Nash equilibria of nondegenerate games, in float64, for sizes up to 9×9.

    K depends on the size alone: it bounds the number of equilibria of a nondegenerate game.
    """
    games = as_games(games)
    rows, cols = games.shape[-2:]
    if not can_enumerate(rows, cols):
        raise InputError(
            f"{rows}×{cols} games have more support pairs than the limit, which is 9×9's. "
            "Use nngames.trace to find one equilibrium of each."
        )
    floats = math.comb(rows + cols, rows) * (rows + cols) + _slots(rows, cols) ** 2 // 8
    return over_games(_equilibria, floats, games)


def _slots(rows: int, cols: int) -> int:
    # Equilibria pair the vertices of two polytopes, and one pair is the artificial origin.
    return min(most_vertices(rows, rows + cols), most_vertices(cols, rows + cols)) - 1


def _equilibria(game: Array) -> Equilibria:
    chex.assert_shape(game, (2, None, None))
    _, rows, cols = game.shape
    row_tables, col_tables = tables(rows, cols, 0), tables(rows, cols, 1)
    row_minors = _determinants(game[0], row_tables)
    col_minors = _determinants(game[1].T, col_tables)
    row_feasible, row_degenerate = _feasible(row_minors, row_tables)
    col_feasible, col_degenerate = _feasible(col_minors, col_tables)

    slots = jnp.arange(_slots(rows, cols), dtype=jnp.int32)
    found = jnp.cumsum(row_feasible & col_feasible, dtype=jnp.int32)
    pair = jnp.minimum(jnp.searchsorted(found, slots, side="right"), len(found) - 1)
    row, col = _strategies(col_minors, col_tables, pair), _strategies(row_minors, row_tables, pair)
    valid = (slots < found[-1]) & row.any(-1) & col.any(-1) & ~_repeated(row, col)
    degenerate = row_degenerate | col_degenerate | (found[-1] > len(slots))
    return Equilibria(row * valid[:, None], col * valid[:, None], valid, degenerate)


def _determinants(matrix: Array, index: Tables) -> Array:
    """Every D(I, J) of `supports`, set to zero where rounding leaves its sign in doubt."""
    # Subtracting each column's median changes no D, and keeps one huge payoff from drowning them.
    matrix = shrink_huge(matrix)
    lower_half = (matrix[:, None] > matrix[None]).sum(1) <= len(matrix) // 2
    matrix -= jnp.where(lower_half, matrix, -jnp.inf).max(0)
    scale = abs(matrix).max()
    entries = (matrix / jnp.where(scale > 0, scale, 1)).ravel()

    value = magnitude = jnp.ones(len(matrix))
    determinants = [value]
    for level in index.levels:
        terms = list(enumerate(zip(level.entry, level.minor, strict=True)))
        value = sum((-1) ** k * entries[entry] * value[minor] for k, (entry, minor) in terms)
        magnitude = sum(abs(entries[entry]) * magnitude[minor] for _, (entry, minor) in terms)
        determinants.append(jnp.where(abs(value) > _TOLERANCE * magnitude, value, 0))
    return jnp.concatenate([*determinants, jnp.zeros(1)])


def _feasible(determinants: Array, index: Tables) -> tuple[Array, Array]:
    """The support pairs that meet one player's conditions, and whether any does so with a tie."""
    sign = jnp.sign(determinants).astype(jnp.int8)
    signs = [sign[at] * flip for at, flip in zip(index.condition, index.condition_sign, strict=True)]
    agreeing = abs(sum(signs, jnp.int16(0)))
    nonzero = sum(map(abs, signs), jnp.int16(0))
    feasible = (agreeing == nonzero) & (nonzero > 0)
    return feasible, (feasible & (nonzero < len(signs))).any()


def _strategies(determinants: Array, index: Tables, pair: Array) -> Array:
    weights = abs(determinants[jnp.asarray(index.weight)[pair]])
    total = weights.sum(-1, keepdims=True)
    return weights / jnp.where(total > 0, total, 1)


def _repeated(row: Array, col: Array) -> Array:
    """Marks later copies: in a degenerate game, several support pairs give one equilibrium."""
    profiles = jnp.concatenate([row, col], axis=-1)
    fingerprint = (profiles * np.random.default_rng(0).random(profiles.shape[-1])).sum(-1)
    same = abs(fingerprint[:, None] - fingerprint) < 1e-14
    return (same & np.tri(len(row), k=-1, dtype=bool)).any(-1)
