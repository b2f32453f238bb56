"""Balduzzi et al.'s (2018) Nash averaging: a ranking that copies of an entrant cannot change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nngames.errors import InputError

_ROUNDING = 1e-9
_MOST_ENTRANTS = 300


class NashAverages(NamedTuple):
    """The result of `nash_averaging`.

    Attributes:
        weights: `[entrants]`; the most even mixture of entrants that no entrant beats.
        averages: `[entrants]`; each one's advantage over that mixture. The best have 0.
    """

    weights: np.ndarray
    averages: np.ndarray


def nash_averaging(advantages: ArrayLike) -> NashAverages:
    """Ranks entrants by their results against each other, after Balduzzi et al. (2018).

    A plain average rewards whoever beats the kind of entrant that is most numerous. Here copies
    count as one entrant, and share its weight.

    Args:
        advantages: `[entrants, entrants]`, for at most 300: how much the row's entrant gains over
            the column's. The entry `[j, i]` must be the negative of `[i, j]`. For rates of winning
            `p`, give `p - p.T`.

    Returns:
        The `weights` of the mixture that all are measured against, and their `averages`.

    Raises:
        InputError: If `advantages` is no such table.

    Example:
        >>> found = nngames.solvers.nash_averaging([[0, 1, 3], [-1, 0, 5], [-3, -5, 0]])
        >>> found.weights.tolist(), found.averages.tolist()
        ([1.0, 0.0, 0.0], [0.0, -1.0, -3.0])
    """
    table = _checked(advantages)
    unit = table / (abs(table).max() or 1)
    alike = np.array([abs(unit - row).max(-1) < _ROUNDING for row in unit])
    originals, kinds, copies = np.unique(alike.argmax(1), return_inverse=True, return_counts=True)
    weights = (_most_even(unit[np.ix_(originals, originals)]) / copies)[kinds]
    return NashAverages(weights, np.where(unit @ weights < -_ROUNDING, table @ weights, 0))


def _checked(advantages: ArrayLike) -> np.ndarray:
    try:
        table = np.array(advantages, float)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.ndim != 2 or len(table) != table.shape[1] or not np.isfinite(table).all():
        raise InputError("Give a square table of finite numbers, with a row for each entrant.")
    if not 0 < len(table) <= _MOST_ENTRANTS:
        raise InputError(f"There are {len(table):,} entrants. Give from 1 to {_MOST_ENTRANTS}.")
    if abs(table + table.T).max() > 1e-6 * abs(table).max():
        raise InputError(
            "One entrant's advantage must be the other's loss. For a table p of payoffs or of "
            "rates of winning, give p - p.T."
        )
    return (table - table.T) / 2


def _most_even(game: np.ndarray) -> np.ndarray:
    """Linear programs find who can have weight at all, and then entropy is maximised among them."""
    from scipy import linalg, optimize, special  # Slow to import.

    n = len(game)
    extremes = np.array(
        [optimize.linprog(-own, game, np.zeros(n), np.ones((1, n)), [1]).x for own in np.eye(n)]
    )
    weights = np.where(extremes.diagonal() > _ROUNDING, extremes.mean(0).clip(0), 0)
    used = weights > 0
    # Every entrant with weight ties with the mixture. What freedom that leaves is searched.
    ties = np.vstack([game[used], np.eye(n)[~used], np.ones(n)])
    if not (free := linalg.null_space(ties, rcond=_ROUNDING)).size:
        return weights / weights.sum()
    limits = np.vstack([-game[~used], np.eye(n)[used]])
    best = optimize.minimize(
        lambda step: -special.entr((weights + free @ step).clip(0)).sum(),
        np.zeros(free.shape[1]),
        method="SLSQP",
        constraints=optimize.LinearConstraint(limits @ free, -limits @ weights),
        tol=1e-14,
    )
    weights = (weights + free @ best.x).clip(0)
    return weights / weights.sum()
