"""Solves a batch of linear systems, which lie on the last axis, with no batched LAPACK call.

On a CPU, jaxlib splits a batched factorisation over the thread pool that is running it, and waits.
Two such calls at once, from two threads or inside one `jit`, can wait for each other for ever.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, namespace

_MOST_ELIMINATED = 18  # Unknowns. LAPACK, one matrix to a call, is faster in larger systems.


class Solved(NamedTuple):
    solutions: Array  # [n, k, systems]
    sign: Array  # [systems]; of the determinant.
    log_det: Array  # [systems]; the logarithm of its size.


def solve_linear(matrix: Array, sides: Array) -> Solved:
    """Solves `matrix [n, n, systems]` for the right-hand `sides [n, k, systems]`."""
    if namespace(matrix, sides) is np:
        return _by_numpy(matrix.transpose(2, 0, 1), sides.transpose(2, 0, 1))
    if is_eliminated(len(matrix)):
        return _gauss_jordan(matrix, sides)
    return jax.lax.platform_dependent(
        matrix,
        sides,
        cpu=jax.vmap(_one_at_a_time, -1, -1),
        tpu=_gauss_jordan,  # It has no LU in float64.
        default=jax.vmap(_by_lu, -1, -1),
    )


def is_eliminated(unknowns: int) -> bool:
    """Whether systems of this size are solved side by side, rather than one after another."""
    return unknowns <= _MOST_ELIMINATED


def _by_numpy(matrix: Array, sides: Array) -> Solved:
    """Systems on the first axis. NumPy would raise for a singular one, which here gets NaN."""
    sign, log_det = map(np.asarray, np.linalg.slogdet(matrix))
    regular = np.isfinite(log_det)
    solutions = np.full(sides.shape, np.nan)
    solutions[regular] = np.linalg.solve(matrix[regular], sides[regular])
    return Solved(solutions.transpose(1, 2, 0), sign, log_det)


def _gauss_jordan(matrix: Array, sides: Array) -> Solved:
    """Partial pivoting in which rows stay in place, so that all systems take the same steps."""
    n, rows = len(matrix), jnp.arange(len(matrix), dtype=jnp.int32)[:, None]

    def eliminate(column: jax.Array, state: tuple[jax.Array, ...]) -> tuple[jax.Array, ...]:
        table, solves, pivots = state
        entries = table[:, column]
        sizes = jnp.where(solves < n, -1, abs(entries))
        chosen = jnp.where(sizes == sizes.max(0), rows, n - 1).min(0)
        row = jnp.take_along_axis(table, chosen[None, None], 0, mode="promise_in_bounds")[0]
        pivot, is_chosen = row[column], rows == chosen
        row = row / pivot
        table = jnp.where(is_chosen[:, None], row, table - entries[:, None] * row)
        return table, jnp.where(is_chosen, column, solves), pivots.at[column].set(pivot)

    unsolved = jnp.full(matrix.shape[1:], n, jnp.int32)  # The unknown that each row solves for.
    start = jnp.concatenate([matrix, sides], 1), unsolved, jnp.zeros_like(matrix[0])
    table, solves, pivots = jax.lax.fori_loop(jnp.int32(0), jnp.int32(n), eliminate, start)
    solutions = jnp.where((solves == rows[:, None])[:, :, None], table[:, n:], 0).sum(1)
    inversions = ((solves[:, None] > solves) & (rows[:, None] < rows)).sum((0, 1))
    sign = (1 - 2 * (inversions % 2)) * jnp.sign(pivots).prod(0)
    return Solved(solutions, sign, jnp.log(abs(pivots)).sum(0))


def _by_lu(matrix: jax.Array, sides: jax.Array) -> Solved:
    factors, swaps, order = jax.lax.linalg.lu(matrix)
    solutions = sides[order]
    for lower in (True, False):
        solutions = jax.lax.linalg.triangular_solve(
            factors, solutions, left_side=True, lower=lower, unit_diagonal=lower
        )
    pivots = jnp.diagonal(factors)
    signs = jnp.where(swaps == jnp.arange(len(matrix)), 1, -1) * jnp.sign(pivots)
    return Solved(solutions, signs.prod(), jnp.log(abs(pivots)).sum())


_one_at_a_time = jax.custom_batching.sequential_vmap(_by_lu)  # Under any `vmap`, the caller's too.
