"""Everything that theory says about one game, in exact fractions where its size allows."""

import dataclasses
import functools
import logging
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import GameBatch, Strategies, distance, view
from nngames.games.foreign import as_game
from nngames.games.game import Game
from nngames.games.shapes import shape_name
from nngames.progress import Heartbeat
from nngames.solvers.bimatrix.supports import most_vertices
from nngames.solvers.display import solution_html
from nngames.solvers.enumeration import equilibria
from nngames.solvers.exact import profiles
from nngames.solvers.exact import tracing as exact_tracing
from nngames.solvers.exact.dominance import dominated_actions
from nngames.solvers.exact.enumeration import (
    LARGEST_SQUARE,
    can_enumerate,
    continua,
    extreme_equilibria,
)
from nngames.solvers.exact.pivoting import Exact, to_integers
from nngames.solvers.exact.profiles import from_floats, shifted_floats, unit_floats
from nngames.solvers.quantal import logit
from nngames.solvers.tracing import trace

_MOST_ACTIONS = 80  # Of all players together, for exact tracing and for following a curved path.
_MOST_WORK = 2e14  # Pivots × entries × bits², which takes a few minutes.
_SAME = 1e-5
_log = logging.getLogger("nngames")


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

    @property
    def strategies(self) -> Exact:
        return (self.row, self.col, *self.further)


@dataclasses.dataclass(frozen=True)
class Solution:
    equilibria: tuple[Equilibrium, ...]  # All extreme ones if `enumerated`, or else some.
    traced: Equilibrium | None  # The one that `nngames.trace` gives, as it always does for two.
    dominated: tuple[tuple[int, ...], ...]  # Each player's strictly dominated actions.
    enumerated: bool
    exact: bool  # False where some equilibrium is a float64 result.
    # Sets of places in `equilibria`, all of whose mixtures are equilibria. For two players.
    continua: tuple[tuple[int, ...], ...] = ()
    game: Game | None = dataclasses.field(default=None, repr=False, compare=False)

    @property
    def risk_dominance_tied(self) -> bool:
        return sum(equilibrium.risk_dominant for equilibrium in self.equilibria) > 1

    @functools.cached_property
    def logit(self) -> Equilibrium | None:
        """The limit of the logit equilibria, unless the game is too large or the path was lost."""
        if self.game is None or (end := _logit_limit(self.game)) is None:
            return None
        for known in self.equilibria:
            if _near(known.strategies, end):
                return known
        profile, exact = from_floats(self.game, end)
        payoffs = profiles.expected(self.game, profile)
        return Equilibrium(profile[0], profile[1], payoffs, False, None, None, profile[2:], exact)

    def _repr_html_(self) -> str | None:
        return solution_html(self.game, self) if self.game else None


class _Found(NamedTuple):
    profiles: dict[Exact, bool]  # Whether each is exact.
    ends: list[Exact]  # Of tracing, the standard one first.
    complete: bool


def solve(game: Any) -> Solution:
    """A game's equilibria, with the criteria that they meet. Long work shows progress."""
    game, beat = as_game(game), Heartbeat()
    two = len(game.shape) == 2
    found = _of_two(game, beat) if two else _of_many(game)
    exactly = found.complete or (not two and math.prod(game.shape) <= 64)
    each = (own.reshape(len(own), -1) for own in view(GameBatch(game.payoffs, len(game.shape))))
    dominated = tuple(dominated_actions(np.asarray(matrix), exactly, beat) for matrix in each)

    values = [profiles.expected(game, profile) for profile in found.profiles]
    best, most = tuple(map(max, zip(*values, strict=True))), max(map(sum, values))
    listed = {
        profile: Equilibrium(
            row=profile[0],
            col=profile[1],
            payoffs=value,
            risk_dominant=profile in found.ends,
            payoff_dominant=value == best if found.complete else None,
            utilitarian=sum(value) == most if found.complete else None,
            further=profile[2:],
            exact=exact,
        )
        for (profile, exact), value in zip(found.profiles.items(), values, strict=True)
    }
    return Solution(
        equilibria=tuple(listed.values()),
        traced=listed[found.ends[0]] if found.ends else None,
        dominated=dominated,
        enumerated=found.complete,
        exact=all(found.profiles.values()),
        continua=continua(list(listed)) if two else (),
        game=game,
    )


def _of_two(game: Game, beat: Heartbeat) -> _Found:
    payoffs, actions = game.payoffs, sum(game.shape)
    pivot = (
        _pivot_work(game) if actions <= _MOST_ACTIONS or can_enumerate(*game.shape) else math.inf
    )
    if not can_enumerate(*game.shape):
        why = f"the limit is {LARGEST_SQUARE}x{LARGEST_SQUARE}, or a thinner game as hard"
    elif pivot * most_vertices(max(game.shape), actions) > _MOST_WORK:
        why = "its fractions are too long, and rounded payoffs would mend that"
    else:
        listed = extreme_equilibria(payoffs, beat)
        ends = exact_tracing.end_points(payoffs, beat) if len(listed) > 1 else listed
        return _Found(dict.fromkeys(listed, True), ends, True)
    _log.warning(
        f"Will not enumerate the equilibria of this {shape_name(game.shape)} game: {why}. "
        "Tracing one instead."
    )
    exact = actions <= _MOST_ACTIONS and pivot * 10 * actions <= _MOST_WORK
    end = (
        exact_tracing.trace(payoffs, None, beat)
        if exact
        else profiles.decimals(trace(unit_floats(game)))
    )
    return _Found({end: exact}, [end], False)


def _pivot_work(game: Game) -> float:
    lines = [*game.payoffs[0], *game.payoffs[1].T]
    bits = max(abs(value).bit_length() for line in lines for value in to_integers(line))
    return math.prod(game.shape) * float(min(game.shape) * bits) ** 2


def _of_many(game: Game) -> _Found:
    """Pure equilibria come from exact comparisons, and the others from the batch solvers."""
    best = [own == own.max(i, keepdims=True) for i, own in enumerate(game.payoffs)]
    found: dict[Exact, bool] = {}
    for cell in np.argwhere(np.all(best, 0)):
        each = zip(cell, game.shape, strict=True)
        found[tuple(tuple(Fraction(int(i == a)) for i in range(n)) for a, n in each)] = True

    def add(profile: Strategies) -> Exact:
        nearby, exact = from_floats(game, profile)
        mixed = (known for known in found if not all(1 in strategy for strategy in known))
        nearby = (
            nearby if nearby in found else next((k for k in mixed if _near(k, profile)), nearby)
        )
        found.setdefault(nearby, exact)
        return nearby

    unit, complete, ends = unit_floats(game), False, []
    if game.shape == (2, 2, 2):
        listing = equilibria(unit)
        complete = not listing.degenerate
        for slot in np.flatnonzero(listing.valid):
            add(tuple(s[slot] for s in listing.strategies))
    if sum(game.shape) > _MOST_ACTIONS:
        _log.warning(f"Will list pure equilibria alone: there are over {_MOST_ACTIONS} actions.")
    elif np.isfinite((end := trace(unit))[0]).all():
        ends.append(add(end))
    if not complete and (limit := _logit_limit(game)) is not None:
        add(limit)
    if not found:
        raise InputError("Found no equilibrium: none is pure. Try a game with fewer actions.")
    return _Found(found, ends, complete)


def _logit_limit(game: Game) -> Strategies | None:
    if sum(game.shape) > _MOST_ACTIONS:
        return None
    end = logit(shifted_floats(game))
    return end if np.isfinite(end[0]).all() else None


def _near(exact: Exact, profile: Strategies) -> bool:
    return bool(distance(tuple(np.array(s, float) for s in exact), profile) < _SAME)
