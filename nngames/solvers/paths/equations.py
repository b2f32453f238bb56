"""Logit equilibria and the tracing procedure, as one system of equations for `continuation.follow`.

With a weight τ that falls from 1 to 0, and payoffs u with a range of 1, each action of a player has

    (1 − τ) u(action, the others' strategies) + τ bonus(action) + slack(action)

equal to that of the player's other actions. The unknown for each action is α = a − slack, where
a · slack = smoothing · τ, so that it stays bounded whether or not the action ends up in use.

- Logit: no bonus, smoothing 1 and probability exp(1 − 1/a). The slack is then −τ log(probability)
  plus a constant, which makes the precision (1 − τ)/τ.
- Tracing: the bonus is the payoff against the prior, and the probability is a. With a tiny
  smoothing, this is Harsanyi and Selten's logarithmic procedure, whose limit is the linear one.

The bonus also holds the tiny costs of `tie_breaking`. Beside a huge payoff, the other payoffs are
tiny. So each action is compared with those in use, and its equation is divided by its own size.
"""

import dataclasses
import functools
import itertools

import jax
import numpy as np

from nngames.games.arrays import Array, namespace
from nngames.games.shapes import Shape
from nngames.solvers.paths.continuation import Linearised
from nngames.solvers.paths.lanes import computed_once
from nngames.solvers.paths.scale import LIMIT, STRETCH, Scale
from nngames.solvers.paths.tie_breaking import Costs

UNUSED = 1e-16  # If all actions but one of each player's have less, the equilibrium is strict.


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Homotopy:
    """The data of the equations, for a batch of games."""

    payoffs: Array  # [N, a1, …, aN, games]; or [1, …] if all players share one strategy.
    bonus: Array | Costs  # [all actions, games]
    scale: Scale
    given_smoothing: Array | None = None  # [all actions, games]; for tracing.

    @property
    def is_logit(self) -> bool:
        return isinstance(self.bonus, Costs)

    @property
    def smoothing(self) -> Array | int:
        return 1 if self.given_smoothing is None else self.given_smoothing

    @property
    def shape(self) -> Shape:
        """The actions of each strategy that is sought."""
        return self.payoffs.shape[1 : 1 + len(self.payoffs)]


def is_strict(chances: Array, scale: Scale, unused: float) -> Array:
    """Whether a path to the limit has come to a strict equilibrium, which it can never leave."""
    is_unused = chances < unused * scale.resolution.min(0)
    return (is_unused | (chances > 0.9)).all(0) & scale.is_limit


def row_sizes(sizes: Array, resolution: Array, tau: Array) -> Array:
    """What to divide equations by, given the sizes of their terms. It is 1 in ordinary games."""
    xp = namespace(sizes)
    return xp.clip(sizes, xp.minimum(resolution, LIMIT * tau), 1)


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


def unpack(homotopy: Homotopy, point: Array) -> tuple[Array, ...]:
    """Each action's probability, slack, τ and a."""
    xp, alpha, parameter = namespace(point), point[:-1], point[-1]
    tau = xp.repeat(taus(homotopy.scale.relative_precision, parameter), np.array(homotopy.shape), 0)
    a, slack = complements(alpha, homotopy.smoothing * tau)
    return xp.exp(1 - 1 / a) if homotopy.is_logit else a, slack, tau, a


def system(homotopy: Homotopy, point: Array, retries: Array) -> Linearised:
    """For each player: each action's value less their mean, plus the probabilities' sum less 1."""
    xp, shape = namespace(point), homotopy.shape
    chance, slack, tau, a = computed_once(unpack(homotopy, point))
    relative_precision = xp.repeat(homotopy.scale.relative_precision, np.array(shape), 0)
    tau_drift = tau_slope(relative_precision, tau)
    steepness = xp.where(chance > 0, chance / a**2, 0) if homotopy.is_logit else 1
    drift = homotopy.smoothing * tau_drift / (a + slack)  # Of both a and the slack.
    chance_slope, chance_drift = steepness * a / (a + slack), steepness * drift

    cross, payoff = _cross_payoffs(homotopy.payoffs, split(chance, shape))
    chance_slope, chance_drift, cross, payoff = computed_once(
        (chance_slope, chance_drift, cross, payoff)
    )
    given = homotopy.bonus
    bonus, bonus_drift = given.at(point[-1], retries) if isinstance(given, Costs) else (given, 0)
    value = (1 - tau) * payoff + tau * bonus + slack
    own_slope = xp.eye(len(a))[..., None] * (slack / (a + slack))
    by_alpha = (1 - tau)[:, None] * cross * chance_slope - own_slope
    by_parameter = (1 - tau) * _dot(cross, chance_drift) + drift
    by_parameter += tau_drift * (bonus - payoff) + tau * bonus_drift
    values = xp.concatenate([by_alpha, by_parameter[:, None], value[:, None]], 1)

    sizes = slack - (1 - tau) * payoff
    table = _equations(homotopy, values, sizes, tau, (chance, chance_slope, chance_drift))
    linearised = Linearised(table[:, -1], table[:, :-1], a + slack)
    if not homotopy.is_logit:
        return linearised
    return linearised._replace(
        slopes=(chance_slope, chance_drift),
        is_final=is_strict(chance, homotopy.scale, UNUSED / 100),  # One correction is to come.
        is_resolved=homotopy.scale.is_resolved(point[-1]),
    )


def _equations(
    homotopy: Homotopy, values: Array, sizes: Array, tau: Array, chances: tuple[Array, ...]
) -> Array:
    """The rows `[actions, slopes and residual, games]`, from the same for the actions' `values`.

    The weights of the mean, and the sizes, count as constants. They combine equations that hold
    anyway, so they change neither the path nor Newton's steps, but only what rounding does.
    """
    xp, shape, counts = namespace(values), homotopy.shape, np.array(homotopy.shape)
    chance, slope, drift = chances
    terms = zip(*(split(x, shape) for x in (chance, chance * sizes, drift)), strict=True)
    (sums,) = computed_once((xp.stack([xp.stack(list(map(_sum, own))) for own in terms], 1),))
    total, size, resolution = (
        xp.repeat(x, counts, 0) for x in (sums[0], sums[1], homotopy.scale.resolution)
    )
    factors = 1 / row_sizes(sizes + size / total, resolution, tau)
    weights, factors, values = computed_once((chance / total, factors, values))

    means = xp.stack(list(map(_sum, split(weights[:, None] * values, shape))))
    is_own = np.repeat(np.eye(len(shape), dtype=bool), counts, 1)[..., None]
    totals = xp.concatenate([is_own * slope, sums[2][:, None], sums[0][:, None] - 1], 1)
    means, totals = computed_once((means, totals / counts[:, None, None]))
    by_player = zip(split(values, shape), means, split(factors, shape), totals, strict=True)
    return xp.concatenate([(own - mean) * f[:, None] + t for own, mean, f, t in by_player])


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


def split(values: Array, shape: Shape) -> list[Array]:
    ends = itertools.accumulate(shape)
    return [values[end - size : end] for size, end in zip(shape, ends, strict=True)]
