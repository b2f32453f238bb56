"""Solves one matrix game, in exact fractions where its size allows."""

import dataclasses
import functools

import numpy as np

from nngames.games.single.game import Game
from nngames.messages.progress import Heartbeat
from nngames.solvers.single.equilibrium import Equilibrium
from nngames.solvers.single.exact import profiles
from nngames.solvers.single.exact.dominance import dominated_actions
from nngames.solvers.single.exact.verification import Verified
from nngames.solvers.single.path_ends import PathEnds
from nngames.solvers.single.search import find_equilibria
from nngames.solvers.single.solution import Solution
from nngames.solvers.single.symmetric import is_symmetric_profile, matching_actions


def solve_matrix(game: Game, traces: bool = True, compiled: bool = False) -> Solution:
    """`traces` is as in `find_equilibria`, and `compiled` as in `PathEnds`."""
    beat, orders = Heartbeat(), matching_actions(game)
    found = find_equilibria(game, orders, beat, traces, compiled)
    with beat.during("Ranking the equilibria"):
        listed = [
            dataclasses.replace(_unranked(game, e, orders), risk_dominant=e.profile in found.traced)
            for e in found.equilibria
        ]
        if found.complete:
            listed = _ranked(game, listed, found.equilibria)
    matrices = (profiles.own_first(game, i).reshape(n, -1) for i, n in enumerate(game.shape))
    return Solution(
        equilibria=tuple(listed),
        traced=next((e for e in listed if [e.strategies] == found.traced[:1]), None),
        dominated=tuple(dominated_actions(matrix, beat) for matrix in matrices),
        enumerated=found.complete,
        exact=all(e.exact for e in listed),
        continua=found.continua,
        game=game,
        _find_logit=functools.partial(_logit_limit, game, found.paths, listed),
        _find_fork=functools.partial(getattr, found.paths, "logit_forked"),
    )


def _logit_limit(game: Game, paths: PathEnds, listed: list[Equilibrium]) -> Equilibrium | None:
    if (end := paths.logit) is None:
        return None
    same = (known for known in listed if known.strategies == end.profile)
    return next(same, None) or _unranked(game, end, matching_actions(game))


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
