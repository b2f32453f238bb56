"""What `play --json` prints: one game, its solution, and how trained players play it."""

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.formats.writing import to_json_fields
from nngames.games.arrays import distance
from nngames.games.regret import max_regret, regrets
from nngames.games.single.game import Game
from nngames.games.single.numbers import in_full
from nngames.games.transforms import normalise
from nngames.players.players import Players
from nngames.solvers.single.equilibrium import Equilibrium, written, written_strategy
from nngames.solvers.single.exact.profiles import unit_floats
from nngames.solvers.single.solution import Solution


def to_json(game: Game, solution: Solution, answer: Numbers | None) -> Numbers:
    """The game, its solution and the players' answer, with exact numbers as strings."""
    dominated = list(map(list, solution.dominated))
    return {
        **to_json_fields(game),
        "enumerated": solution.enumerated,
        "exact": solution.exact,
        "equilibria": list(map(_equilibrium, solution.equilibria)),
        "continua": list(map(list, solution.continua)),
        "traced": _equilibrium(solution.traced),
        "logit": _equilibrium(solution.logit),
        "logit_forked": solution.logit_forked,
        "risk_dominance_tied": solution.risk_dominance_tied,
        "dominated": _by_player(dominated, "actions" if len(dominated) > 2 else ""),
        "players": answer,
    }


def players_answer(players: Players, source: str, game: Game, solution: Solution) -> Numbers:
    """How trained players play the game, once it is normalised."""
    unit, ranges = unit_floats(game), [float(np.ptp(payoffs)) for payoffs in game.payoffs]
    profile = tuple(np.asarray(strategy, np.float64) for strategy in players(normalise(unit)))
    distances = [
        float(distance(profile, tuple(np.array(s, float) for s in e.strategies)))
        for e in solution.equilibria
    ]
    return {
        "source": source,
        "joint": players.config.get("loss", {}).get("joint", False),
        **_by_player([strategy.tolist() for strategy in profile], "strategies"),
        "regrets": np.multiply(regrets(unit, profile), ranges).tolist(),
        "max_regret": float(max_regret(unit, profile)),
        "closest": int(np.argmin(distances)),
        "distance": min(distances),
    }


def _by_player(values: list, key_for_all: str) -> Numbers:
    return {"row": values[0], "col": values[1]} | ({key_for_all: values} if key_for_all else {})


def _equilibrium(equilibrium: Equilibrium | None) -> Numbers | None:
    if equilibrium is None:
        return None
    exact = equilibrium.exact
    return {
        **_by_player(
            [written_strategy(s, exact, in_full) for s in equilibrium.strategies], "strategies"
        ),
        "payoffs": written(equilibrium.payoffs, exact, in_full),
        "exact": exact,
        "risk_dominant": equilibrium.risk_dominant,
        "payoff_dominant": equilibrium.payoff_dominant,
        "utilitarian": equilibrium.utilitarian,
        "symmetric": equilibrium.symmetric,
    }
