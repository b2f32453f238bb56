"""A person's mean lead in a match, with an interval that holds after any number of games."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from nngames.evaluation.statistics import Numbers

LARGEST_PAYOFF = 9  # The least is 0.
_STAKES = np.array([0.9, 0.6, 0.3, 0.15, 0.07])  # Shares of a gambler's wealth.
_ODDS = 40  # For each end of a 95% interval.
_GRID = 1800


def mean_lead(leads: Sequence[float]) -> Numbers:
    """The mean, and Waudby-Smith and Ramdas's (2024) confidence sequence by betting.

    It assumes only that leads are bounded. It also allows for a person who looks after every game.
    """
    bound = max(LARGEST_PAYOFF, *map(abs, leads))  # A stored file may have been edited.
    shares = (np.array(leads) / bound + 1) / 2
    ends = _lowest_mean(shares), 1 - _lowest_mean(1 - shares)
    return {"lead": float(np.mean(leads)), "interval": [bound * (2 * end - 1) for end in ends]}


def _lowest_mean(shares: np.ndarray) -> float:
    """Under the true mean, a bet on higher values is fair, and seldom multiplies wealth by much."""

    def is_possible(k: int) -> bool:
        growth = np.log1p(_STAKES[:, None] * (shares * _GRID / k - 1)).sum(1)
        return np.logaddexp.reduce(growth) < math.log(_ODDS * len(_STAKES))

    return bisect.bisect_left(range(1, _GRID), True, key=is_possible) / _GRID
