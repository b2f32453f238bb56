"""Tiny costs that rise along the list of all actions, and so open one way where a path forks.

In a game with ties, the precision magnifies any cost, until that decides the limit in place of the
game. So the costs of logit fade once the precision has told all different payoffs apart.
"""

import math
from typing import NamedTuple

import numpy as np

from nngames.games.arrays import Array, Strategies, namespace
from nngames.solvers.paths.lanes import computed_once

STRETCH = 5  # A path's parameter is −log(τ) over this.
_SIZE = 1e-9
# Where forks feed into one another, as in a repeated game, rounding drowns costs of that size.
# A path that gets stuck is tried again with these.
_SECOND_SIZE, _THIRD_SIZE = 1e-4, 1e-2
_LIFETIME = 300  # As a precision, in units of the least difference between a player's payoffs.
_TIED = 1e-12
BOTH_WAYS = np.array([1.0, -1.0])  # The signs of the costs, for two copies of one game.
SAME_BRANCH = 0.01


def rising_costs(actions: int) -> np.ndarray:
    return np.linspace(0, 1, actions)[:, None] ** 2


def has_forked(ends: Strategies) -> bool:
    """Whether the two ends of a game that was followed `BOTH_WAYS` differ."""
    return any(abs(first - second).max(initial=0) > SAME_BRANCH for first, second in ends)


class Costs(NamedTuple):
    """Those of logit. Each field is `[games]`."""

    size: Array
    lifetime: Array  # They fall by a factor of e whenever 1/τ rises by this.
    end: Array  # The last 1/τ.

    @classmethod
    def of(
        cls, payoffs: Array, relative_precision: Array, odds: Array, factor: Array | float
    ) -> "Costs":
        """For payoffs `[games, N, outcomes…]` in [0, 1], on the way to (1 − τ)/τ = `odds`."""
        xp = namespace(payoffs)
        flat = payoffs.reshape(*payoffs.shape[:2], math.prod(payoffs.shape[2:]))
        steps = xp.diff(xp.sort(flat, -1), axis=-1)
        finest = xp.where(steps > _TIED, steps, 1).min(-1, initial=1).T * relative_precision
        return cls(_SIZE * factor + xp.zeros_like(odds), _LIFETIME / finest.min(0), 1 + odds)

    def at(self, actions: int, parameter: Array, retries: Array) -> tuple[Array, Array]:
        """The bonus `[actions, games]`, and its slope. What a retry adds is gone at the end."""
        xp = namespace(parameter)
        time = xp.exp(STRETCH * parameter)
        added = xp.sign(self.size) * xp.where(retries > 1, _THIRD_SIZE, retries * _SECOND_SIZE)
        fading = -xp.exp(-time / self.lifetime)
        size = fading * (self.size + added * (1 - time / self.end))
        slope = -STRETCH * time * (size / self.lifetime + fading * added / self.end)
        size, slope = computed_once((size, slope))
        return size * rising_costs(actions), slope * rising_costs(actions)
