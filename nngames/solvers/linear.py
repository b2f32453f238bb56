"""Many small linear systems, which lie on the last axis."""

import jax
import jax.numpy as jnp

_LARGEST_BY_HAND = 12  # Beyond this size, a call to LAPACK for each system is faster.


def solve_systems(matrix: jax.Array, sides: jax.Array) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Solutions `[n, k, systems]`, and the determinants' signs and logarithms."""
    if len(matrix) <= _LARGEST_BY_HAND:
        return _by_reflections(matrix, sides)
    factors, pivots, order = jax.lax.linalg.lu(jnp.moveaxis(matrix, -1, 0))
    solutions = jnp.take_along_axis(jnp.moveaxis(sides, -1, 0), order[..., None], 1)
    for lower in (True, False):
        solutions = jax.lax.linalg.triangular_solve(
            factors, solutions, left_side=True, lower=lower, unit_diagonal=lower
        )
    diagonal = jnp.diagonal(factors, axis1=1, axis2=2)
    signs = jnp.where(pivots == jnp.arange(len(matrix)), 1, -1) * jnp.sign(diagonal)
    return jnp.moveaxis(solutions, 0, -1), signs.prod(1), jnp.log(abs(diagonal)).sum(1)


def _by_reflections(matrix: jax.Array, sides: jax.Array) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Householder's method, which needs no pivoting and so treats every system alike."""
    n, rest = len(matrix), jnp.concatenate([matrix, sides], 1)
    diagonal, rows = [], []
    for _ in range(n):
        rest = jax.lax.optimization_barrier(rest)
        column, rest = list(rest[:, 0]), rest[:, 1:]
        norm = jnp.copysign(jnp.sqrt(sum(entry**2 for entry in column)), column[0])
        normal = [column[0] + norm, *column[1:]]
        shares = sum(v * row for v, row in zip(normal, rest, strict=True)) / (norm * normal[0])
        norm, shares = jax.lax.optimization_barrier((norm, shares))
        diagonal.append(-norm)
        rows.append(rest[0] - normal[0] * shares)
        if len(rest) > 1:
            rest = rest[1:] - jnp.stack(normal[1:])[:, None] * shares
    solved: list[jax.Array] = []
    for pivot, row in zip(diagonal[::-1], rows[::-1], strict=True):
        known = sum(entry * x for entry, x in zip(row, solved, strict=False))
        solved.insert(0, jax.lax.optimization_barrier((row[len(solved) :] - known) / pivot))
    determinant = (-1) ** n * jnp.stack(diagonal).prod(0)
    return jnp.stack(solved), jnp.sign(determinant), jnp.log(abs(determinant))
