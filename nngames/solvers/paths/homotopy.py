"""The kernels that follow the paths of `equations` to their ends, and check what they find."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from nngames.games.arrays import Array, GameBatch, Strategies, largest, namespace
from nngames.games.forbidden import loss_limits
from nngames.games.groups import softmax
from nngames.games.regret import payoffs_against, regret
from nngames.games.stakes import Stakes, half_losses, stakes_of
from nngames.games.symmetry import is_symmetric
from nngames.solvers.paths import equations
from nngames.solvers.paths.continuation import Observer, System, follow
from nngames.solvers.paths.equations import Homotopy, split
from nngames.solvers.paths.scale import LIMIT, STRETCH, Scale, parameter_at
from nngames.solvers.paths.tie_breaking import Costs, rising_costs

# As shares of the odds that stand for the limit:
_NEARLY = 1e-5  # Past this, rounding can lose the path of a game with ties. Its last point counts.
_LATE = 0.3  # Past this, a path that has settled is as near the limit as it will come.
LARGEST_REGRET = 1e-6


class Attempt(NamedTuple):
    refinement: float  # As in `continuation.follow`.
    perturbation: float  # A factor on the costs that break ties, and on tracing's smoothing.
    budget: float = math.inf  # As in `continuation.follow`.


class Paths(NamedTuple):
    """A batch of paths, ready to be followed."""

    system: System
    unpack: Callable[[Any, Array], tuple[Array, ...]]  # As in `equations.unpack`.
    data: Any  # It has the paths' `scale`.
    start: Array  # [unknowns, games]; at τ = 1.


def logit_kernel(
    attempt: Attempt, payoffs: Array, precision: Array, *costs: Array, symmetric: bool = False
) -> Sequence[Array]:
    """The logit equilibria of games `[count, N, a1, …, aN]`.

    `costs [count, actions]` break ties in place of the usual ones. If `symmetric`, all the players
    share one strategy, and the costs are for its actions.
    """
    xp, stakes = namespace(payoffs), stakes_of(GameBatch(payoffs, payoffs.shape[1]))
    paths = logit_paths(attempt, stakes, precision, *costs, symmetric=symmetric)
    found, arrived, settled = _profile_at_end(paths, attempt)
    profile = found * stakes.games.n_players if symmetric else found

    # Short of the limit, play must be the logit response to itself.
    unit = GameBatch(stakes.games.payoffs, len(profile))
    scale, values = paths.data.scale, payoffs_against(unit, profile)[: len(found)]
    precisions = scale.odds * scale.relative_precision
    off = largest(map(_reply_error, precisions, stakes.resolution.T, values, profile))
    sound = xp.where(scale.is_limit | settled, _is_nash(stakes, values, profile), off < 1)
    if symmetric:
        sound &= is_symmetric(GameBatch(payoffs, len(profile)))
    return [xp.where((arrived & sound)[:, None], s, xp.nan) for s in profile]


symmetric_logit_kernel = functools.partial(logit_kernel, symmetric=True)


def logit_paths(
    attempt: Attempt, stakes: Stakes, precision: Array, *costs: Array, symmetric: bool = False
) -> Paths:
    """The paths from uniform play to the `precision`, with arguments as for `logit_kernel`."""
    xp, sought = namespace(stakes), slice(1 if symmetric else None)
    payoffs, shape = stakes.games.payoffs[:, sought], stakes.games.actions[sought]
    scale = Scale.of(Stakes(stakes.games, *(x[:, sought] for x in stakes[1:])), precision)
    (shares,) = costs or [rising_costs(sum(shape))]
    bonus = Costs.of(payoffs, scale, shares, attempt.perturbation)
    a = np.repeat(1 / (1 + np.log(shape)), shape)[:, None] + xp.zeros_like(scale.odds)
    homotopy = Homotopy(xp.moveaxis(payoffs, 0, -1), bonus, scale)
    return Paths(equations.system, equations.unpack, homotopy, a - 1 / a)


def _reply_error(precision: Array, resolution: Array, values: Array, strategy: Array) -> Array:
    """How far a strategy is from the logit reply, as a multiple of what rounding explains."""
    reply = softmax(precision[:, None] * (values - values.max(-1, keepdims=True)))
    size = _size(resolution, values, strategy)
    return namespace(reply).abs(reply - strategy).max(-1) / (1e-6 + 1e-12 * precision * size)


def _is_nash(stakes: Stakes, values: Sequence[Array], profile: Strategies) -> Array:
    by_player = zip(stakes.resolution.T, values, profile, strict=False)
    return largest(regret(v, s) / _size(r, v, s) for r, v, s in by_player) < LARGEST_REGRET


def _size(resolution: Array, values: Array, strategy: Array) -> Array:
    """The size of the payoffs that a player meets, which sets the tolerance of a check."""
    return namespace(values).maximum(resolution, abs((strategy * values).sum(-1)))


def tracing_kernel(attempt: Attempt, payoffs: Array, *prior: Array) -> Sequence[Array]:
    """The end points of tracing in games `[count, N, a1, …, aN]`."""
    xp, losses = namespace(payoffs), half_losses(GameBatch(payoffs, len(prior)))
    # A forbidden action is never a best reply, so a milder penalty leaves the path as it is.
    limits = loss_limits(losses)[(..., *[None] * losses.rank)]
    stakes = stakes_of(losses.with_payoffs(-xp.minimum(losses.payoffs, limits)))
    unit, resolution = GameBatch(stakes.games.payoffs, len(prior)), stakes.resolution.T
    shape, odds = unit.actions, LIMIT / resolution.min(0)
    tiny = attempt.perturbation * xp.repeat(resolution, np.array(shape), 0)
    against = payoffs_against(unit, tuple(p / p.sum(-1, keepdims=True) for p in prior))
    bonus = xp.concatenate(against, -1).T - 1e-6 * tiny * rising_costs(sum(shape))[:, None]
    smoothing = 1e-9 * tiny
    slack = xp.concatenate(list(map(_first_slack, split(bonus, shape), split(smoothing, shape))))
    ones, target = xp.ones_like(resolution), xp.where(xp.isnan(bonus[0]), np.nan, odds)
    scale = Scale(ones, resolution, target, odds, ones[0])
    homotopy = Homotopy(xp.moveaxis(unit.payoffs, 0, -1), bonus, scale, smoothing)
    paths = Paths(equations.system, equations.unpack, homotopy, smoothing / slack - slack)
    profile, arrived, _ = _profile_at_end(paths, attempt)
    sound = arrived & _is_nash(stakes, payoffs_against(unit, profile), profile)
    return [xp.where(sound[:, None], s, xp.nan) for s in profile]


def _first_slack(bonus: Array, smoothing: Array) -> Array:
    """The slacks at τ = 1, where the probabilities smoothing / slack sum to 1."""

    def newton(_: Any, slack: Array) -> Array:
        shares = smoothing / slack
        total = shares.sum(0)
        return slack + total * (total - 1) / (shares / slack).sum(0)

    slack = bonus.max(0) - bonus + smoothing
    if namespace(slack) is not np:
        return jax.lax.fori_loop(0, 12, newton, slack)
    for step in range(12):
        slack = newton(step, slack)
    return slack


def _profile_at_end(paths: Paths, attempt: Attempt) -> tuple[Strategies, Array, Array]:
    """The strategies `[games, actions]` at the paths' ends, and the verdicts of `follow_to_end`."""
    xp, homotopy = namespace(paths.start), paths.data
    end, arrived, settled = follow_to_end(paths, attempt, homotopy.is_logit)
    chances = paths.unpack(homotopy, end)[0]
    if homotopy.is_logit:
        is_strict = equations.is_strict(chances, homotopy.scale, equations.UNUSED)
        chances = xp.where(is_strict, xp.round(chances), chances)
    else:  # What the smoothing leaves on unused actions.
        chances = xp.where(chances > 1e-11 * homotopy.scale.resolution.min(0), chances, 0)
    strategies = split(chances, homotopy.shape)
    return tuple((strategy / strategy.sum(0)).T for strategy in strategies), arrived, settled


def follow_to_end(
    paths: Paths,
    attempt: Attempt,
    is_logit: bool = True,
    observe: Observer | None = None,
) -> tuple[Array, Array, Array]:
    """The point where each path ends, whether it came there, and whether it had settled before.

    Ties can magnify rounding by a power of the precision, so such a path stops early, and goes the
    rest of the way linearly in τ. `observe` is as in `continuation.follow`.
    """
    xp, (system, _, data, start), scale = namespace(paths.start), paths, paths.data.scale
    start, target = xp.concatenate([start, xp.zeros_like(start[:1])]), parameter_at(scale.odds)
    refinement, _, budget = attempt
    cut_corners = not is_logit and refinement == 1  # A second attempt goes round them.
    end = follow(system, data, start, target, refinement, cut_corners, is_logit, budget, observe)
    point, slope = end.point, end.tangent[:-1] / end.tangent[-1]
    rest = -xp.expm1(STRETCH * (point[-1] - target)) / STRETCH * slope
    is_early = end.settled & (point[-1] < parameter_at(_LATE * scale.limit))
    point = xp.where(is_early, xp.concatenate([point[:-1] + rest, target[None]]), point)
    # An end just short of the target counts, if it passes the kernel's check. A fork may lie there.
    nearly = xp.where(scale.is_limit, parameter_at(_NEARLY * scale.limit), target - 1e-3)
    return point, end.arrived | end.settled | (point[-1] > nearly), end.settled
