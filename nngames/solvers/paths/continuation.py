"""Follows curves H(y) = 0 by arc length, for a batch of curves at once, in JAX or in NumPy.

A step predicts along the tangent and corrects by Newton's method, across it. The last entry of y is
the parameter, which may rise and fall on the way. Curves lie on the last axis of every array, and
each makes one Newton iteration in each pass of the loop, so that none waits for another's
corrector.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np

from nngames.games.arrays import Array, namespace
from nngames.solvers.paths.lanes import iterate
from nngames.solvers.paths.linear import is_eliminated, solve_linear


class Linearised(NamedTuple):
    """H near some points."""

    residual: Array  # [n, curves]
    jacobian: Array  # [n, n + 1, curves]
    # The curve may have a corner where an unknown is 0, rounded with some radius.
    room: Array  # [n, curves]; √(unknown² + radius²).
    # The slopes [n, curves] of the result's entries, each in its own unknown and in the parameter.
    # Where they are given, a curve ends before rounding decides the result.
    slopes: tuple[Array, Array] | None = None
    is_final: Array | bool = False  # [curves]; the result is known to stay as it is here.
    is_resolved: Array | bool = True  # [curves]; no finer difference in H is still to take effect.


class End(NamedTuple):
    point: Array
    tangent: Array
    arrived: Array  # At the target, or where the result is final.
    settled: Array  # Short of it, where the result had stopped moving by more than its rounding.


# From the curves' data, their points [n + 1, curves], and how often each has started again.
System = Callable[[Any, Array, Array], Linearised]
# In NumPy, after each pass: some curves' places in the batch, last points, tangents and retries.
Observer = Callable[[Array, Array, Array, Array], None]

_FIRST = 0.05
_LONGEST = 0.5
_SHORTEST = 1e-10  # A step this short may cross a point where branches meet.
_BEND = 0.08  # The correction that a step aims for, as a share of its length.
_LOGDET_CHANGE = 0.7  # Likewise for log |determinant|, which plunges where branches come close.
_MOST_PASSES = 3000  # For each 10 equations.
_NEAR = 0.25  # A corner is cut from within this share of a step.
_CLEAR = 10  # How far past a corner a step across it ends, in radii of its rounding.
_LONGEST_CUT = 0.1  # The corrections of such a step.
EXACT = 2e-15  # Below this residual, the step is noise where the Jacobian is nearly singular.
_ROUNDING = 1e-16  # Of H.
_MOST_NOISE = 1e-7  # What that may do to a result. One step can multiply it by a thousand...
_NOISE_SHARE = 0.01  # ...but a result that still moves may have this share of its speed...
_STILL = 5e-3  # ...and one that moves faster than this has not settled.
_CALM, _LONGEST_IF_CALM = 1e-14, 2  # A result with so little noise has no tie left to resolve.
_EARLIEST = 1  # Before this parameter, noise means a fork.
_RETRIES = 2
_CRAWL, _PATIENCE = 1e-5, 150  # A curve is stuck after so many passes with steps this short.


class _PathState(NamedTuple):
    base: Array  # The last point that is known to lie on the curve...
    tangent: Array
    sign: Array  # ...with the determinant there (0 at first), whose sign only a jump changes...
    log_det: Array
    error: Array  # ...and a bound on its distance from the curve.
    length: Array  # Of the step being tried.
    point: Array  # Newton's iterate.
    across: Array  # Its corrections are orthogonal to this.
    landing: Array  # The step holds the parameter at its target...
    cutting: Array  # ...or holds an unknown just past a corner.
    moved: Array  # The step's corrections so far...
    last: Array  # ...and the last of them.
    passes: Array
    crawls: Array
    retries: Array
    arrived: Array
    settled: Array
    lost: Array


class _Newton(NamedTuple):
    residual: Array
    room: Array
    step: Array
    tangent: Array
    sign: Array
    log_det: Array
    is_settled: Array
    is_calm: Array
    is_final: Array | bool


def lanes_for(equations: int, coefficients: int) -> int:
    """How many curves to follow side by side on a CPU.

    An idle lane costs as much as a busy one, so curves that take much work get few lanes.
    """
    if is_eliminated(equations + 1):
        lanes = 64 if equations < 10 else 32
    else:
        lanes = min(max(2**13 // equations**2, 1), 8)
    return min(lanes, max(2 ** int(14 - math.log2(coefficients)), 4))


def follow(
    system: System,
    data: Any,
    start: Array,
    target: Array,
    refinement: float,
    cut_corners: bool,
    retry: bool,
    budget: float = math.inf,
    observe: Observer | None = None,
) -> End:
    """Where each curve's parameter first reaches `target`, and whether it did.

    Steps are shorter, and more are allowed, by the factor `refinement`. A curve whose target is NaN
    is not followed. With `cut_corners`, a lone sharp turn takes one step rather than dozens. With
    `retry`, a curve that is stuck starts again, and the system may then perturb it more. A curve
    that takes more passes than the `budget` in all ends at NaN.
    """
    most = refinement * _MOST_PASSES * max(len(start) / 10, 1)

    def is_done(path: _PathState) -> Array:
        return path.arrived | path.settled | path.lost | (path.passes > budget)

    def one_pass(given: tuple[Any, ...], path: _PathState) -> _PathState:
        data, start, target, places = given
        newton = _newton(system(data, path.point, path.retries), path.across)
        after = _advance(path, target, refinement, newton, cut_corners)
        after = after._replace(lost=after.lost | (path.passes > most * (1 + path.retries)))
        if retry:
            after = after._replace(crawls=path.crawls + (path.length < _CRAWL))
            is_stuck = after.lost | (after.crawls > refinement * _PATIENCE)
            again = _at_start(start, target)._replace(retries=path.retries + 1)
            after = _where(is_stuck & (path.retries < _RETRIES), again, after)
        after = _where(is_done(path), path, after._replace(passes=path.passes + 1))
        if observe:
            observe(places, after.base, after.tangent, after.retries)
        return after

    coefficients = max(math.prod(array.shape[:-1]) for array in jax.tree.leaves(data))
    lanes = lanes_for(len(start) - 1, coefficients)
    given = data, start, target, namespace(target).arange(len(target), dtype=np.int32)
    path = iterate(one_pass, is_done, given, _at_start(start, target), lanes)
    point = namespace(start).where(path.passes > budget, np.nan, path.base)
    return End(point, path.tangent, path.arrived, path.settled)


def _at_start(start: Array, target: Array) -> _PathState:
    xp = namespace(start, target)
    zero, no = xp.zeros_like(target), xp.zeros_like(target, bool)
    upward = _upward(start) + zero
    return _PathState(
        base=start,
        tangent=upward,
        length=zero + _FIRST,
        point=start,
        across=upward,
        last=zero + np.inf,
        lost=xp.isnan(target),
        **dict.fromkeys(["sign", "log_det", "error", "moved", "passes"], zero),
        **dict.fromkeys(["crawls", "retries"], zero),
        **dict.fromkeys(["landing", "cutting", "arrived", "settled"], no),
    )


def _newton(system: Linearised, across: Array) -> _Newton:
    """Newton's step is orthogonal to `across`."""
    xp = namespace(across)
    residual, jacobian, room, slopes, is_final, is_resolved = system
    zero = xp.zeros_like(residual)
    matrix = xp.concatenate([jacobian, across[None]])
    sides = [xp.concatenate([-residual, zero[:1]]), _upward(across) + zero[:1]]
    if slopes is not None:  # An error in H that follows no pattern of the game's.
        sides.append(_ROUNDING * np.cos(np.arange(len(across)) ** 2)[:, None] + zero[:1])
    solutions, sign, log_det = solve_linear(matrix, xp.stack(sides, 1))
    step, tangent = solutions[:, 0], solutions[:, 1]
    is_settled = is_calm = xp.zeros_like(sign, bool)
    if slopes is not None:
        speed = xp.abs(slopes[0] * tangent[:-1] / tangent[-1] + slopes[1]).max(0)
        noise = xp.abs(slopes[0] * solutions[:-1, 2]).max(0)
        is_settled = (noise > xp.maximum(speed * _NOISE_SHARE, _MOST_NOISE)) & (speed < _STILL)
        is_calm = (noise < _CALM) & (speed < _STILL) & is_resolved
    size = _norm(tangent)
    log_det += xp.log(size)
    verdicts = is_settled, is_calm, is_final
    return _Newton(_norm(residual), room, step, tangent / size, sign, log_det, *verdicts)


def _advance(
    path: _PathState, target: Array, refinement: float, newton: _Newton, cut_corners: bool
) -> _PathState:
    """Corrects further, accepts the step, or tries a shorter one."""
    xp = namespace(path)
    residual, room, step, tangent, sign, log_det, is_settled, is_calm, is_final = newton
    starting = path.sign == 0
    step = xp.where((residual < EXACT) | starting, 0, step)
    size = _norm(step)
    moved = path.moved + size
    bend = xp.maximum(moved - 2 * path.error, 0) / path.length * (refinement / _BEND)
    logdet_change = xp.abs(log_det - path.log_det) * (refinement / _LOGDET_CHANGE)
    converged = size <= xp.where(path.landing, 1e-9, 0.01 * path.length)
    converged &= (abs(step[:-1]) <= 0.02 * room).all(0)
    contracting = converged | (size <= path.last / 2)
    smooth = (sign == path.sign) & ((tangent * path.tangent).sum(0) > 0.8) & (logdet_change < 3)
    good = contracting & (((bend < 3) & (smooth | ~converged)) | (path.length < _SHORTEST))
    point = path.point + step
    if cut_corners:
        clean = contracting & _is_clean_cut(path, point, room) & (moved < _LONGEST_CUT)
        good = xp.where(path.cutting, clean & ((sign == path.sign) | ~converged), good)
    good &= point[-1] > -_SHORTEST  # Only a jump to another curve leads below the start.
    good |= starting

    growth = xp.clip(1 / xp.maximum(bend, logdet_change), 0.5, 2.5)
    growth = xp.where(starting | path.cutting, 1, growth)
    nearing = xp.where(point[:-1] * tangent[:-1] < 0, abs(tangent[:-1]), 0) / room
    is_late = point[-1] > _EARLIEST
    longest = xp.where(is_calm & is_late, _LONGEST_IF_CALM, _LONGEST)
    trusted = xp.minimum(path.length * growth, longest / refinement)
    accepted = path._replace(
        base=point,
        tangent=tangent,
        sign=sign,
        log_det=log_det,
        error=size,
        length=xp.minimum(xp.maximum(trusted, _SHORTEST / 2), 0.9 / nearing.max(0)),
        arrived=path.landing | is_final,
        settled=is_settled & is_late & ~(path.landing | is_final),
    )
    tried = path.length
    if cut_corners:
        tried = xp.where(path.cutting, xp.fmin(tried, 2 * _norm(path.point - path.base)), tried)
    shorter = path._replace(length=tried / 3, lost=~(path.length > _SHORTEST / 100))
    after = _predict(_where(good, accepted, shorter), target)
    if cut_corners:
        cut = _cut(after._replace(length=trusted), nearing, room)
        after = _where(good & cut.cutting & ~after.landing, cut, after)
    correcting = path._replace(point=point, moved=moved, last=size)
    return _where(good & ~converged, correcting, after)


def _predict(path: _PathState, target: Array) -> _PathState:
    xp = namespace(path)
    left = target - path.base[-1]
    landing = (left <= path.length * path.tangent[-1]) | (left <= 0)
    zero = xp.zeros_like(target)
    return path._replace(
        point=path.base + xp.where(landing, left / path.tangent[-1], path.length) * path.tangent,
        across=xp.where(landing, _upward(path.base), path.tangent),
        landing=landing,
        cutting=xp.zeros_like(landing),
        moved=zero,
        last=zero + np.inf,
    )


def _cut(path: _PathState, nearing: Array, room: Array) -> _PathState:
    """The step across the next corner, with `cutting` set if that is near, sharp and alone."""
    xp = namespace(path)
    unknowns, tangent, distance = path.base[:-1], path.tangent[:-1], 1 / nearing.max(0)
    turning = nearing == nearing.max(0)
    beyond = _CLEAR * xp.sqrt(xp.maximum(room**2 - unknowns**2, 0))
    across = xp.concatenate([xp.where(turning, xp.sign(tangent), 0), xp.zeros_like(path.base[:1])])
    point = path.base + distance * path.tangent
    point = xp.where(across == 0, point, across * xp.concatenate([beyond, beyond[:1]]))
    cut = path._replace(point=point, across=across)
    near = distance < path.length * _NEAR
    return cut._replace(cutting=near & (turning.sum(0) == 1) & _is_clean_cut(cut, point, room))


def _is_clean_cut(path: _PathState, point: Array, room: Array) -> Array:
    """Whether all other unknowns stay clear of their own corners, on the way to `point`."""
    return (
        (namespace(point).abs(point - path.base)[:-1] <= room / 2) | (path.across[:-1] != 0)
    ).all(0)


def _upward(points: Array) -> np.ndarray:
    return np.eye(len(points))[:, -1:]


def _where(mask: Array, first: _PathState, second: _PathState) -> _PathState:
    if isinstance(mask, np.ndarray) and mask.all() == mask.any():  # As it is for a lone curve.
        return first if mask.any() else second
    where = namespace(mask).where
    pairs = zip(first, second, strict=True)
    return _PathState(*(a if a is b else where(mask, a, b) for a, b in pairs))


def _norm(vectors: Array) -> Array:
    return namespace(vectors).sqrt((vectors**2).sum(0))
