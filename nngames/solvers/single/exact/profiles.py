"""Exact arithmetic on the profiles of one game, and the ways to floats and to decimals."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from nngames.games.arrays import GameBatch
from nngames.games.groups import Groups
from nngames.games.shapes import rotated
from nngames.games.single.game import Game
from nngames.games.transforms import to_unit_range
from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.surds import Real, Surd

_DIGITS = 30  # The significant digits of a rounded equilibrium's smallest probabilities.
WIDEST = 1e-3  # With ties, a path can end this far from its limit...
_NARROWEST = 2e-8  # ...and without them, this far.


def unit_floats(game: Game) -> GameBatch:
    """The game on [0, 1] in float64. The offset goes exactly, so that it costs no digits."""
    n = len(game.shape)
    return GameBatch(to_unit_range(shifted_floats(game).payoffs, n), n)


def shifted_floats(game: Game) -> GameBatch:
    """The game in float64 and in its own units, with each player's least payoff at zero."""
    return GameBatch(shifted(game.payoffs).astype(np.float64), len(game.shape))


def shifted(payoffs: np.ndarray) -> np.ndarray:
    """Exact payoffs `[N, …]` of a matrix game or a tree, with each player's least at zero."""
    return np.stack([table - table.min() for table in payoffs])


def is_best_reply(payoffs: np.ndarray) -> np.ndarray:
    """For exact payoffs `[N, a1, …, aN]`, whether each player's action is best in each cell."""
    return np.array([table == table.max(i, keepdims=True) for i, table in enumerate(payoffs)])


def own_first(game: Game, player: int) -> np.ndarray:
    """A player's exact payoffs, indexed by its own action and then by those of the next players."""
    return np.asarray(GameBatch(game.payoffs, len(game.shape)).own_first(player))


def pure_profile(game: Game, cell: Iterable[int]) -> Exact:
    by_player = zip(cell, game.shape, strict=True)
    return tuple(tuple(Fraction(int(i == action)) for i in range(n)) for action, n in by_player)


def distributions(groups: Groups, odds: Any) -> np.ndarray:
    """Fractions in the proportions of `odds`, which sum to 1 in each group."""
    exact = odds * Fraction(1)
    return exact / groups.sum(exact)[groups.owners]


def expected(game: Game, profile: Exact) -> tuple[Fraction, ...]:
    """Each player's payoff."""
    return tuple(against(game.payoffs, profile))


def action_payoffs(game: Game, profile: Exact, player: int) -> np.ndarray:
    """The payoff of each of a player's actions against the others' strategies."""
    return against(own_first(game, player), rotated(profile, player)[1:])


def is_equilibrium(game: Game, profile: Exact) -> bool:
    def best_responds(player: int) -> bool:
        payoffs, strategy = action_payoffs(game, profile, player), profile[player]
        return sum(strategy) == 1 and all(payoffs[[p != 0 for p in strategy]] == payoffs.max())

    return all(map(best_responds, range(len(profile))))


def against(payoffs: np.ndarray, strategies: Sequence[Sequence[Any]]) -> np.ndarray:
    """The expectation over the last axes, skipping unused actions."""

    def average(table: np.ndarray, strategy: Sequence[Any]) -> Any:
        return sum(table[..., action] * p for action, p in enumerate(strategy) if p)

    return functools.reduce(average, strategies[::-1], payoffs)


def approximate(value: Real) -> Fraction:
    """A fraction as it is, and a surd to more digits than rounding keeps."""
    return value.approximate(2 * _DIGITS) if isinstance(value, Surd) else value


def rounded(strategy: Sequence[Real]) -> tuple[Fraction, ...]:
    """Decimals that sum to 1."""
    values = list(map(approximate, strategy))
    return to_places(values, decimal_places(values, _DIGITS))


def to_places(strategy: Sequence[Fraction], places: int) -> tuple[Fraction, ...]:
    """Rounded to so many decimal places. The largest probability makes up the sum of 1."""
    decimals = [round(value, places) for value in strategy]
    decimals[strategy.index(max(strategy))] += 1 - sum(decimals)
    return tuple(decimals)


def simple_fractions(values: Iterable[Any], finest: float) -> list[Fraction] | None:
    """The fractions that the end of a path stands for, or `None` if some value stands for none.

    The simpler a fraction, the further off it may be, but always far less than the `finest`
    difference between payoffs, as a share of their range.
    """

    def simple(value: Fraction) -> Fraction | None:
        for near in (value.limit_denominator(most) for most in (1, 4, 16, 64, 256, 1000)):
            if abs(near - value) < max(min(WIDEST / near.denominator**2, finest / 100), _NARROWEST):
                return near
        return None

    found = [simple(Fraction(value)) for value in values]
    return None if None in found else [p for p in found if p is not None]


def decimal_places(strategy: Sequence[Fraction], digits: int) -> int:
    """How many give the smallest probability that is not zero so many significant digits."""
    smallest = min(filter(None, strategy))
    return digits + next(zeros for zeros in itertools.count() if smallest * 10 ** (zeros + 1) >= 1)
