"""The account of one game that `play` prints."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Profile, distance
from nngames.games.game import Game
from nngames.games.regret import max_regret, regrets
from nngames.games.transforms import normalise
from nngames.players.players import Players
from nngames.report.table import aligned
from nngames.solvers.solution import Equilibrium, Solution, solve, unit_floats

_MOST_PRINTED_ACTIONS = 16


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


def to_text(account: Numbers) -> str:
    """`describe`'s account for a terminal."""
    names = [_printable(name) for name in account["player_names"]]
    actions = [[_printable(a) for a in account[key]] for key in ("row_actions", "col_actions")]
    size = f"{len(actions[0])}×{len(actions[1])}"
    parts = [f"{_printable(account['title'])} ({size})" if account["title"] else f"A {size} game"]
    if max(map(len, actions)) <= _MOST_PRINTED_ACTIONS:
        rows = zip(actions[0], account["A"], account["B"], strict=True)
        cells = [[label, *map("{}, {}".format, a, b)] for label, a, b in rows]
        parts.append(aligned([[" \\ ".join(names), *actions[1]], *cells]))

    parts.append(_equilibria(account, names, actions))
    dominated = [
        f"{name}: {', '.join(labels[i] for i in found) or 'none'}"
        for name, labels, found in zip(names, actions, account["dominated"].values(), strict=True)
    ]
    parts.append("Strictly dominated actions\n" + "\n".join(dominated))
    if account["players"]:
        parts.append(_networks(account["players"], names, actions))
    return "\n\n".join(parts)


def _equilibria(account: Numbers, names: list[str], actions: list[list[str]]) -> str:
    found, tied = account["equilibria"], account["risk_dominance_tied"]
    criteria = {
        "risk_dominant": "tied for risk dominant" if tied else "risk dominant",
        "payoff_dominant": "payoff dominant",
        "utilitarian": "utilitarian",
    }
    heading = f"{len(found)} extreme equilibria" if len(found) > 1 else "One equilibrium"
    if not account["enumerated"]:
        heading = "The traced equilibrium" + ("" if account["exact"] else ", in floating point")
    lines = [["#", *names, "Payoffs", ""]]
    for number, e in enumerate(found, start=1):
        strategies = map(_mixture, actions, (e["row"], e["col"]))
        marks = ", ".join(text for key, text in criteria.items() if e[key])
        lines.append([str(number), *strategies, ", ".join(e["payoffs"]), marks])
    table = aligned(lines, numeric=False)
    if max(map(len, table.splitlines())) > 120:  # Too wide for columns: one block each.
        table = "\n".join(
            f"#{number}  {marks}\n" + "\n".join(map("  {}: {}".format, lines[0][1:], cells))
            for number, *cells, marks in lines[1:]
        )
    if tied:
        table += "\nRisk dominance is tied: where tracing ends depends on how a tie is broken."
    return f"{heading}\n{table}"


def _mixture(labels: list[str], weights: list[str]) -> str:
    used = [(label, w) for label, w in zip(labels, weights, strict=True) if w != "0"]
    return used[0][0] if len(used) == 1 else ", ".join(f"{label}: {w}" for label, w in used)


def _networks(answer: Numbers, names: list[str], actions: list[list[str]]) -> str:
    kind = "a jointly trained solver, not independent learners; " if answer["joint"] else ""
    lines = [
        [name, _mixture(labels, [f"{p:.3f}" for p in answer[role]]), f"regret {regret:.3g}"]
        for name, labels, role, regret in zip(
            names, actions, ("row", "col"), answer["regrets"], strict=True
        )
    ]
    return (
        f"The players {answer['source']} ({kind}they see the payoffs normalised)\n"
        f"{aligned(lines, numeric=False)}\n"
        f"MaxReg {answer['max_regret']:.4f}. The closest equilibrium is #{answer['closest'] + 1}, "
        f"at total variation {answer['distance']:.3f}."
    )


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
