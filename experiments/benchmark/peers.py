"""Other solvers, one game a call, as contenders.

Their game objects are built beforehand, so that only solving is timed.
"""

import itertools
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from nngames.games.single.interop import gambit_strategies
from nngames.solvers.incentives import deviation_gains

_SAMPLE = 256


def cycling(games: Iterable[Any], solve: Callable[[Any], Any]) -> Callable[[int], Any]:
    in_turn = itertools.cycle(list(games))
    return lambda count: [solve(next(in_turn)) for _ in range(count)]


def _cycling(
    build: Callable[..., Any], solve: Callable[[Any], Any], path: str
) -> Callable[[int], Any]:
    return cycling(itertools.starmap(build, np.load(path)[:_SAMPLE].astype(np.float64)), solve)


def quantecon(path: str) -> Callable[[int], Any]:
    from quantecon import game_theory

    def build(a: np.ndarray, b: np.ndarray) -> Any:
        return game_theory.NormalFormGame([game_theory.Player(a), game_theory.Player(b.T.copy())])

    return _cycling(build, game_theory.support_enumeration, path)


def gambit_game(*payoffs: np.ndarray) -> Any:
    """In pygambit 16 or 17, which differ here and in their results."""
    import pygambit

    return getattr(pygambit, "StrategicGame", pygambit.Game).from_arrays(*payoffs)


def gambit_profile(game: Any, profile: Any) -> list[list[Any]]:
    by_player = zip(game.players, gambit_strategies(game), strict=True)
    return [
        [profile[player][strategy] for strategy in strategies] for player, strategies in by_player
    ]


def pygambit(path: str) -> Callable[[int], Any]:
    from pygambit import nash

    return _cycling(gambit_game, lambda game: nash.enummixed_solve(game, rational=False), path)


def gambit(method: str, path: str) -> Callable[[int], Any]:
    from pygambit import nash

    return _cycling(gambit_game, getattr(nash, f"{method}_solve"), path)


def gambit_logit(payoffs: np.ndarray) -> list[np.ndarray]:
    """Where Gambit's logit path ends in each game, as one array for each player."""
    from pygambit import nash

    ends = []
    for game in (gambit_game(*tables) for tables in payoffs.astype(np.float64)):
        result = nash.logit_solve(game)
        end = result.equilibrium if hasattr(result, "equilibrium") else result.equilibria[0]
        ends.append(gambit_profile(game, end))
    return [np.array(strategies, float) for strategies in zip(*ends, strict=True)]


def nashpy(path: str) -> Callable[[int], Any]:
    import nashpy as nash

    warnings.simplefilter("ignore")
    return _cycling(nash.Game, lambda game: list(game.support_enumeration()), path)


def linprog(path: str) -> Callable[[int], Any]:
    from scipy import optimize

    def build(*payoffs: np.ndarray) -> Any:
        gains, sums = deviation_gains(np.stack(payoffs), coarse=False), np.add(*payoffs).ravel()
        return -sums, gains, np.zeros(len(gains)), np.ones((1, len(sums))), [1]

    return _cycling(build, lambda program: optimize.linprog(*program), path)
