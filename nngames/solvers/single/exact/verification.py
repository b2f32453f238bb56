"""Checks a floating-point profile against a game's exact payoffs, and finds the equilibrium there.

An equilibrium in small fractions is checked exactly. Any other is refined to 50 digits, and then
holds exactly in a game whose payoff differences each lie within 1e-40 of their own size. That
bound does not depend on how the largest payoff compares with the smallest.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nngames.games.arrays import Strategies, distance
from nngames.games.single.game import Game
from nngames.solvers.single.exact.indifference import Indifference
from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.profiles import is_equilibrium, rounded
from nngames.solvers.single.exact.surds import Surd

FARTHEST = 1e-2  # With ties, a path can end this far from the equilibrium that it leads to.
_UNUSED = (1e-14, 1e-11, 1e-8, 1e-5, FARTHEST)  # Probabilities that may stand for zero.


class Verified(NamedTuple):
    profile: Exact
    exact: bool  # False where the fractions are rounded decimals.
    surds: Exact = ()  # What was rounded, if it is known.

    @classmethod
    def from_surds(cls, profile: Exact) -> "Verified":
        if any(isinstance(p, Surd) for strategy in profile for p in strategy):
            return cls(tuple(map(rounded, profile)), False, profile)
        return cls(profile, True)

    @property
    def is_pure(self) -> bool:
        return all(1 in strategy for strategy in self.profile)


def verify(game: Game, profile: Strategies, error: float, symmetric: bool) -> Verified | None:
    """The equilibrium nearest to `profile`, or one in small fractions within `error` of it."""
    floats = [np.asarray(strategy, np.float64) for strategy in profile]
    if small := _in_fractions(
        game, [list(map(Fraction, s)) for s in floats], (10**3, 10**6), error
    ):
        return small
    supports = {tuple(tuple(np.flatnonzero(s > least)) for s in floats) for least in _UNUSED}
    found = []
    for used in (
        [np.array(support) for support in candidate]
        for candidate in sorted(supports)
        if all(candidate)
    ):
        start = [s[support] for s, support in zip(floats, used, strict=True)][
            : 1 if symmetric else None
        ]
        equations = Indifference(game, used, symmetric)
        found += [at_root(game, equations, x) for x in equations.solve(np.concatenate(start)[None])]
    nearest = min(filter(None, found), key=lambda v: gap(v.profile, profile), default=None)
    return nearest if nearest and gap(nearest.profile, profile) < FARTHEST else None


def at_root(game: Game, equations: Indifference, root: np.ndarray) -> Verified | None:
    """The equilibrium at a root in floats, if there is one."""
    if (precise := equations.equilibrium_at(root)) is None:
        return None
    small = _in_fractions(game, precise, (10**20,), 1e-44)
    return small or Verified(tuple(map(rounded, precise)), False)


def gap(exact: Exact, profile: Strategies) -> float:
    """The total variation between an exact profile and one in floats."""
    return float(distance(tuple(np.array(s, np.float64) for s in exact), profile))


def _in_fractions(
    game: Game, profile: Exact | list[list[Fraction]], denominators: tuple[int, ...], error: float
) -> Verified | None:
    for denominator in denominators:
        near = tuple(tuple(p.limit_denominator(denominator) for p in s) for s in profile)
        pairs = (
            pair for a, b in zip(near, profile, strict=True) for pair in zip(a, b, strict=True)
        )
        if all(abs(a - b) < error for a, b in pairs) and is_equilibrium(game, near):
            return Verified(near, True)
    return None
