"""Other solvers, one game a call, as contenders.

Their game objects are built beforehand, so that only solving is timed.
"""

import itertools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

_SAMPLE = 256


def _cycling(
    build: Callable[..., Any], solve: Callable[[Any], Any], path: str
) -> Callable[[int], Any]:
    games = itertools.cycle([build(*game) for game in np.load(path)[:_SAMPLE].astype(np.float64)])
    return lambda count: [solve(next(games)) for _ in range(count)]


def quantecon(path: str) -> Callable[[int], Any]:
    from quantecon import game_theory

    def build(a: np.ndarray, b: np.ndarray) -> Any:
        return game_theory.NormalFormGame([game_theory.Player(a), game_theory.Player(b.T.copy())])

    return _cycling(build, game_theory.support_enumeration, path)


def pygambit(path: str) -> Callable[[int], Any]:
    import pygambit as gambit

    return _cycling(
        gambit.Game.from_arrays, lambda g: gambit.nash.enummixed_solve(g, rational=False), path
    )


def gambit(method: str, path: str) -> Callable[[int], Any]:
    import pygambit

    return _cycling(pygambit.Game.from_arrays, getattr(pygambit.nash, f"{method}_solve"), path)


def gambit_logit(payoffs: np.ndarray) -> list[np.ndarray]:
    """Where Gambit's logit path ends in each game, as one array for each player."""
    import pygambit

    ends = []
    for game in (pygambit.Game.from_arrays(*each) for each in payoffs.astype(np.float64)):
        (end,) = pygambit.nash.logit_solve(game).equilibria
        ends.append([[end[s] for s in player.strategies] for player in game.players])
    return [np.array(own, float) for own in zip(*ends, strict=True)]


def nashpy(path: str) -> Callable[[int], Any]:
    import nashpy as nash

    warnings.simplefilter("ignore")
    return _cycling(nash.Game, lambda game: list(game.support_enumeration()), path)
