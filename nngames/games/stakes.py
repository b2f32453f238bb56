"""What a player has at stake: the scale of its payoffs, which one huge payoff must not set.

Modellers rule out an action by paying it −1e9. A tolerance that is a share of the range of payoffs
then hides all the other differences. So solvers work on *losses*, which are what an action earns
less than the best reply to the same actions of the others, and take their scales from here.
"""

import functools
import math
import operator
from typing import NamedTuple

import numpy as np

from nngames.games.arrays import Array, GameBatch, largest, namespace, stack_players
from nngames.games.trees.batch import TreeBatch

_LARGEST = np.finfo(np.float64).max / 2
_LAST_BITS = 4 * np.finfo(np.float64).eps
_LEAST_TYPED = 1e-4
_NOISE = 1e-13  # A share of the stake, below which a loss sets no scale.
_FINE = 1e4  # The resolution is at most this many times a player's finest difference.
_MOST_STAKES = 1e40  # A larger loss acts as this one does, and could overflow.
_HUGE = 1e3  # A payoff is huge if it widens the range this many times.
_FORBIDDING = 20  # A dominated action is forbidden if it can lose this many times the others.


class Stakes(NamedTuple):
    """Games whose payoffs have a range of 1, with the same best replies and logit replies.

    Payoffs of ordinary size lie near zero, where a huge one beside them costs them no digits.
    """

    games: GameBatch | TreeBatch
    half_range: Array  # [..., N]; in the given units. A whole range could overflow.
    resolution: Array  # [..., N]; what tolerances are shares of. It is 1 in ordinary games.


def stakes_of(games: GameBatch | TreeBatch) -> Stakes:
    """The games as the solvers that follow a path take them."""
    if isinstance(games, TreeBatch):
        return _tree_stakes(games)
    xp, cells = namespace(games), games.cell_axes
    losses = half_losses(games)
    stake = stake_of(losses)
    halves = capped(losses.payoffs, stake)
    finest = xp.where(halves > _NOISE * stake, halves, np.inf).min(cells)
    return _scaled(games.with_payoffs(-halves), halves.max(cells), finest)


def half_losses(games: GameBatch) -> GameBatch:
    """Half of each action's loss against each profile of the others. It cannot overflow."""
    xp, tables = namespace(games), []
    for player, axis in enumerate(games.cell_axes):
        halves = games.payoffs_of(player) / 2
        best = halves.max(axis, keepdims=True)
        tables.append(xp.where(_is_rounding(best - halves, best), 0, best - halves))
    return stack_players(tables)


def _is_rounding(difference: Array, value: Array) -> Array:
    """As between 0.1 + 0.2 and 0.3. A difference between large whole numbers is never rounding."""
    xp = namespace(difference)
    return difference <= xp.minimum(_LAST_BITS * xp.abs(value), _LEAST_TYPED)


def stake_of(losses: GameBatch) -> Array:
    """The least of the actions' worst losses that is not zero, `[..., N, 1, …, 1]`.

    A forbidden action has no part in it. It is 1 for a player who is always indifferent.
    """
    xp = namespace(losses)
    least = xp.stack([_least_positive(worst) for worst in _worst_losses(losses)], -1)
    return xp.where(least < np.inf, least, 1)[(..., *[None] * losses.rank)]


def loss_limits(losses: GameBatch, one_scale: bool = False) -> Array:
    """For each player, the loss `[..., N]` beyond which a dominated action counts as forbidden.

    With `one_scale`, the players' payoffs are in the same units. The others' losses then show
    what is ordinary for a player who has only one action that is not forbidden.
    """
    xp = namespace(losses)
    pairs = list(zip(_worst_losses(losses), _dominated(losses), strict=True))
    needed = xp.stack([xp.where(dominated, 0, worst).max(-1) for worst, dominated in pairs], -1)
    least = xp.stack([_least_positive(worst) for worst, _ in pairs], -1)
    ordinary = xp.maximum(needed, least)
    if one_scale:
        others = largest(xp.roll(ordinary, k, -1) for k in range(1, losses.n_players))
        ordinary = xp.maximum(needed, xp.minimum(least, others))
    return _FORBIDDING * ordinary


def permitted_actions(losses: GameBatch, one_scale: bool = False) -> list[Array]:
    """Booleans `[..., actions]` for each player, which are false for its forbidden actions."""
    limits = loss_limits(losses, one_scale)
    return [worst <= limits[..., i, None] for i, worst in enumerate(_worst_losses(losses))]


def without_forbidden(games: GameBatch, permitted: list[Array]) -> GameBatch:
    """The games with a player's least permitted payoff wherever somebody's action is forbidden."""
    xp, n = namespace(games, permitted), games.n_players
    masks = (
        mask.reshape(*games.batch_shape, 1, *[1] * i, mask.shape[-1], *[1] * (n - 1 - i))
        for i, mask in enumerate(permitted)
    )
    cells = functools.reduce(operator.and_, masks)
    least = xp.where(cells, games.payoffs, np.inf).min(games.cell_axes, keepdims=True)
    return games.with_payoffs(xp.where(cells, games.payoffs, least))


def has_fine_losses(losses: Array, axes: tuple[int, ...]) -> Array:
    """Whether some player has losses that are tiny beside its largest.

    The players are on the first axis, and each one's losses on the `axes`.
    """
    sizes = namespace(losses).abs(losses)
    return ((sizes > 0) & (sizes < sizes.max(axes, keepdims=True) / _FINE)).any((0, *axes))


def has_huge_payoff(games: GameBatch, suspects: np.ndarray) -> np.ndarray:
    """Which of the `suspects` have a huge payoff in a cell where no action is forbidden.

    Rounding can then mislead a kernel, so its caller solves them again in fractions. Kernels find
    the suspects with `has_fine_losses`, since this test is slower.
    """
    found = np.zeros(games.batch_shape, bool)
    if suspects.any():
        some = games.with_payoffs(np.asarray(games.payoffs)[suspects].astype(np.float64))
        some = without_forbidden(some, permitted_actions(half_losses(some)))
        halves = some.payoffs.reshape(len(some), some.n_players, -1) / 2
        step = ordinary_payoff(halves)[1][..., 0]
        found[suspects] = (np.ptp(halves, -1) / (_HUGE * halves.shape[-1]) > step).any(-1)
    return found


def _by_action(losses: GameBatch) -> list[Array]:
    """Each player's losses `[..., own actions, profiles of the others]`."""
    cells = math.prod(losses.actions)
    return [
        losses.own_first(i).reshape(*losses.batch_shape, count, cells // count)
        for i, count in enumerate(losses.actions)
    ]


def _worst_losses(losses: GameBatch) -> list[Array]:
    return [table.max(-1) for table in _by_action(losses)]


def _dominated(losses: GameBatch) -> list[Array]:
    """The actions that never do better than the safest ones, whose worst loss is least."""
    xp, found = namespace(losses), []
    for table in _by_action(losses):
        worst = table.max(-1, keepdims=True)
        is_safest = worst == worst.min(-2, keepdims=True)
        safe = xp.where(is_safest, table, 0).max(-2, keepdims=True)
        found.append(((table >= safe) & ~is_safest).all(-1))
    return found


def _least_positive(values: Array) -> Array:
    return namespace(values).where(values > 0, values, np.inf).min(-1, initial=np.inf)


def ordinary_payoff(payoffs: Array) -> tuple[Array, Array]:
    """A payoff of ordinary size among those on the last axis, and an ordinary step between two.

    Of the steps between the sorted payoffs, only a few can be huge, however many payoffs are.
    So these are the median step and its upper end. Both keep the last axis, with a length of 1.
    """
    xp = namespace(payoffs)
    ordered = xp.sort(payoffs, -1)
    steps = xp.diff(ordered, axis=-1, prepend=ordered[..., :1])
    is_step = ~_is_rounding(steps, ordered)
    ranked = xp.sort(xp.where(is_step, steps, np.inf), -1)
    is_late = 2 * np.arange(1, steps.shape[-1] + 1) >= is_step.sum(-1, keepdims=True)
    median = xp.where(is_late, ranked, np.inf).min(-1, keepdims=True)
    return xp.where(steps == median, ordered, ordered[..., :1]).max(-1, keepdims=True), median


def _tree_stakes(trees: TreeBatch) -> Stakes:
    xp, halves = namespace(trees), trees.payoffs / 2
    centre, step = ordinary_payoff(halves)
    centred = xp.sign(halves - centre) * capped(xp.abs(halves - centre), step)
    return _scaled(trees.with_payoffs(centred), xp.ptp(centred, -1), step[..., 0])


def capped(sizes: Array, stake: Array) -> Array:
    """The sizes, with those cut back that are so far beyond the stake that they could overflow."""
    xp = namespace(sizes)
    return xp.minimum(sizes, _MOST_STAKES * xp.minimum(stake, _LARGEST / _MOST_STAKES))


def _scaled(halves: GameBatch | TreeBatch, half_range: Array, finest: Array) -> Stakes:
    xp = namespace(halves)
    unit = xp.where(half_range > 0, half_range, 1)
    games = halves.with_payoffs(halves.payoffs / unit[(..., *[None] * halves.rank)])
    return Stakes(games, half_range, xp.minimum(finest / unit * _FINE, 1))
