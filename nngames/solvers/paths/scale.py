"""How far a path runs: from a precision in the payoffs' units to the parameter of `equations`."""

from typing import NamedTuple

import numpy as np

from nngames.games.arrays import Array, namespace
from nngames.games.stakes import Stakes, divided

STRETCH = 5  # A path's parameter is −log(τ) over this.
LIMIT = 1e10  # In an ordinary game, the value of (1 − τ)/τ that stands for the limit.
_RESOLVED = 100  # Its value once the payoffs' differences have begun to take effect.
_BEST_REPLY = 1e50  # A value at which a player replies best, whatever its resolution.
_LEAST_RELATIVE = 1e-100


class Scale(NamedTuple):
    """The precisions of a batch of paths. They are odds (1 − τ)/τ, for the widest range of 1."""

    relative_precision: Array  # [N, games]; each player's odds, relative to the largest.
    resolution: Array  # [N, games]; as in `Stakes`.
    odds: Array  # [games]; where the path ends.
    limit: Array  # [games]; the odds that stand for the limit.
    half_range: Array  # [games]; half of the payoff, in the given units, that counts as 1.

    @classmethod
    def of(cls, stakes: Stakes, precision: Array) -> "Scale":
        """For games along one axis, and a `precision [games]` in their own units."""
        xp, half_ranges = namespace(stakes), stakes.half_range.T
        # A player whose stakes dwarf another's replies best, so their true size does not matter.
        least = xp.where(half_ranges > 0, half_ranges, np.inf).min(0)
        most = xp.maximum(least / _LEAST_RELATIVE, _BEST_REPLY / precision)
        widest = xp.minimum(half_ranges.max(0), most)
        relative = xp.clip(divided(half_ranges, widest), _LEAST_RELATIVE, 1)
        relative = xp.where(half_ranges > 0, relative, 1)
        limit = LIMIT / (relative * stakes.resolution.T).min(0)
        wanted = xp.where(widest == 0, 0, precision * widest * 2)
        # A precision of NaN marks a game that is to be skipped.
        odds = xp.where(xp.isnan(precision), np.nan, xp.minimum(wanted, limit))
        return cls(relative, stakes.resolution.T, odds, limit, widest)

    @property
    def is_limit(self) -> Array:
        return ~(self.odds < self.limit)

    def is_resolved(self, parameter: Array) -> Array:
        """Whether the precision has grown enough for the finest differences to have an effect."""
        return namespace(parameter).exp(STRETCH * parameter) > self.limit * (_RESOLVED / LIMIT)


def parameter_at(odds: Array) -> Array:
    """The path's parameter where (1 − τ)/τ has this value."""
    return namespace(odds).log1p(odds) / STRETCH
