"""Tiny costs that rise along the list of all actions, and so open one way where a path forks.

In a game with ties, the precision magnifies any cost, until that decides the limit in place of the
game. So the costs of logit fade once the precision has told all different payoffs apart.
"""

import math
from typing import NamedTuple

import numpy as np

from nngames.games.arrays import Array, Strategies, namespace
from nngames.solvers.paths.lanes import computed_once
from nngames.solvers.paths.scale import STRETCH, Scale

_SIZE = 1e-9
# Where forks feed into one another, as in a repeated game, rounding drowns costs of that size.
# A path that gets stuck is tried again with these.
_SECOND_SIZE, _THIRD_SIZE = 1e-4, 1e-2
_LIFETIME = 300  # As a precision, in units of the least difference between a player's payoffs.
_TIED = 1e-12
_MOST_COMPARED = 36  # XLA compares all pairs of so many payoffs faster than it sorts them.
SAME_BRANCH = 0.01


def rising_costs(actions: int) -> np.ndarray:
    """`[actions]`, from 0 to about 1. Squares alone would cancel along some ways out of a fork."""
    places = np.arange(actions)
    return (places**2 + 0.1 * np.sin(places**2)) / max(actions - 1, 1) ** 2


def both_ways(actions: int) -> np.ndarray:
    """`[2, actions]`: the usual costs, and the opposite ones, for two copies of one game."""
    return np.stack([rising_costs(actions), -rising_costs(actions)])


def has_forked(ends: Strategies) -> bool:
    """Whether the two ends of a game that was followed `both_ways` differ."""
    return any(abs(first - second).max(initial=0) > SAME_BRANCH for first, second in ends)


class Costs(NamedTuple):
    """The costs that break ties on the paths of logit equilibria."""

    shares: Array  # [actions, games]; each action's cost, as a share of the size.
    size: Array  # [games]
    lifetime: Array  # [games]; the costs fall by a factor of e whenever 1/τ rises by this.
    end: Array  # [games]; the last 1/τ.

    @classmethod
    def of(cls, payoffs: Array, scale: Scale, shares: Array, factor: float) -> "Costs":
        """For payoffs `[games, N, outcomes…]` from `stakes_of`, and shares `[(games,) actions]`."""
        xp, zero = namespace(payoffs), namespace(payoffs).zeros_like(scale.odds)
        flat = payoffs.reshape(*payoffs.shape[:2], math.prod(payoffs.shape[2:]))
        finest = _least_steps(xp.moveaxis(flat, 0, -1), scale.resolution) * scale.relative_precision
        shares = (shares + zero[:, None]).T
        return cls(shares, _SIZE * factor + zero, _LIFETIME / finest.min(0), 1 + scale.odds)

    def at(self, parameter: Array, retries: Array) -> tuple[Array, Array]:
        """The bonus `[actions, games]`, and its slope. What a retry adds is gone at the end."""
        xp = namespace(parameter)
        time = xp.exp(STRETCH * parameter)
        added = xp.where(retries > 1, _THIRD_SIZE, retries * _SECOND_SIZE)
        fading = -xp.exp(-time / self.lifetime)
        size = fading * (self.size + added * (1 - time / self.end))
        slope = -STRETCH * time * (size / self.lifetime + fading * added / self.end)
        size, slope = computed_once((size, slope))
        return size * self.shares, slope * self.shares


def _least_steps(payoffs: Array, resolution: Array) -> Array:
    """The least difference `[N, games]` between payoffs `[N, outcomes, games]` that is no tie."""
    xp = namespace(payoffs)
    if xp is np or payoffs.shape[1] > _MOST_COMPARED:
        ordered = xp.sort(payoffs, 1)
        upper, lower = ordered[:, None, 1:], ordered[:, None, :-1]
    else:
        upper, lower = payoffs[:, None], payoffs[:, :, None]
    is_step = upper - lower > _TIED * xp.maximum(xp.abs(upper), resolution[:, None, None])
    return xp.where(is_step, upper - lower, 1).min((1, 2), initial=1)
