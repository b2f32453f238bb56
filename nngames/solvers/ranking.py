"""Balduzzi et al.'s (2018) Nash averaging: a ranking that copies of an entrant cannot change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nngames.messages.errors import InputError
from nngames.solvers.paths.linear import solve_linear

_ROUNDING = 1e-9
_LARGEST_LEAD = 1e-7  # Of an entrant over the mixture, in the units of `_leads`.
_LAST_PRECISION = 1e9  # Beyond it, rounding would choose among equally good mixtures.
_MOST_STEPS = 2000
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
        InputError: If `advantages` is no such table, or if no mixture that is found passes the
            check that nobody beats it.

    Example:
        >>> found = nngames.solvers.nash_averaging([[0, 1, 3], [-1, 0, 5], [-3, -5, 0]])
        >>> found.weights.tolist(), found.averages.tolist()
        ([1.0, 0.0, 0.0], [0.0, -1.0, -3.0])
    """
    table = _checked(advantages)
    unit = table / _ordinary(table)
    alike = np.array([np.isclose(unit, row, _ROUNDING, _ROUNDING).all(-1) for row in unit])
    originals, kinds, copies = np.unique(alike.argmax(1), return_inverse=True, return_counts=True)
    with np.errstate(all="ignore"):
        weights = (_most_even(unit[np.ix_(originals, originals)]) / copies)[kinds]
    leads = _leads(unit, weights)
    if not leads.max() < _LARGEST_LEAD:
        raise InputError(
            "Floating point cannot settle this table. Make its largest entries smaller, or leave "
            "out the entrants that lose by so much."
        )
    return NashAverages(weights, np.where(leads < -_LARGEST_LEAD, table @ weights, 0))


def _ordinary(table: np.ndarray) -> float:
    """The size of an ordinary entry, which a few huge ones do not change."""
    sizes = np.unique(abs(table[table != 0]))
    return sizes[(len(sizes) - 1) // 2] if len(sizes) else 1.0


def _leads(game: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each entrant's advantage over the mixture, as a share of the entries that it meets."""
    return game @ weights / np.maximum(abs(game) @ weights, 1)


def _checked(advantages: ArrayLike) -> np.ndarray:
    try:
        table = np.array(advantages, float)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.ndim != 2 or len(table) != table.shape[1] or not np.isfinite(table).all():
        raise InputError("Give a square table of finite numbers, with a row for each entrant.")
    if not 0 < len(table) <= _MOST_ENTRANTS:
        raise InputError(f"There are {len(table):,} entrants. Give from 1 to {_MOST_ENTRANTS}.")
    sizes = np.clip(abs(table), 100 * min(_ordinary(table), abs(table).max() / 100), None)
    if (abs(table / 2 + table.T / 2) > 5e-7 * sizes).any():
        raise InputError(
            "One entrant's advantage must be the other's loss. For a table p of payoffs or of "
            "rates of winning, give p - p.T."
        )
    return table / 2 - table.T / 2


def _most_even(game: np.ndarray) -> np.ndarray:
    """The equilibrium of most entropy, as the limit of the symmetric logit equilibria.

    A zero-sum game has just one of those for each precision, so Newton's method can follow them
    while the precision rises. Their error falls as 1 / precision, and the last step removes it.
    """
    logs, factor = np.full(len(game), -np.log(len(game))), 4.0
    precision, slope = 1e-3 / np.abs(game).max(initial=1), np.zeros(len(game))
    for _ in range(_MOST_STEPS):
        weights = np.exp(logs)
        factor = min(factor, _LAST_PRECISION / precision / max(weights @ abs(game) @ weights, 1))
        if factor < 1.001:
            break
        # A weight that falls slowly follows a power of the precision, and otherwise exponentially.
        guess = logs + slope * np.where(slope < -2, factor - 1, np.log(factor))
        if found := _logit_equilibrium(game * (precision * factor), np.minimum(guess, 0)):
            (logs, slope), precision, factor = found, precision * factor, min(factor**1.5, 10)
        else:
            factor **= 0.5
    last = np.exp(logs)
    limit = last * np.maximum(1 + slope, 0)
    weights = limit if abs(limit - last).max() < 1e-5 else last  # Or else it is not yet that near.
    return weights / weights.sum()


def _logit_equilibrium(game: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """At a precision of 1, the log weights and their slopes in its logarithm, from a guess."""
    n, level = len(game), None
    for _ in range(12):
        weights = np.exp(logs)
        payoffs, sizes = game @ weights, abs(game) @ weights + 1
        level = weights @ (logs - payoffs) / weights.sum() if level is None else level
        jacobian = np.block([[np.eye(n) - game * weights, -np.ones((n, 1))], [weights, 0]])
        sides = np.c_[np.r_[payoffs + level - logs, 1 - weights.sum()], np.r_[payoffs, 0]]
        rows = 1 / np.r_[sizes, 1][:, None]
        solved = solve_linear((jacobian * rows)[..., None], (sides * rows)[..., None])
        step, slope = np.asarray(solved.solutions)[..., 0].T
        if not np.isfinite(step).all():
            break
        # No weight grows by much at once, unless it stays negligible.
        rise = np.minimum(logs + step[:-1], np.maximum(logs + 1, -np.log(abs(game).max() + 1) - 5))
        is_done = abs(sides[:, :1] * rows).max() < 1e-12
        logs, level = rise, level + step[-1]
        if is_done:
            return logs, slope[:-1]
    return None
