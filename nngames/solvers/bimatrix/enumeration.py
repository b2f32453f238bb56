"""All Nash equilibria of a batch of games, by support enumeration."""

import functools
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch
from nngames.games.transforms import rescale_if_huge
from nngames.messages.errors import InputError
from nngames.solvers.batching import over_chunks
from nngames.solvers.bimatrix.supports import Tables, most_vertices, tables
from nngames.solvers.listing import Equilibria

_MOST_SUPPORT_PAIRS = math.comb(18, 9)
# A determinant counts as zero below this share of the sum of its terms' magnitudes.
_TOLERANCE = 1e-12
_HARMLESS = 1e7  # No penalty below this is near the tolerance.
_FAR_BELOW = 1e3
_HUGE = 1e30  # A larger entry acts as this one does. A product of nine must not overflow.


def check_enumerable(rows: int, cols: int) -> None:
    if math.comb(rows + cols, rows) > _MOST_SUPPORT_PAIRS:
        raise InputError(
            f"{rows}×{cols} games have more support pairs than the limit, which is 9×9's. "
            "Use nngames.trace to find one equilibrium of each, or analyses that list none."
        )


def support_enumeration(games: GameBatch) -> Equilibria:
    return over_chunks(_equilibria, working_set(*games.actions), games)


def working_set(rows: int, cols: int) -> int:
    """How many numbers one game's enumeration holds. It raises if the game is too large."""
    check_enumerable(rows, cols)
    return 8 * math.comb(rows + cols, rows) + _slots(rows, cols) ** 2 // 8


def _slots(rows: int, cols: int) -> int:
    # Equilibria pair the vertices of two polytopes, and one pair is the artificial origin.
    return min(most_vertices(rows, rows + cols), most_vertices(cols, rows + cols)) - 1


def _equilibria(games: jax.Array) -> Equilibria:
    """A whole chunk at once, with games on the last axis: a table look-up then moves a vector."""
    rows, cols = games.shape[-2:]
    a, b = jax.lax.optimization_barrier(jnp.moveaxis(rescale_if_huge(games), 0, -1))
    row_tables, col_tables = tables(rows, cols, 0), tables(rows, cols, 1)
    row_minors = _determinants(a, row_tables)
    col_minors = _determinants(b.swapaxes(0, 1), col_tables)
    row_feasible, row_degenerate = _feasible(row_minors, row_tables)
    col_feasible, col_degenerate = _feasible(col_minors, col_tables)

    pair, count = _first_true(row_feasible & col_feasible, _slots(rows, cols))
    row, col = _strategies(col_minors, col_tables, pair), _strategies(row_minors, row_tables, pair)
    slots = len(pair)
    found = Equilibria(
        row,
        col,
        jnp.arange(slots) < count[:, None],
        row_degenerate | col_degenerate | (count > slots),
    )
    return jax.lax.cond(found.degenerate.any(), _drop_repeats, lambda found: found, found)


def _determinants(matrix: jax.Array, index: Tables) -> jax.Array:
    """Every D(I, J) of `supports`, set to zero where rounding leaves its sign in doubt."""
    entries = _at_ordinary_size(matrix).reshape(-1, matrix.shape[-1])
    value: Any = jnp.ones_like(matrix[:, 0])
    magnitude: Any = value
    determinants = [value]
    for level in index.levels:
        entries, value, magnitude = jax.lax.optimization_barrier((entries, value, magnitude))
        terms = list(enumerate(zip(level.entry, level.minor, strict=True)))
        value = sum((-1) ** k * entries[entry] * value[minor] for k, (entry, minor) in terms)
        magnitude = sum(abs(entries[entry]) * magnitude[minor] for _, (entry, minor) in terms)
        determinants.append(jnp.where(abs(value) > _TOLERANCE * magnitude, value, 0))
    return jnp.concatenate([*determinants, jnp.zeros_like(value[:1])])


def _at_ordinary_size(matrix: jax.Array) -> jax.Array:
    """Payoffs with the same equilibria, in which a huge one does not drown the others."""
    if len(matrix) == 2:  # There is only one difference in each column.
        gains = matrix[1] - matrix[0]
        scale = _most(abs(gains))
        return jnp.stack([jnp.zeros_like(gains), gains / jnp.where(scale > 0, scale, 1)])
    # Each column loses its median or, if most actions are forbidden, a higher payoff nearer zero.
    lower_half = sum(matrix > row for row in matrix) <= len(matrix) // 2
    centre = _most(jnp.where(lower_half, matrix, -jnp.inf))
    for row in matrix if len(matrix) > 4 else ():
        centre = jnp.where((row > centre) & (row < -centre), row, centre)
    matrix -= centre
    sizes = _most(abs(matrix).swapaxes(0, 1))
    # The unit is the size of the smallest row, which dominates any that is always far below it.
    matrix *= -1 / _most(jnp.where(sizes > 0, -sizes, -jnp.inf))
    return jax.lax.cond(
        (abs(matrix) > _HARMLESS).any(), _with_milder_penalties, lambda m: m, matrix
    )


def _with_milder_penalties(matrix: jax.Array) -> jax.Array:
    is_forbidden = matrix.max(1, keepdims=True) < -_FAR_BELOW
    return jnp.clip(matrix, jnp.where(is_forbidden, -_FAR_BELOW, -_HUGE), _HUGE)


def _most(rows: Any) -> jax.Array:
    """The maximum over the first axis, which XLA computes faster than one that minds NaN."""
    return functools.reduce(lambda a, b: jnp.where(a > b, a, b), rows)


def _feasible(determinants: jax.Array, index: Tables) -> tuple[jax.Array, jax.Array]:
    """The support pairs that meet one player's conditions, and whether any does so with a tie."""
    # One bit each for positive, negative and zero, so that `or` collects a pair's signs.
    positive, negative, zero = np.array([1, 2, 4], np.uint8)
    signed = jnp.concatenate([determinants, -determinants])
    bits = jnp.where(signed > 0, positive, jnp.where(signed < 0, negative, zero))
    bits = jax.lax.optimization_barrier(bits)
    seen = functools.reduce(jnp.bitwise_or, (bits[at] for at in index.condition))
    feasible = ((seen & positive) > 0) != ((seen & negative) > 0)
    return feasible, (feasible & (seen > zero)).any(0)


def _first_true(mask: jax.Array, slots: int) -> tuple[jax.Array, jax.Array]:
    """For `mask [pairs, games]`, each game's first true pairs `[slots, games]` and their number.

    Spare slots hold the position after the last pair.
    """

    def visit(
        state: tuple[jax.Array, jax.Array], true: jax.Array
    ) -> tuple[tuple[jax.Array, jax.Array], None]:
        passed, count = state
        count += true
        return (passed + (count <= np.arange(slots, dtype=np.uint16)[:, None]), count), None

    start = jnp.zeros((slots, mask.shape[1]), jnp.uint16)
    (passed, count), _ = jax.lax.scan(visit, (start, start[0]), mask)
    return passed.astype(jnp.int32), count


def _strategies(determinants: jax.Array, index: Tables, pair: jax.Array) -> jax.Array:
    """The opponent's strategy `[games, slots, other]` for each `pair [slots, games]`."""
    games = pair.shape[-1]
    flat, own_game = determinants.ravel(), jnp.arange(games, dtype=jnp.int32)
    weights = [abs(_take(flat, _take(at * games, pair) + own_game)) for at in index.weight.T]
    weights = jax.lax.optimization_barrier(weights)
    total = jnp.maximum(sum(weights), np.finfo(np.float64).tiny)
    return jax.lax.optimization_barrier(jnp.stack([weight / total for weight in weights])).T


def _take(values: Array, at: jax.Array) -> jax.Array:
    return jnp.asarray(values).at[at].get(mode="promise_in_bounds", wrap_negative_indices=False)


@jax.vmap
def _drop_repeats(found: Equilibria) -> Equilibria:
    """In a degenerate game, several support pairs can give one equilibrium."""
    row, col, valid, degenerate = found
    profiles = jnp.concatenate([row, col], axis=-1)
    fingerprint = (profiles * np.random.default_rng(0).random(profiles.shape[-1])).sum(-1)
    same = abs(fingerprint[:, None] - fingerprint) < 1e-13
    repeated = degenerate & (same & jnp.tri(len(row), k=-1, dtype=bool)).any(-1)
    valid &= row.any(-1) & col.any(-1) & ~repeated
    return Equilibria(row * valid[:, None], col * valid[:, None], valid, degenerate)
