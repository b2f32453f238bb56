"""Everything that theory says about one game, in exact fractions where its size allows."""

import dataclasses
from fractions import Fraction

import numpy as np

from nngames.games.arrays import Profile
from nngames.games.game import Game
from nngames.games.transforms import to_unit_range
from nngames.solvers.exact import tracing as exact_tracing
from nngames.solvers.exact.enumeration import can_enumerate, extreme_equilibria
from nngames.solvers.tracing import trace

_MOST_EXACT_ACTIONS = 80  # Of both players together.


@dataclasses.dataclass(frozen=True)
class Equilibrium:
    row: tuple[Fraction, ...]
    col: tuple[Fraction, ...]
    payoffs: tuple[Fraction, Fraction]
    risk_dominant: bool  # Where tracing from the uniform prior ends, under some order of ties.
    payoff_dominant: bool | None  # `None` where the equilibria were not enumerated.
    utilitarian: bool | None  # By the payoffs as given, not normalised.


@dataclasses.dataclass(frozen=True)
class Solution:
    equilibria: tuple[Equilibrium, ...]  # All extreme ones, or else the traced one alone.
    traced: Equilibrium  # The one that `nngames.trace` gives.
    dominated: tuple[tuple[int, ...], tuple[int, ...]]  # Each player's strictly dominated actions.
    enumerated: bool
    exact: bool  # False where the traced equilibrium is a float64 result.

    @property
    def risk_dominance_tied(self) -> bool:
        return sum(equilibrium.risk_dominant for equilibrium in self.equilibria) > 1


def solve(game: Game) -> Solution:
    """The extreme equilibria of a game, degenerate or not, with the criteria that they meet."""
    payoffs = game.payoffs
    enumerated, exact = can_enumerate(*game.shape), sum(game.shape) <= _MOST_EXACT_ACTIONS
    if enumerated:
        profiles = extreme_equilibria(payoffs)
        ends = exact_tracing.end_points(payoffs) if len(profiles) > 1 else profiles
    else:
        profiles = ends = [
            exact_tracing.trace(payoffs) if exact else _decimals(trace(unit_floats(game)))
        ]
    dominated = _dominated(payoffs[0], enumerated), _dominated(payoffs[1].T, enumerated)

    values = [_payoffs(payoffs, profile) for profile in profiles]
    best, most = tuple(map(max, zip(*values, strict=True))), max(map(sum, values))
    equilibria = tuple(
        Equilibrium(
            *profile,
            payoffs=value,
            risk_dominant=profile in ends,
            payoff_dominant=value == best if enumerated else None,
            utilitarian=sum(value) == most if enumerated else None,
        )
        for profile, value in zip(profiles, values, strict=True)
    )
    traced = equilibria[profiles.index(ends[0])]
    return Solution(equilibria, traced, dominated, enumerated, exact or enumerated)


def unit_floats(game: Game) -> np.ndarray:
    """The game on [0, 1] in float64. The offset goes exactly, so that it costs no digits."""
    return to_unit_range(np.stack([m - m.min() for m in game.payoffs]).astype(np.float64))


def _decimals(profile: Profile) -> Profile:
    return Profile(*(tuple(Fraction(f"{p:.12f}") for p in strategy) for strategy in profile))


def _payoffs(game: np.ndarray, profile: Profile) -> tuple[Fraction, Fraction]:
    cells = [
        (p * q, game[:, i, j])
        for i, p in enumerate(profile.row)
        for j, q in enumerate(profile.col)
        if p and q
    ]
    row, col = np.sum([chance * cell for chance, cell in cells], axis=0)
    return row, col


def _dominated(matrix: np.ndarray, exactly: bool) -> tuple[int, ...]:
    """A player's strictly dominated actions. Pure comparisons spare most linear programs."""
    ranks = np.stack([np.unique(column, return_inverse=True)[1] for column in matrix.T], axis=1)
    margin = exact_tracing.dominance_margin if exactly else _float_margin
    values = matrix if exactly else to_unit_range((matrix - matrix.min()).astype(np.float64))
    return tuple(
        action
        for action, own in enumerate(ranks)
        if not (own == ranks.max(0)).any()
        and ((ranks > own).all(1).any() or margin(values, action) > 0)
    )


def _float_margin(matrix: np.ndarray, action: int) -> float:
    """For one large game, where the batch kernel's dense simplex method would take minutes."""
    from scipy.optimize import linprog  # Slow to import, and only large games need it.

    gains = np.delete(matrix, action, axis=0) - matrix[action]
    if (gains @ (matrix[action] ** 4 + 1e-3)).max() <= 0:  # A best reply to a belief that suits it.
        return 0
    value = -1 / linprog(-np.ones(gains.shape[1]), gains + 2, np.ones(len(gains))).fun - 2
    return round(value, 9)
