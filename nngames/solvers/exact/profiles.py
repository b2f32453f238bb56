"""Exact arithmetic on the profiles of one game, and the way back to it from floats."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from nngames.games.arrays import GameBatch, Strategies
from nngames.games.game import Game
from nngames.games.shapes import rotated
from nngames.games.transforms import to_unit_range
from nngames.solvers.exact.pivoting import Exact


def unit_floats(game: Game) -> GameBatch:
    """The game on [0, 1] in float64. The offset goes exactly, so that it costs no digits."""
    n = len(game.shape)
    return GameBatch(to_unit_range(shifted_floats(game).payoffs, n), n)


def shifted_floats(game: Game) -> GameBatch:
    """The game in float64 and in its own units, with each player's least payoff at zero."""
    payoffs = np.stack([own - own.min() for own in game.payoffs]).astype(np.float64)
    return GameBatch(payoffs, len(game.shape))


def expected(game: Game, profile: Exact) -> tuple[Fraction, ...]:
    """Each player's payoff."""
    return tuple(_against(game.payoffs, profile))


def from_floats(game: Game, profile: Strategies) -> tuple[Exact, bool]:
    """A nearby profile of small fractions that is exactly an equilibrium, or else decimals."""
    for denominator in (10**3, 10**6):
        near = tuple(tuple(Fraction(p).limit_denominator(denominator) for p in s) for s in profile)
        off = max(abs(np.array(a, float) - b).max() for a, b in zip(near, profile, strict=True))
        if off < 1e-6 and _is_equilibrium(game, near):
            return near, True
    return decimals(profile), False


def decimals(profile: Strategies) -> Exact:
    return tuple(tuple(Fraction(f"{p:.12f}") for p in strategy) for strategy in profile)


def _is_equilibrium(game: Game, profile: Exact) -> bool:
    batch = GameBatch(game.payoffs, len(profile))
    for i, strategy in enumerate(profile):
        if sum(strategy) != 1:
            return False
        payoffs = _against(batch.own_first(i), rotated(profile, i)[1:])
        if any(p and u < payoffs.max() for p, u in zip(strategy, payoffs, strict=True)):
            return False
    return True


def _against(payoffs: Any, strategies: Exact) -> np.ndarray:
    """The expectation over the last axes, skipping unused actions."""

    def average(table: np.ndarray, strategy: tuple[Fraction, ...]) -> Any:
        return sum(p * table[..., action] for action, p in enumerate(strategy) if p)

    return functools.reduce(average, strategies[::-1], payoffs)
