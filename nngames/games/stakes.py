"""What a player has at stake: the scale of its payoffs, which one huge payoff must not set.

Modellers rule out an action by paying it −1e9. A tolerance that is a share of the range of payoffs
then hides all the other differences. So solvers work on *losses*, which are what an action earns
less than the best reply to the same actions of the others, and take their scales from here.
"""

import math
from typing import NamedTuple

import numpy as np

from nngames.games.arrays import Array, GameBatch, namespace, stack_players
from nngames.games.trees.batch import TreeBatch

_LARGEST = np.finfo(np.float64).max / 2
_LAST_BITS = 4 * np.finfo(np.float64).eps
_LEAST_TYPED = 1e-4  # A larger difference is meant, however large the payoffs are.
_NOISE = 1e-13  # A share of the stake, below which a loss sets no scale.
FINE = 1e4  # The resolution is at most this many times a player's finest difference.
MOST_STAKES = 1e40  # A larger loss acts as this one does, and could overflow.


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
    halves = _capped(losses.payoffs, stake)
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
    least = xp.stack([least_positive(worst) for worst in worst_losses(losses)], -1)
    return xp.where(least < np.inf, least, 1)[(..., *[None] * losses.rank)]


def by_action(losses: GameBatch) -> list[Array]:
    """Each player's losses `[..., own actions, profiles of the others]`."""
    cells = math.prod(losses.actions)
    return [
        losses.own_first(i).reshape(*losses.batch_shape, count, cells // count)
        for i, count in enumerate(losses.actions)
    ]


def worst_losses(losses: GameBatch) -> list[Array]:
    """For each player, the most that each action can lose, `[..., actions]`."""
    return [table.max(-1) for table in by_action(losses)]


def least_positive(values: Array) -> Array:
    """Over the last axis, or infinity if there is none."""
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
    centred = xp.sign(halves - centre) * _capped(xp.abs(halves - centre), step)
    return _scaled(trees.with_payoffs(centred), xp.ptp(centred, -1), step[..., 0])


def _capped(sizes: Array, stake: Array) -> Array:
    """The sizes, with those cut back that are so far beyond the stake that they could overflow."""
    xp = namespace(sizes)
    return xp.minimum(sizes, MOST_STAKES * xp.minimum(stake, _LARGEST / MOST_STAKES))


def divided(values: Array, unit: Array) -> Array:
    """`values / unit`. XLA multiplies by the reciprocal, which is zero for the largest floats."""
    factor = namespace(unit).where(unit > 2.0**1000, 2.0**-64, 1)
    return (values * factor) / (unit * factor)


def _scaled(halves: GameBatch | TreeBatch, half_range: Array, finest: Array) -> Stakes:
    xp = namespace(halves)
    unit = xp.where(half_range > 0, half_range, 1)
    games = halves.with_payoffs(divided(halves.payoffs, unit[(..., *[None] * halves.rank)]))
    return Stakes(games, half_range, xp.minimum(divided(finest, unit) * FINE, 1))
