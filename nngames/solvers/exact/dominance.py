"""The strictly dominated actions of one game."""

from fractions import Fraction

import numpy as np

from nngames.games.transforms import to_unit_range
from nngames.progress import Heartbeat
from nngames.solvers.exact.tracing import trace


def dominated_actions(matrix: np.ndarray, exactly: bool, beat: Heartbeat) -> tuple[int, ...]:
    """For fractions `[own actions, profiles of the others]`.

    Exact comparisons settle most actions. Mixtures are tried in floats, unless `exactly`.
    """
    ranks = np.stack([np.unique(column, return_inverse=True)[1] for column in matrix.T], axis=1)
    values = matrix if exactly else np.asarray(to_unit_range((matrix - matrix.min()).astype(float)))

    def by_a_mixture(action: int) -> bool:
        beat(f"Testing dominance: action {action + 1} of {len(matrix)}")
        return (exact_margin if exactly else _float_margin)(values, action) > 0

    return tuple(
        action
        for action, own in enumerate(ranks)
        if not (own == ranks.max(0)).any() and ((ranks > own).all(1).any() or by_a_mixture(action))
    )


def exact_margin(matrix: np.ndarray, action: int) -> Fraction:
    """By how much a mixture of the other actions can beat `action` whatever the others do.

    It is the value of a zero-sum game.
    """
    gains = np.delete(matrix, action, axis=0) - matrix[action]
    row, col = trace(np.stack([gains, -gains]))
    return np.array(row) @ gains @ np.array(col)


def _float_margin(matrix: np.ndarray, action: int) -> float:
    """For one large game, where the batch kernel's dense simplex method would take minutes."""
    from scipy.optimize import linprog  # Slow to import, and only large games need it.

    gains = np.delete(matrix, action, axis=0) - matrix[action]
    if (gains @ (matrix[action] ** 4 + 1e-3)).max() <= 0:  # A best reply to a belief that suits it.
        return 0
    value = -1 / linprog(-np.ones(gains.shape[1]), gains + 2, np.ones(len(gains))).fun - 2
    return round(value, 9)
