"""Finds the equilibria of one game: all of them where its size allows, and otherwise some."""

import logging
import math
from typing import NamedTuple

import numpy as np

from nngames.games.shapes import shape_name
from nngames.games.single.game import Game
from nngames.messages.errors import InputError
from nngames.messages.progress import Heartbeat
from nngames.solvers.bimatrix.supports import most_vertices
from nngames.solvers.single.exact import tracing as exact_tracing
from nngames.solvers.single.exact.enumeration import (
    LARGEST_SQUARE,
    can_enumerate,
    continua,
    extreme_equilibria,
)
from nngames.solvers.single.exact.pivoting import Exact, to_integers
from nngames.solvers.single.exact.profiles import is_best_reply, pure_profile
from nngames.solvers.single.exact.support_search import any_equilibrium
from nngames.solvers.single.exact.three_players import equilibria_2x2x2
from nngames.solvers.single.exact.verification import Verified
from nngames.solvers.single.path_ends import MOST_PATH_ACTIONS, PathEnds
from nngames.solvers.single.symmetric import symmetric_equilibria

_MOST_WORK = 2e14  # Pivots × entries × bits², which takes a few minutes.
_log = logging.getLogger("nngames")


class Found(NamedTuple):
    equilibria: list[Verified]
    traced: list[Exact]  # The ends of tracing, the standard one first. None if it is not settled.
    complete: bool
    continua: tuple[tuple[int, ...], ...]
    paths: PathEnds


def find_equilibria(
    game: Game, orders: list[np.ndarray] | None, beat: Heartbeat, traces: bool, compiled: bool
) -> Found:
    """`orders` match the players' actions, if the game is symmetric.

    Without `traces`, a two-player game whose equilibria can all be listed is not traced.
    """
    two = len(game.shape) == 2
    if two and (found := _enumerated_bimatrix(game, beat, traces, compiled)):
        return found
    known, complete = ([], False) if two else _enumerated_or_pure(game)
    if orders and not complete:
        listed = {equilibrium.profile for equilibrium in known}
        known += (e for e in symmetric_equilibria(game, orders, beat) if e.profile not in listed)

    paths = PathEnds(game, known, complete, beat, compiled)
    if not two and sum(game.shape) > MOST_PATH_ACTIONS:
        _log.warning(f"Will follow no path: there are over {MOST_PATH_ACTIONS} actions in all.")
    traced = _traced_bimatrix(game, paths, beat) if two else paths.traced
    ends = [traced] if two or complete else [traced, paths.logit]
    equilibria = list(dict.fromkeys(filter(None, [*paths.equilibria, *ends]))) or _pure(game)
    if not equilibria:
        with beat.during("Trying each set of actions"):
            equilibria = any_equilibrium(game)
    if not equilibria:
        raise InputError(
            "Found no equilibrium: none is pure, and none from floating point passed the exact "
            "check. Try fewer actions, or payoffs that are closer in size."
        )
    return Found(equilibria, [traced.profile] if traced else [], complete, (), paths)


def _enumerated_bimatrix(game: Game, beat: Heartbeat, traces: bool, compiled: bool) -> Found | None:
    if not can_enumerate(*game.shape):
        why = f"the limit is {LARGEST_SQUARE}x{LARGEST_SQUARE}, or a thinner game as hard"
    elif _pivot_work(game) * most_vertices(max(game.shape), sum(game.shape)) > _MOST_WORK:
        why = "its fractions are too long, and rounded payoffs would mend that"
    else:
        listed = extreme_equilibria(game.payoffs, beat)
        ends = listed if len(listed) == 1 else []
        if traces and not ends:
            ends = exact_tracing.end_points(game.payoffs, beat)
        known, sets = [Verified(profile, True) for profile in listed], continua(listed)
        return Found(known, ends, True, sets, PathEnds(game, known, not sets, beat, compiled))
    _log.warning(
        f"Will not enumerate the equilibria of this {shape_name(game.shape)} game: {why}. "
        "Tracing one instead."
    )
    return None


def _traced_bimatrix(game: Game, paths: PathEnds, beat: Heartbeat) -> Verified | None:
    """In fractions if the game is small, or if floating point fails and the work is bearable."""
    actions = sum(game.shape)
    if actions > MOST_PATH_ACTIONS and paths.traced:
        return paths.traced
    if _pivot_work(game) * 10 * actions > _MOST_WORK:
        return paths.traced
    return Verified(exact_tracing.trace(game.payoffs, None, beat), True)


def _pivot_work(game: Game) -> float:
    lines = [*game.payoffs[0], *game.payoffs[1].T]
    bits = max(abs(value).bit_length() for line in lines for value in to_integers(line))
    return math.prod(game.shape) * float(min(game.shape) * bits) ** 2


def _enumerated_or_pure(game: Game) -> tuple[list[Verified], bool]:
    if game.shape != (2, 2, 2):
        return _pure(game), False
    listed, complete = equilibria_2x2x2(game.payoffs)
    return list(map(Verified.from_surds, listed)), complete


def _pure(game: Game) -> list[Verified]:
    stable = np.argwhere(is_best_reply(game.payoffs).all(0))
    return [Verified(pure_profile(game, cell), True) for cell in stable]
