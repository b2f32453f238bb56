"""Everything that theory says about one game, in exact fractions where its size allows."""

import dataclasses
import functools
from fractions import Fraction
from typing import Any

import numpy as np

from nngames.games.foreign import as_game
from nngames.games.game import Game
from nngames.progress import Heartbeat
from nngames.solvers.display import solution_html
from nngames.solvers.exact import profiles
from nngames.solvers.exact.dominance import dominated_actions
from nngames.solvers.exact.pivoting import Exact
from nngames.solvers.exact.verification import Verified
from nngames.solvers.path_ends import PathEnds
from nngames.solvers.search import find_equilibria
from nngames.solvers.symmetric import is_symmetric_profile, matching_actions


@dataclasses.dataclass(frozen=True)
class Equilibrium:
    row: tuple[Fraction, ...]
    col: tuple[Fraction, ...]
    payoffs: tuple[Fraction, ...]
    risk_dominant: bool  # Where tracing from the uniform prior ends, under some order of ties.
    payoff_dominant: bool | None  # `None` where the equilibria were not enumerated.
    utilitarian: bool | None  # By the payoffs as given, not normalised.
    further: Exact = ()  # The strategies of players beyond the second.
    exact: bool = True  # False where the fractions are rounded decimals.
    symmetric: bool = False  # The game is symmetric, and all its players mix alike.

    @property
    def strategies(self) -> Exact:
        return (self.row, self.col, *self.further)


@dataclasses.dataclass(frozen=True)
class Solution:
    equilibria: tuple[Equilibrium, ...]  # All extreme ones if `enumerated`, or else some.
    traced: Equilibrium | None  # Where tracing ends, or `None` if that could not be settled.
    dominated: tuple[tuple[int, ...], ...]  # Each player's strictly dominated actions.
    enumerated: bool
    exact: bool  # False where some equilibrium is rounded.
    # Sets of places in `equilibria`, all of whose mixtures are equilibria. For two players.
    continua: tuple[tuple[int, ...], ...] = ()
    game: Game | None = dataclasses.field(default=None, repr=False, compare=False)
    _paths: PathEnds | None = dataclasses.field(default=None, repr=False, compare=False)

    @property
    def risk_dominance_tied(self) -> bool:
        return sum(equilibrium.risk_dominant for equilibrium in self.equilibria) > 1

    @functools.cached_property
    def logit(self) -> Equilibrium | None:
        """The limit of the logit equilibria, or `None` if that could not be settled."""
        if self.game is None or self._paths is None or (end := self._paths.logit) is None:
            return None
        listed = (known for known in self.equilibria if known.strategies == end.profile)
        return next(listed, None) or _unranked(self.game, end, matching_actions(self.game))

    def _repr_html_(self) -> str | None:
        return solution_html(self.game, self) if self.game else None


def solve(game: Any) -> Solution:
    """A game's equilibria, with the criteria that they meet. Long work shows progress.

    Args:
        game: A `Game`, a pair of matrices, a `GameBatch` of one game, or another library's game.

    Returns:
        The `Solution`. Each of its equilibria has been checked against the exact payoffs.

    Raises:
        InputError: If `game` is no game, is past the limits, or yields no equilibrium.
    """
    game, beat = as_game(game), Heartbeat()
    orders = matching_actions(game)
    found = find_equilibria(game, orders, beat)
    with beat.during("Ranking the equilibria"):
        listed = [
            dataclasses.replace(_unranked(game, e, orders), risk_dominant=e.profile in found.traced)
            for e in found.equilibria
        ]
        if found.complete:
            listed = _ranked(game, listed, found.equilibria)
    each = (profiles.own_first(game, i).reshape(n, -1) for i, n in enumerate(game.shape))
    return Solution(
        equilibria=tuple(listed),
        traced=next((e for e in listed if [e.strategies] == found.traced[:1]), None),
        dominated=tuple(dominated_actions(matrix, beat) for matrix in each),
        enumerated=found.complete,
        exact=all(e.exact for e in listed),
        continua=found.continua,
        game=game,
        _paths=found.paths,
    )


def _unranked(game: Game, found: Verified, orders: list[np.ndarray] | None) -> Equilibrium:
    row, col, *further = found.profile
    payoffs = tuple(
        map(profiles.approximate, profiles.expected(game, found.surds or found.profile))
    )
    symmetric = orders is not None and is_symmetric_profile(found.profile, orders)
    return Equilibrium(row, col, payoffs, False, None, None, tuple(further), found.exact, symmetric)


def _ranked(game: Game, listed: list[Equilibrium], found: list[Verified]) -> list[Equilibrium]:
    """With the marks that compare all equilibria. Irrational payoffs compare exactly too."""
    values = [
        profiles.expected(game, verified.surds) if verified.surds else equilibrium.payoffs
        for equilibrium, verified in zip(listed, found, strict=True)
    ]
    best, most = tuple(map(max, zip(*values, strict=True))), max(map(sum, values))
    return [
        dataclasses.replace(e, payoff_dominant=value == best, utilitarian=sum(value) == most)
        for e, value in zip(listed, values, strict=True)
    ]
