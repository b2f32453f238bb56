"""Logit equilibria and the tracing procedure, as one system of equations for `continuation.follow`.

With a weight τ that falls from 1 to 0, and payoffs u scaled to [0, 1], each action of a player has

    (1 − τ) u(action, the others' strategies) + τ bonus(action) + slack(action)

equal to that of the player's other actions. The unknown for each action is α = a − slack, where
a · slack = smoothing · τ, so that it stays bounded whether or not the action ends up in use.

- Logit: no bonus, smoothing 1 and probability exp(1 − 1/a). The slack is then −τ log(probability)
  plus a constant, which makes the precision (1 − τ)/τ.
- Tracing: the bonus is the payoff against the prior, and the probability is a. With a tiny
  smoothing, this is Harsanyi and Selten's logarithmic procedure, whose limit is the linear one.

The bonus also holds the tiny costs of `tie_breaking`.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from nngames.games.arrays import Array, Batch, GameBatch, Strategies, largest, namespace
from nngames.games.groups import softmax
from nngames.games.regret import payoffs_against, player_regrets
from nngames.games.shapes import Shape
from nngames.games.transforms import in_unit_range
from nngames.solvers.paths.continuation import Linearised, System, follow
from nngames.solvers.paths.lanes import computed_once
from nngames.solvers.paths.tie_breaking import STRETCH, Costs, rising_costs

LIMIT = 1e10  # The value of (1 − τ)/τ that stands for the limit.
_NEARLY = 1e5  # Past this, rounding can lose the path of a game with ties. Its last point counts.
_LATE = 3e9  # Past this, a path that has settled is as near the limit as it will come.
LARGEST_REGRET = 1e-6
_UNUSED = 1e-16  # If all actions but one of each player's have less, the equilibrium is strict.


class Attempt(NamedTuple):
    refinement: float  # As in `continuation.follow`.
    perturbation: float  # A factor on the costs that break ties, and on tracing's smoothing.
    budget: float = math.inf  # As in `continuation.follow`.


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class _Homotopy:
    payoffs: Array  # [N, a1, …, aN, games]; or [1, …] if all players share one strategy.
    bonus: Array | Costs  # [all actions, games]
    relative_precision: Array  # [N, games]; each player's (1 − τ)/τ, relative to the largest.
    smoothing: float = dataclasses.field(metadata={"static": True})

    @property
    def is_logit(self) -> bool:
        return isinstance(self.bonus, Costs)

    @property
    def shape(self) -> Shape:
        """The actions of each strategy that is sought."""
        return self.payoffs.shape[1 : 1 + len(self.payoffs)]


def logit_kernel(
    attempt: Attempt, payoffs: Array, precision: Array, sign: Array | int = 1
) -> Sequence[Array]:
    """The logit equilibria of games `[count, N, a1, …, aN]`. A `sign` of −1 reverses the costs."""
    xp, games = namespace(payoffs), GameBatch(payoffs, payoffs.shape[1])
    unit = in_unit_range(games)
    relative_precision, odds, is_limit = scaled_precision(games, precision)
    profile, arrived, settled = _follow_logit(attempt, unit.payoffs, relative_precision, odds, sign)

    # Short of the limit, play must be the logit response to itself.
    precisions = (odds * relative_precision)[..., None]
    replies = map(_logit_reply, precisions, payoffs_against(unit, profile))
    off = largest(xp.abs(a - b).max(-1) for a, b in zip(profile, replies, strict=True))
    is_nash = largest(player_regrets(unit, profile)) < LARGEST_REGRET
    sound = xp.where(is_limit | settled, is_nash, off < 1e-6 + 1e-12 * odds)
    return [xp.where((arrived & sound)[:, None], s, xp.nan) for s in profile]


def scaled_precision(games: Batch, precision: Array) -> tuple[Array, Array, Array]:
    """The relative precisions for payoffs in [0, 1], the last (1 − τ)/τ, and if it is `LIMIT`."""
    xp = namespace(games)
    half_ranges = xp.ptp(games.payoffs / 2, games.cell_axes).T
    widest = half_ranges.max(0)
    relative_precision = xp.where(half_ranges > 0, xp.maximum(half_ranges / widest, 1e-100), 1)
    limit = LIMIT / relative_precision.min(0)
    wanted = xp.where(widest == 0, 0, precision * widest * 2)
    return relative_precision, xp.minimum(wanted, limit), ~(wanted < limit)


def _logit_reply(precision: Array, payoffs: Array) -> Array:
    return softmax(precision * (payoffs - payoffs.max(-1, keepdims=True)))


def symmetric_logit_kernel(attempt: Attempt, payoffs: Array) -> Sequence[Array]:
    """The strategy that all share at the limit of the symmetric branch, for payoffs in [0, 1]."""
    xp = namespace(payoffs)
    relative_precision = xp.ones((1, len(payoffs)))
    (strategy,), arrived, _ = _follow_logit(
        attempt, payoffs[:, :1], relative_precision, LIMIT * relative_precision[0]
    )
    return [xp.where(arrived[:, None], strategy, xp.nan)]


def _follow_logit(
    attempt: Attempt, payoffs: Array, relative_precision: Array, odds: Array, sign: Array | int = 1
) -> tuple[Strategies, Array, Array]:
    xp, shape = namespace(payoffs), payoffs.shape[2 : 2 + len(relative_precision)]
    costs = Costs.of(payoffs, relative_precision, odds, sign * attempt.perturbation)
    homotopy = _Homotopy(xp.moveaxis(payoffs, 0, -1), costs, relative_precision, 1)
    a = np.repeat(1 / (1 + np.log(shape)), shape)[:, None] + xp.zeros_like(odds)
    return _follow(homotopy, a - 1 / a, odds, attempt)


def tracing_kernel(attempt: Attempt, payoffs: Array, *prior: Array) -> Sequence[Array]:
    """The end points of tracing in games `[count, N, a1, …, aN]`."""
    xp, unit = namespace(payoffs), in_unit_range(GameBatch(payoffs, len(prior)))
    shape, smoothing = unit.actions, 1e-9 * attempt.perturbation
    against = payoffs_against(unit, tuple(p / p.sum(-1, keepdims=True) for p in prior))
    bonus = xp.concatenate(against, -1).T - 1e-6 * attempt.perturbation * rising_costs(sum(shape))
    slack = xp.concatenate([_first_slack(part, smoothing) for part in _split(bonus, shape)])
    relative_precision = xp.ones((len(shape), len(payoffs)))
    homotopy = _Homotopy(xp.moveaxis(unit.payoffs, 0, -1), bonus, relative_precision, smoothing)
    odds = xp.where(xp.isnan(bonus[0]), np.nan, LIMIT)
    profile, arrived, _ = _follow(homotopy, smoothing / slack - slack, odds, attempt)
    sound = arrived & (largest(player_regrets(unit, profile)) < LARGEST_REGRET)
    return [xp.where(sound[:, None], s, xp.nan) for s in profile]


def _first_slack(bonus: Array, smoothing: float) -> Array:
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


def _follow(
    homotopy: _Homotopy, start: Array, odds: Array, attempt: Attempt
) -> tuple[Strategies, Array, Array]:
    """The profile `[games, actions]` where (1 − τ)/τ reaches `odds`, and whether it did."""
    xp = namespace(start)
    end, arrived, settled = follow_to(_system, homotopy, start, odds, attempt, homotopy.is_logit)
    chances = _unpack(homotopy, end[:-1], end[-1])[0]
    if homotopy.is_logit:
        chances = xp.where(_is_strict(chances, odds, _UNUSED), xp.round(chances), chances)
    else:  # What the smoothing leaves on unused actions.
        chances = xp.where(chances > 1e-11, chances, 0)
    strategies = _split(chances, homotopy.shape)
    return tuple((strategy / strategy.sum(0)).T for strategy in strategies), arrived, settled


def _is_strict(chances: Array, odds: Array, unused: float) -> Array:
    """Whether a path to the limit has come to a strict equilibrium, which it can never leave."""
    return ((chances < unused) | (chances > 0.9)).all(0) & (odds >= LIMIT)


def follow_to(
    system: System, data: Any, start: Array, odds: Array, attempt: Attempt, is_logit: bool = True
) -> tuple[Array, Array, Array]:
    """From the unknowns at τ = 1 to the point where (1 − τ)/τ is `odds`.

    Also whether it came there, and whether it had settled before. Ties can magnify rounding by a
    power of the precision, so such a path stops early, and goes the rest of the way linearly in τ.
    """
    xp = namespace(start)
    start, target = xp.concatenate([start, xp.zeros_like(start[:1])]), xp.log1p(odds) / STRETCH
    cut_corners = not is_logit and attempt.refinement == 1  # A second attempt goes round them.
    end = follow(
        system, data, start, target, attempt.refinement, cut_corners, is_logit, attempt.budget
    )
    point, slope = end.point, end.tangent[:-1] / end.tangent[-1]
    rest = -xp.expm1(STRETCH * (point[-1] - target)) / STRETCH * slope
    is_early = end.settled & (point[-1] < math.log(_LATE) / STRETCH)
    point = xp.where(is_early, xp.concatenate([point[:-1] + rest, target[None]]), point)
    # An end just short of the target counts, if it passes the kernel's check. A fork may lie there.
    nearly = xp.where(odds >= LIMIT, math.log(_NEARLY) / STRETCH, target - 1e-3)
    return point, end.arrived | end.settled | (point[-1] > nearly), end.settled


def taus(relative_precision: Array, parameter: Array) -> Array:
    return 1 / (1 + relative_precision * namespace(parameter).expm1(STRETCH * parameter))


def tau_slope(relative_precision: Array, tau: Array) -> Array:
    return -STRETCH * tau * (1 + (relative_precision - 1) * tau)


def complements(alpha: Array, product: Array) -> tuple[Array, Array]:
    """The a and the slack with this difference and this product."""
    xp = namespace(alpha)
    larger = (abs(alpha) + xp.sqrt(xp.maximum(alpha**2 + 4 * product, 0))) / 2
    smaller = product / larger
    return xp.where(alpha > 0, larger, smaller), xp.where(alpha > 0, smaller, larger)


def _unpack(homotopy: _Homotopy, alpha: Array, parameter: Array) -> tuple[Array, ...]:
    """Each action's probability, slack, τ and a."""
    xp = namespace(alpha)
    tau = xp.repeat(taus(homotopy.relative_precision, parameter), np.array(homotopy.shape), 0)
    a, slack = complements(alpha, homotopy.smoothing * tau)
    return xp.exp(1 - 1 / a) if homotopy.is_logit else a, slack, tau, a


def _system(homotopy: _Homotopy, point: Array, retries: Array) -> Linearised:
    """For each player: its probabilities' sum less 1, and each action's value less the first's."""
    xp, shape = namespace(point), homotopy.shape
    chance, slack, tau, a = computed_once(_unpack(homotopy, point[:-1], point[-1]))
    relative_precision = xp.repeat(homotopy.relative_precision, np.array(shape), 0)
    tau_drift = tau_slope(relative_precision, tau)
    steepness = xp.where(chance > 0, chance / a**2, 0) if homotopy.is_logit else 1
    drift = homotopy.smoothing * tau_drift / (a + slack)  # Of both a and the slack.
    chance_slope, chance_drift = steepness * a / (a + slack), steepness * drift

    cross, payoff = _cross_payoffs(homotopy.payoffs, _split(chance, shape))
    chance_slope, chance_drift, cross, payoff = computed_once(
        (chance_slope, chance_drift, cross, payoff)
    )
    given = homotopy.bonus
    bonus, bonus_drift = (
        given.at(len(a), point[-1], retries) if isinstance(given, Costs) else (given, 0)
    )
    value = (1 - tau) * payoff + tau * bonus + slack
    own_slope = xp.eye(len(a))[..., None] * (slack / (a + slack))
    by_alpha = (1 - tau)[:, None] * cross * chance_slope - own_slope
    by_parameter = (1 - tau) * _dot(cross, chance_drift) + drift
    by_parameter += tau_drift * (bonus - payoff) + tau * bonus_drift
    values = xp.concatenate([by_alpha, by_parameter[:, None], value[:, None]], 1)

    rows = []
    owners = np.repeat(np.arange(len(shape)), shape)[:, None]
    by_player = zip(*(_split(x, shape) for x in (values, chance_drift, chance)), strict=True)
    for i, (player_values, drifts, chances) in enumerate(by_player):
        total = [(owners == i) * chance_slope, _sum(drifts)[None], _sum(chances)[None] - 1]
        rows += [xp.concatenate(total)[None], player_values[1:] - player_values[:1]]
    table = xp.concatenate(rows)
    linearised = Linearised(table[:, -1], table[:, :-1], a + slack)
    if not isinstance(given, Costs):
        return linearised
    is_final = _is_strict(chance, given.end - 1, _UNUSED / 100)  # One correction is still to come.
    return linearised._replace(slopes=(chance_slope, chance_drift), is_final=is_final)


def _cross_payoffs(payoffs: Array, profile: list[Array]) -> tuple[Array, Array]:
    """Each action's payoff against each action of another player, and against the profile."""
    xp, n, games = namespace(payoffs), len(profile), payoffs.shape[-1]
    if n == 1:  # Each of the others plays this strategy too, and adds alike to the slopes.
        others = payoffs.ndim - 3
        table = functools.reduce(_dot, profile * (others - 1), payoffs[0])
        return others * table, _dot(table, profile[0])
    blocks = [
        [xp.zeros((len(strategy), len(other), games)) for other in profile] for strategy in profile
    ]
    for i, j in itertools.permutations(range(n), 2):
        table = payoffs[i]
        for k in reversed(range(n)):
            if k not in (i, j):
                table = _dot(xp.moveaxis(table, k, -2), profile[k])
        blocks[i][j] = table if i < j else table.swapaxes(0, 1)
    cross = xp.concatenate([xp.concatenate(row, 1) for row in blocks])
    return cross, xp.concatenate([_dot(blocks[i][i - 1], profile[i - 1]) for i in range(n)])


def _dot(table: Array, weights: Array) -> Array:
    """The weighted sum over the axis before the games."""
    return _sum(table * weights, -2)


def _sum(terms: Array, axis: int = 0) -> Array:
    """XLA fuses a few additions with their neighbours, but not a reduction."""
    if isinstance(terms, np.ndarray) or terms.shape[axis] > 12:
        return terms.sum(axis)
    return functools.reduce(jax.numpy.add, jax.numpy.unstack(terms, axis=axis))


def _split(values: Array, shape: Shape) -> list[Array]:
    ends = itertools.accumulate(shape)
    return [values[end - size : end] for size, end in zip(shape, ends, strict=True)]
