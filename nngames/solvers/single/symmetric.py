"""The symmetric equilibria of one symmetric game: those in which all players mix alike."""

import itertools
import logging
import math
from fractions import Fraction

import numpy as np

from nngames.games.single.game import Game
from nngames.messages.progress import Heartbeat
from nngames.solvers.paths.attempts import solve_paths
from nngames.solvers.paths.homotopy import symmetric_logit_kernel
from nngames.solvers.single.exact import profiles
from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.support_search import MOST_SUPPORTS, on_supports
from nngames.solvers.single.exact.verification import Verified, verify

_MOST_FOLLOWED = 80  # Actions of each player.


def matching_actions(game: Game) -> list[np.ndarray] | None:
    """In a symmetric game, each player's actions in the order of the first player's.

    Actions match by their labels if that makes the game symmetric, and otherwise by their places.
    """
    first, n = game.actions[0], len(game.shape)
    if len(set(game.shape)) > 1:
        return None
    ways = [[np.arange(len(first))] * n]
    if all(len(set(labels) & set(first)) == len(first) for labels in game.actions):
        ways.insert(0, [np.array(list(map(labels.index, first))) for labels in game.actions])
    return next((way for way in ways if _is_symmetric(_reordered(game, way))), None)


def is_symmetric_profile(profile: Exact, orders: list[np.ndarray]) -> bool:
    by_player = zip(profile, orders, strict=True)
    return len({tuple(strategy[action] for action in order) for strategy, order in by_player}) == 1


def symmetric_equilibria(game: Game, orders: list[np.ndarray], beat: Heartbeat) -> list[Verified]:
    """The symmetric equilibria that a search finds, for `orders` from `matching_actions`.

    Newton's method runs from several starts on every support or, with many actions, on the small
    ones. If that leaves supports out or finds nothing, the symmetric logit limit adds one.
    """
    aligned, actions = _reordered(game, orders), game.shape[0]
    found: list[Verified] = []
    counts = itertools.accumulate(math.comb(actions, size) for size in range(1, actions + 1))
    largest = sum(count <= MOST_SUPPORTS for count in counts)
    with beat.during("Looking for symmetric equilibria"):
        for size in range(1, largest + 1):
            for support in itertools.combinations(range(actions), size):
                found += on_supports(aligned, [np.array(support)] * len(orders), symmetric=True)
        if actions > _MOST_FOLLOWED:
            even = ((Fraction(1, actions),) * actions,) * len(orders)
            found += [Verified(even, True)] if profiles.is_equilibrium(aligned, even) else []
            logging.getLogger("nngames").warning(
                f"With over {_MOST_FOLLOWED} actions each, the only symmetric equilibria that are "
                "sought are pure ones and uniform play."
            )
        elif largest < actions or not found:
            floats = profiles.shifted_floats(aligned)
            end = solve_paths(symmetric_logit_kernel, floats, np.array(np.inf), compiled=False)[0]
            if np.isfinite(end).all():
                found += filter(None, [verify(aligned, (end,) * len(orders), 1e-6, symmetric=True)])
    places = list(map(np.argsort, orders))
    return [
        v._replace(profile=tuple(tuple(v.profile[0][i] for i in order) for order in places))
        for v in dict.fromkeys(found)
    ]


def _reordered(game: Game, orders: list[np.ndarray]) -> Game:
    return Game(game.payoffs[np.ix_(np.arange(len(orders)), *orders)], game.actions)


def _is_symmetric(game: Game) -> bool:
    """Whether all players see the same payoffs, whichever of the others plays what."""
    n, payoffs = len(game.shape), game.payoffs[0]
    alike = ((profiles.own_first(game, player) == payoffs).all() for player in range(1, n))
    return all(alike) and all(
        (payoffs.swapaxes(1, other) == payoffs).all() for other in range(2, n)
    )
