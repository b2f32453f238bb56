"""Logit equilibria and the tracing procedure, as one system of equations for `continuation.follow`.

With a weight τ that falls from 1 to 0, and payoffs u scaled to [0, 1], each action of a player has

    (1 − τ) u(action, the others' strategies) + τ bonus(action) + slack(action)

equal to that of the player's other actions. The unknown for each action is α = a − slack, where
a · slack = smoothing · τ, so that it stays bounded whether or not the action ends up in use.

- Logit: no bonus, smoothing 1 and probability exp(1 − 1/a). The slack is then −τ log(probability)
  plus a constant, which makes the precision (1 − τ)/τ.
- Tracing: the bonus is the payoff against the prior, and the probability is a. With a tiny
  smoothing, this is Harsanyi and Selten's logarithmic procedure, whose limit is the linear one.

The bonus also holds a tiny cost that rises along the list of all actions, which breaks ties.
"""

import functools
import itertools
import logging
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, Strategies, is_jax_tracer, largest, make_profile
from nngames.games.regret import payoffs_against, regrets
from nngames.games.shapes import Shape
from nngames.games.transforms import in_unit_range
from nngames.solvers.batching import over_chunks
from nngames.solvers.continuation import follow

LIMIT = 1e10  # The value of (1 − τ)/τ that stands for the limit.
_STRETCH = 5  # The path's parameter is −log(τ) over this.
_NEARLY = 1e5  # Past this, rounding can lose the path of a game with ties. Its last point counts.
_LARGEST_REGRET = 1e-6
_LANES = 64  # Games that wait for one another.


class Attempt(NamedTuple):
    refinement: float  # As in `continuation.follow`.
    perturbation: float  # A factor on the costs that break ties, and on tracing's smoothing.


_ATTEMPTS = (Attempt(1, 1), Attempt(4, 100))
Kernel = Callable[..., Sequence[Array]]


class _Homotopy(NamedTuple):
    payoffs: jax.Array  # [N, a1, …, aN, games]; or [1, …] if all players share one strategy.
    bonus: Array  # [all actions, games]
    relative_precision: jax.Array  # [N, games]; each player's (1 − τ)/τ, relative to the largest.
    smoothing: float
    is_logit: bool

    @property
    def shape(self) -> Shape:
        """The actions of each strategy that is sought."""
        return self.payoffs.shape[1 : 1 + len(self.payoffs)]


def solve_paths(
    kernel: Kernel, games: GameBatch, *others: Array, attempts: Sequence[Attempt] = _ATTEMPTS
) -> Strategies:
    """A kernel's profiles. A lost game is tried again with shorter steps, and then gets NaN."""
    floats = max(4 * (sum(games.actions) ** 2 + games.n_players * math.prod(games.actions)), 1)
    floats = max(floats, 2**19 // _LANES)
    ends = over_chunks(_attempt(kernel, attempts[0]), floats, games, *others)
    if is_jax_tracer(ends):
        return make_profile(ends)
    for attempt in attempts[1:]:
        if (lost := np.isnan(ends[0][..., 0])).any():
            again = (np.asarray(other)[lost] for other in others)
            mended = over_chunks(_attempt(kernel, attempt), floats, games[lost], *again)
            for end, part in zip(ends, mended, strict=True):
                end[lost] = part
    return make_profile(ends)


def warn_if_lost(profile: Strategies) -> Strategies:
    """The profile from `solve_paths`, after a warning if some game has none."""
    if not is_jax_tracer(profile) and (count := np.isnan(profile[0][..., 0]).sum()):
        games = "1 game, which gets" if count == 1 else f"{count} games, which get"
        logging.getLogger("nngames").warning(f"Lost the path in {games} NaN.")
    return profile


@functools.cache
def _attempt(kernel: Kernel, attempt: Attempt) -> Kernel:
    return functools.partial(kernel, attempt)


def logit_kernel(attempt: Attempt, payoffs: jax.Array, precision: jax.Array) -> Sequence[Array]:
    """The logit equilibria of games `[count, N, a1, …, aN]`."""
    games = GameBatch(payoffs, payoffs.shape[1])
    unit = in_unit_range(games)
    half_ranges = jnp.ptp(payoffs / 2, games.cell_axes).T
    widest = half_ranges.max(0)
    relative_precision = jnp.where(half_ranges > 0, jnp.maximum(half_ranges / widest, 1e-100), 1)
    limit = LIMIT / relative_precision.min(0)
    wanted = jnp.where(widest > 0, precision * widest * 2, 0)
    profile, arrived = _follow_logit(
        attempt, unit.payoffs, relative_precision, jnp.minimum(wanted, limit)
    )

    # Short of the limit, play must be the logit response to itself.
    precisions = (jnp.minimum(wanted, limit) * relative_precision)[..., None]
    replies = [
        jax.nn.softmax(x * u)
        for x, u in zip(precisions, payoffs_against(unit, profile), strict=True)
    ]
    off = largest(jnp.abs(a - b).max(-1) for a, b in zip(profile, replies, strict=True))
    is_nash = largest(regrets(unit, profile)) < _LARGEST_REGRET
    sound = jnp.where(wanted < limit, off < 1e-6 + 1e-12 * wanted, is_nash)
    return [jnp.where((arrived & sound)[:, None], s, jnp.nan) for s in profile]


def symmetric_logit_kernel(attempt: Attempt, payoffs: jax.Array) -> Sequence[Array]:
    """The strategy that all share at the limit of the symmetric branch, for payoffs in [0, 1]."""
    relative_precision = jnp.ones((1, len(payoffs)))
    (strategy,), arrived = _follow_logit(
        attempt, payoffs[:, :1], relative_precision, LIMIT * relative_precision[0]
    )
    return [jnp.where(arrived[:, None], strategy, jnp.nan)]


def _follow_logit(
    attempt: Attempt, payoffs: Array, relative_precision: jax.Array, odds: jax.Array
) -> tuple[Strategies, jax.Array]:
    shape = payoffs.shape[2 : 2 + len(relative_precision)]
    bonus = -1e-9 * attempt.perturbation * _costs(shape)
    homotopy = _Homotopy(jnp.moveaxis(payoffs, 0, -1), bonus, relative_precision, 1, True)
    a = np.repeat(1 / (1 + np.log(shape)), shape)[:, None] + jnp.zeros_like(odds)
    return _follow(homotopy, a - 1 / a, odds, attempt.refinement)


def tracing_kernel(attempt: Attempt, payoffs: jax.Array, *prior: jax.Array) -> Sequence[Array]:
    """The end points of tracing in games `[count, N, a1, …, aN]`."""
    unit = in_unit_range(GameBatch(payoffs, len(prior)))
    shape, smoothing = unit.actions, 1e-9 * attempt.perturbation
    against = payoffs_against(unit, tuple(p / p.sum(-1, keepdims=True) for p in prior))
    bonus = jnp.concatenate(against, -1).T - 1e-6 * attempt.perturbation * _costs(shape)
    slack = jnp.concatenate([_first_slack(part, smoothing) for part in _split(bonus, shape)])
    relative_precision = jnp.ones((len(shape), len(payoffs)))
    homotopy = _Homotopy(
        jnp.moveaxis(unit.payoffs, 0, -1), bonus, relative_precision, smoothing, False
    )
    profile, arrived = _follow(
        homotopy, smoothing / slack - slack, LIMIT * relative_precision[0], attempt.refinement
    )
    sound = arrived & (largest(regrets(unit, profile)) < _LARGEST_REGRET)
    return [jnp.where(sound[:, None], s, jnp.nan) for s in profile]


def _costs(shape: Shape) -> np.ndarray:
    return np.linspace(0, 1, sum(shape))[:, None] ** 2


def _first_slack(bonus: jax.Array, smoothing: float) -> jax.Array:
    """The slacks at τ = 1, where the probabilities smoothing / slack sum to 1."""

    def newton(_: jax.Array, slack: jax.Array) -> jax.Array:
        shares = smoothing / slack
        total = shares.sum(0)
        return slack + total * (total - 1) / (shares / slack).sum(0)

    return jax.lax.fori_loop(0, 12, newton, bonus.max(0) - bonus + smoothing)


def _follow(
    homotopy: _Homotopy, start: jax.Array, odds: jax.Array, refinement: float
) -> tuple[Strategies, jax.Array]:
    """The profile `[games, actions]` where (1 − τ)/τ reaches `odds`, and whether it did."""
    start = jnp.concatenate([start, jnp.zeros_like(start[:1])])
    system = functools.partial(_system, homotopy)
    end, arrived = follow(system, start, jnp.log1p(odds) / _STRETCH, refinement)
    chances = _unpack(homotopy, end[:-1], end[-1])[0]
    if not homotopy.is_logit:  # What the smoothing leaves on unused actions.
        chances = jnp.where(chances > 1e-11, chances, 0)
    strategies = _split(chances, homotopy.shape)
    nearly = (odds >= LIMIT) & (end[-1] > math.log(_NEARLY) / _STRETCH)
    return tuple((strategy / strategy.sum(0)).T for strategy in strategies), arrived | nearly


def _unpack(homotopy: _Homotopy, alpha: jax.Array, parameter: jax.Array) -> tuple[jax.Array, ...]:
    """Each action's probability, slack and τ."""
    player_taus = 1 / (1 + homotopy.relative_precision * jnp.expm1(_STRETCH * parameter))
    tau = jnp.repeat(player_taus, np.array(homotopy.shape), 0)
    product = homotopy.smoothing * tau
    larger = (abs(alpha) + jnp.sqrt(jnp.maximum(alpha**2 + 4 * product, 0))) / 2
    a = jnp.where(alpha > 0, larger, product / larger)
    slack = jnp.where(alpha > 0, product / larger, larger)
    return jnp.exp(1 - 1 / a) if homotopy.is_logit else a, slack, tau, a


def _system(homotopy: _Homotopy, point: jax.Array) -> tuple[jax.Array, jax.Array, jax.Array]:
    """For each player: its probabilities' sum less 1, and each action's value less the first's."""
    shape = homotopy.shape
    chance, slack, tau, a = jax.lax.optimization_barrier(_unpack(homotopy, point[:-1], point[-1]))
    relative_precision = jnp.repeat(homotopy.relative_precision, np.array(shape), 0)
    tau_slope = -_STRETCH * tau * (1 + (relative_precision - 1) * tau)
    steepness = jnp.where(chance > 0, chance / a**2, 0) if homotopy.is_logit else 1
    drift = homotopy.smoothing * tau_slope / (a + slack)  # Of both a and the slack.
    chance_slope, chance_drift = steepness * a / (a + slack), steepness * drift

    cross, payoff = _cross_payoffs(homotopy.payoffs, _split(chance, shape))
    chance_slope, chance_drift, cross, payoff = jax.lax.optimization_barrier(
        (chance_slope, chance_drift, cross, payoff)
    )
    value = (1 - tau) * payoff + tau * homotopy.bonus + slack
    own_slope = jnp.eye(len(a))[..., None] * (slack / (a + slack))
    by_alpha = (1 - tau)[:, None] * cross * chance_slope - own_slope
    by_parameter = (1 - tau) * _dot(cross, chance_drift) + drift
    by_parameter += tau_slope * (homotopy.bonus - payoff)
    values = jnp.concatenate([by_alpha, by_parameter[:, None], value[:, None]], 1)

    rows = []
    owners = np.repeat(np.arange(len(shape)), shape)[:, None]
    by_player = zip(*(_split(x, shape) for x in (values, chance_drift, chance)), strict=True)
    for i, (player_values, drifts, chances) in enumerate(by_player):
        total = [(owners == i) * chance_slope, _sum(drifts)[None], _sum(chances)[None] - 1]
        rows += [jnp.concatenate(total)[None], player_values[1:] - player_values[:1]]
    table = jnp.concatenate(rows)
    return table[:, -1], table[:, :-1], a + slack


def _cross_payoffs(payoffs: jax.Array, profile: list[jax.Array]) -> tuple[jax.Array, jax.Array]:
    """Each action's payoff against each action of another player, and against the profile."""
    n, games = len(profile), payoffs.shape[-1]
    if n == 1:  # Each of the others plays this strategy too, and adds alike to the slopes.
        others = payoffs.ndim - 3
        table = functools.reduce(_dot, profile * (others - 1), payoffs[0])
        return others * table, _dot(table, profile[0])
    blocks = [
        [jnp.zeros((len(strategy), len(other), games)) for other in profile] for strategy in profile
    ]
    for i, j in itertools.permutations(range(n), 2):
        table = payoffs[i]
        for k in reversed(range(n)):
            if k not in (i, j):
                table = _dot(jnp.moveaxis(table, k, -2), profile[k])
        blocks[i][j] = table if i < j else table.swapaxes(0, 1)
    cross = jnp.concatenate([jnp.concatenate(row, 1) for row in blocks])
    return cross, jnp.concatenate([_dot(blocks[i][i - 1], profile[i - 1]) for i in range(n)])


def _dot(table: jax.Array, weights: jax.Array) -> jax.Array:
    """The weighted sum over the axis before the games."""
    return _sum(jnp.moveaxis(table * weights, -2, 0))


def _sum(terms: jax.Array) -> jax.Array:
    """XLA fuses a few additions with their neighbours, but not a reduction."""
    return functools.reduce(jnp.add, terms) if len(terms) <= 12 else terms.sum(0)


def _split(values: jax.Array, shape: Shape) -> list[jax.Array]:
    return jnp.split(values, np.cumsum(shape)[:-1])
