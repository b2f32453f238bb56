"""The account of one game: what theory says, and what trained players do."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Profile, distance
from nngames.games.game import Game
from nngames.games.regret import max_regret, regrets
from nngames.games.transforms import normalise
from nngames.players.players import Players
from nngames.solvers.solution import Equilibrium, Solution, solve, unit_floats


def describe(game: Game, players: Players | None = None, source: str = "") -> Numbers:
    """The game, its solution and the players' answer, with exact numbers as strings."""
    # The players go first, so that a wrong size is refused before any solving.
    profile = players(normalise(unit_floats(game))) if players else None
    solution = solve(game)
    account = {
        "title": game.title,
        "player_names": list(game.players),
        "row_actions": list(game.actions[0]),
        "col_actions": list(game.actions[1]),
        "A": [list(map(str, row)) for row in game.payoffs[0]],
        "B": [list(map(str, row)) for row in game.payoffs[1]],
        "enumerated": solution.enumerated,
        "exact": solution.exact,
        "equilibria": [_equilibrium(e, solution.exact) for e in solution.equilibria],
        "traced": _equilibrium(solution.traced, solution.exact),
        "risk_dominance_tied": solution.risk_dominance_tied,
        "dominated": dict(zip(("row", "col"), map(list, solution.dominated), strict=True)),
        "players": None,
    }
    if players and profile:
        joint = players.config.get("loss", {}).get("joint", False)
        account["players"] = {"source": source, "joint": joint, **_answer(game, solution, profile)}
    return account


def _equilibrium(equilibrium: Equilibrium, exact: bool) -> Numbers:
    def written(values: Sequence[Fraction]) -> list[str]:
        return [str(value) if exact else f"{float(value):.10g}" for value in values]

    return {
        "row": written(equilibrium.row),
        "col": written(equilibrium.col),
        "payoffs": written(equilibrium.payoffs),
        "risk_dominant": equilibrium.risk_dominant,
        "payoff_dominant": equilibrium.payoff_dominant,
        "utilitarian": equilibrium.utilitarian,
    }


def _answer(game: Game, solution: Solution, profile: Profile) -> Numbers:
    profile = Profile(*(np.asarray(strategy, np.float64) for strategy in profile))
    unit, ranges = unit_floats(game), [float(np.ptp(matrix)) for matrix in game.payoffs]
    distances = [
        float(distance(profile, Profile(np.array(e.row, float), np.array(e.col, float))))
        for e in solution.equilibria
    ]
    return {
        "row": profile.row.tolist(),
        "col": profile.col.tolist(),
        "regrets": np.multiply(regrets(unit, profile), ranges).tolist(),
        "max_regret": float(max_regret(unit, profile)),
        "closest": int(np.argmin(distances)),
        "distance": min(distances),
    }
