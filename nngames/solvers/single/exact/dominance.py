"""The strictly dominated actions of one game."""

from fractions import Fraction

import numpy as np

from nngames.messages.progress import Heartbeat
from nngames.solvers.single.exact.tracing import trace

_MOST_EXACT_BITS = 144 * 64  # Of all payoffs together.
_ROUNDING = 1e-12  # A bound on the error of a mean of differences between floats in [0, 1].


def dominated_actions(matrix: np.ndarray, beat: Heartbeat) -> tuple[int, ...]:
    """For fractions `[own actions, profiles of the others]`.

    Comparisons settle most actions. With many or long fractions, a linear program in floats then
    proposes a mixture or a belief, and exact arithmetic decides only where neither is beyond doubt.
    """
    ranks = np.stack([np.unique(column, return_inverse=True)[1] for column in matrix.T], axis=1)
    spans = np.ptp(matrix, 0)  # Scaling a column changes no dominance, and tames a huge payoff.
    unit = ((matrix - matrix.min(0)) / np.where(spans > 0, spans, 1)).astype(np.float64)
    bits = sum(max(x.numerator.bit_length(), x.denominator.bit_length(), 64) for x in matrix.flat)

    def by_a_mixture(action: int) -> bool:
        if bits > _MOST_EXACT_BITS:
            gains = np.delete(unit, action, axis=0) - unit[action]
            if (gains @ _normalised(unit[action] ** 4 + 1e-3)).max() < -_ROUNDING:
                return False  # It is the best reply to a belief that suits it.
            mixture, belief = _float_strategies(gains)
            if (mixture @ gains).min() > _ROUNDING:
                return True
            is_best_reply = (gains @ belief).max() < -_ROUNDING
            if is_best_reply or exact_margin(matrix[:, belief > 0], action) <= 0:
                return False
        return exact_margin(matrix, action) > 0

    with beat.during("Testing dominance"):
        return tuple(
            action
            for action, action_ranks in enumerate(ranks)
            if not (action_ranks == ranks.max(0)).any()
            and ((ranks > action_ranks).all(1).any() or by_a_mixture(action))
        )


def exact_margin(matrix: np.ndarray, action: int) -> Fraction:
    """By how much a mixture of the other actions can beat `action` whatever the others do.

    It is the value of a zero-sum game.
    """
    gains = np.delete(matrix, action, axis=0) - matrix[action]
    row, col = trace(np.stack([gains, -gains]))
    return np.array(row) @ gains @ np.array(col)


def _float_strategies(gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Optimal strategies in the zero-sum game `gains`. The batch kernel would take minutes."""
    from scipy.optimize import linprog  # Slow to import, and only large games need it.

    result = linprog(-np.ones(gains.shape[1]), gains + 2, np.ones(len(gains)))
    return _normalised(-result.ineqlin.marginals), _normalised(result.x)


def _normalised(weights: np.ndarray) -> np.ndarray:
    positive = np.maximum(weights, 0)
    return positive / positive.sum()
