"""Tells forbidden actions, which a huge penalty rules out, from other huge payoffs.

An action is forbidden if the safest action weakly dominates it, and it can lose many times as much
as the others can. Arguments named `losses` are from `stakes.half_losses`.
"""

import functools
import operator

import numpy as np

from nngames.games.arrays import Array, GameBatch, largest, namespace
from nngames.games.stakes import (
    FINE,
    by_action,
    half_losses,
    least_positive,
    ordinary_payoff,
    worst_losses,
)

_HUGE = 1e3  # A payoff is huge if it widens the range this many times.
_FORBIDDING = 10  # A dominated action is forbidden if it can lose this many times the others.


def loss_limits(losses: GameBatch, one_scale: bool = False) -> Array:
    """For each player, the loss `[..., N]` beyond which a dominated action counts as forbidden.

    With `one_scale`, the players' payoffs are in the same units. The others' losses then show
    what is ordinary for a player who has only one action that is not forbidden.
    """
    xp = namespace(losses)
    pairs = list(zip(worst_losses(losses), _dominated(losses), strict=True))
    needed = xp.stack([xp.where(dominated, 0, worst).max(-1) for worst, dominated in pairs], -1)
    least = xp.stack([least_positive(worst) for worst, _ in pairs], -1)
    ordinary = xp.maximum(needed, least)
    if one_scale:
        others = largest(xp.roll(ordinary, k, -1) for k in range(1, losses.n_players))
        ordinary = xp.maximum(needed, xp.minimum(least, 2 * others))
    return _FORBIDDING * ordinary


def permitted_actions(losses: GameBatch, one_scale: bool = False) -> list[Array]:
    """Booleans `[..., actions]` for each player, which are false for its forbidden actions."""
    limits = loss_limits(losses, one_scale)
    return [worst <= limits[..., i, None] for i, worst in enumerate(worst_losses(losses))]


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
    return ((sizes > 0) & (sizes < sizes.max(axes, keepdims=True) / FINE)).any((0, *axes))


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


def _dominated(losses: GameBatch) -> list[Array]:
    """The actions that never do better than the safest ones, whose worst loss is least."""
    xp, found = namespace(losses), []
    for table in by_action(losses):
        worst = table.max(-1, keepdims=True)
        is_safest = worst == worst.min(-2, keepdims=True)
        safe = xp.where(is_safest, table, 0).max(-2, keepdims=True)
        found.append(((table >= safe) & ~is_safest).all(-1))
    return found
