"""Follows curves H(y) = 0 by arc length, for a batch of curves at once.

A step predicts along the tangent and corrects by Newton's method, across it. The last entry of y is
the parameter, which may rise and fall on the way. Curves lie on the last axis of every array, and
each makes one Newton iteration in each pass of the loop, so that none waits for another's
corrector.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp

from nngames.solvers.linear import solve_linear

# From points [n + 1, curves] to H [n, curves], its Jacobian [n, n + 1, curves], and the room [n,
# curves] of each unknown: the curve may turn sharply within that distance, where the unknown is 0.
System = Callable[[jax.Array], tuple[jax.Array, jax.Array, jax.Array]]

_LONGEST = 0.5
_SHORTEST = 1e-10  # A step this short may cross a point where branches meet.
_BEND = 0.08  # The correction that a step aims for, as a share of its length.
_LOGDET_CHANGE = 0.7  # Likewise for log |determinant|, which plunges where branches come close.
_MOST_PASSES = 3000  # For each 10 equations.


class _PathState(NamedTuple):
    base: jax.Array  # The last point that is known to lie on the curve...
    tangent: jax.Array
    sign: jax.Array  # ...with the determinant there, whose sign changes only by a jump...
    log_det: jax.Array
    error: jax.Array  # ...and a bound on its distance from the curve.
    length: jax.Array  # Of the step being tried.
    point: jax.Array  # Newton's iterate.
    landing: jax.Array  # The step holds the parameter at its target.
    moved: jax.Array  # The step's corrections so far...
    last: jax.Array  # ...and the last of them.
    arrived: jax.Array
    lost: jax.Array


def follow(
    system: System, start: jax.Array, target: jax.Array, refinement: float
) -> tuple[jax.Array, jax.Array]:
    """Where each curve's parameter first reaches `target`, and whether it did.

    Steps are shorter, and more are allowed, by the factor `refinement`.
    """
    upward = jnp.zeros_like(start).at[-1].set(1)
    *_, tangent, sign, log_det = _newton(system, start, upward)
    zero, no = jnp.zeros_like(target), jnp.zeros_like(target, bool)
    path = _PathState(
        start, tangent, sign, log_det, zero, zero + 0.05, start, no, zero, zero, no, no
    )
    most = refinement * _MOST_PASSES * max(len(start) / 10, 1)

    def one_pass(state: tuple[_PathState, jax.Array]) -> tuple[_PathState, jax.Array]:
        path, count = state
        across = jnp.where(path.landing, upward, path.tangent)
        after = _advance(path, target, refinement, *_newton(system, path.point, across))
        return _where(path.arrived | path.lost, path, after), count + 1

    path, _ = jax.lax.while_loop(
        lambda state: ~(state[0].arrived | state[0].lost).all() & (state[1] < most),
        one_pass,
        (_predict(path, target), jnp.zeros((), jnp.int32)),
    )
    return path.base, path.arrived


def _newton(system: System, point: jax.Array, across: jax.Array) -> tuple[jax.Array, ...]:
    """The residual, room, Newton's step orthogonal to `across`, tangent and determinant."""
    residual, jacobian, room = system(point)
    zero = jnp.zeros_like(residual)
    matrix = jnp.concatenate([jacobian, across[None]])
    sides = jnp.concatenate(
        [jnp.stack([-residual, zero], 1), jnp.stack([zero[:1], zero[:1] + 1], 1)]
    )
    solutions, sign, log_det = solve_linear(matrix, sides)
    size = _norm(solutions[:, 1])
    return (
        _norm(residual),
        room,
        solutions[:, 0],
        solutions[:, 1] / size,
        sign,
        log_det + jnp.log(size),
    )


def _advance(
    path: _PathState,
    target: jax.Array,
    refinement: float,
    residual: jax.Array,
    room: jax.Array,
    step: jax.Array,
    tangent: jax.Array,
    sign: jax.Array,
    log_det: jax.Array,
) -> _PathState:
    """Corrects further, accepts the step, or tries a shorter one."""
    exact = residual < 2e-15  # Where the Jacobian is nearly singular, the step is then noise.
    step = jnp.where(exact, 0, step)
    size = _norm(step)
    moved = path.moved + size
    bend = jnp.maximum(moved - 2 * path.error, 0) / path.length * (refinement / _BEND)
    logdet_change = abs(log_det - path.log_det) * (refinement / _LOGDET_CHANGE)
    converged = size <= jnp.where(path.landing, 1e-9, 0.01 * path.length)
    converged &= (abs(step[:-1]) <= 0.02 * room).all(0)
    contracting = converged | (size <= path.last / 2)
    smooth = (sign == path.sign) & ((tangent * path.tangent).sum(0) > 0.8) & (logdet_change < 3)
    good = contracting & (((bend < 3) & (smooth | ~converged)) | (path.length < _SHORTEST))

    point = path.point + step
    growth = jnp.clip(1 / jnp.maximum(bend, logdet_change), 0.5, 2.5)
    nearing = jnp.where(point[:-1] * tangent[:-1] < 0, abs(tangent[:-1]), 0)
    longest = jnp.minimum(_LONGEST / refinement, 0.9 / (nearing / room).max(0))
    length = jnp.clip(path.length * growth, _SHORTEST / 2, longest)
    accepted = path._replace(
        base=point,
        tangent=tangent,
        sign=sign,
        log_det=log_det,
        error=size,
        length=length,
        arrived=path.landing,
    )
    shorter = path._replace(length=path.length / 3, lost=~(path.length > _SHORTEST / 100))
    correcting = path._replace(point=point, moved=moved, last=size)
    return _where(good & ~converged, correcting, _predict(_where(good, accepted, shorter), target))


def _predict(path: _PathState, target: jax.Array) -> _PathState:
    left = target - path.base[-1]
    landing = (left <= path.length * path.tangent[-1]) | (left <= 0)
    point = path.base + jnp.where(landing, left / path.tangent[-1], path.length) * path.tangent
    zero = jnp.zeros_like(target)
    return path._replace(point=point, landing=landing, moved=zero, last=zero + jnp.inf)


def _where(mask: jax.Array, first: _PathState, second: _PathState) -> _PathState:
    return _PathState(*(jnp.where(mask, a, b) for a, b in zip(first, second, strict=True)))


def _norm(vectors: jax.Array) -> jax.Array:
    return jnp.sqrt((vectors**2).sum(0))
