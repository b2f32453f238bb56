"""How trained players play one game, and the text that `play` prints."""

from typing import Any

import numpy as np

from nngames.games.arrays import GameBatch, distance
from nngames.games.regret import max_regret, player_regrets
from nngames.games.single.game import Game
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.regret import max_set_regret
from nngames.games.trees.tree import GameTree
from nngames.messages.markup import Section, aligned, printable, sections_text
from nngames.players.players import Players
from nngames.solvers.single import tables
from nngames.solvers.single.exact import profiles
from nngames.solvers.single.solution import Solution


def players_answer(players: Players, source: str, solution: Solution) -> dict[str, Any]:
    """How trained players play the solution's game."""
    game = solution.game
    assert game is not None
    unit, ranges = _on_unit_range(game), [float(np.ptp(payoffs)) for payoffs in game.payoffs]
    profile = tuple(np.asarray(strategy, np.float64) for strategy in players(game))
    answer = {
        "source": source,
        "joint": players.config.get("loss", {}).get("joint", False),
        "normalised": bool(players.normalises),
        **({"utilities": list(players.utilities)} if players.utilities else {}),
        **({"population": players.population} if players.population > 1 else {}),
        **by_player([strategy.tolist() for strategy in profile]),
        "regrets": np.multiply(player_regrets(unit, profile), ranges).tolist(),
        "max_regret": float(max_regret(unit, profile)),
    }
    if isinstance(unit, TreeBatch):
        return answer | {"max_set_regret": float(max_set_regret(unit, profile))}
    distances = [
        float(distance(profile, tuple(np.array(s, float) for s in e.strategies)))
        for e in solution.equilibria
    ]
    return answer | {"closest": int(np.argmin(distances)), "distance": min(distances)}


def by_player(values: list, key: str = "strategies") -> dict[str, Any]:
    """A value for each player under `key`, and the first two also as `row` and `col`."""
    return dict(zip(("row", "col"), values, strict=False)) | ({key: values} if key else {})


def to_text(solution: Solution, answer: dict[str, Any] | None) -> str:
    """The game, its solution and the players' answer."""
    parts = [str(solution.game), str(solution)]
    if answer and solution.game is not None:
        parts.append(sections_text([_section(solution.game, answer)]))
    return "\n\n".join(parts)


def _on_unit_range(game: Game | GameTree) -> GameBatch | TreeBatch:
    if isinstance(game, Game):
        return profiles.unit_floats(game)
    shifted = profiles.shifted(game.payoffs)
    ranges = shifted.max(1, keepdims=True)
    return TreeBatch(game.form, (shifted / np.where(ranges > 0, ranges, 1)).astype(float))


def _section(game: Game | GameTree, answer: dict[str, Any]) -> Section:
    kind = "a jointly trained solver, not independent learners; " if answer["joint"] else ""
    seen = "normalised" if answer["normalised"] else "as they are"
    if "population" in answer:
        kind += f"the first members of a population of {answer['population']}; "
    if "utilities" in answer:
        names = printable(" and ".join(dict.fromkeys(answer["utilities"])))
        kind += f"their utility is {names}, and regrets here are in material payoffs; "
        seen += " together" * answer["normalised"]
    heading = f"The players {answer['source']} ({kind}they see the payoffs {seen})"
    regret = f"MaxReg {answer['max_regret']:.4f}."
    if isinstance(game, GameTree):
        play = [[f"{p:.3f}" for p in strategy] for strategy in answer["strategies"]]
        _, lines, remarks = tables.by_set(heading, game, play)
        at_sets = f"The largest regret at an information set is {answer['max_set_regret']:.4f}."
        return Section(heading, lines, [*remarks, f"{regret} {at_sets}"])
    each = zip(game.players, game.actions, answer["strategies"], answer["regrets"], strict=True)
    lines = [
        [printable(name), tables.mixture(labels, _rounded(strategy)), f"regret {own:.3g}"]
        for name, labels, strategy, own in each
    ]
    closest = f"#{answer['closest'] + 1}, at total variation {answer['distance']:.3f}"
    remarks = [aligned(lines, numeric=False), f"{regret} The closest equilibrium is {closest}."]
    return Section(heading, remarks=remarks)


def _rounded(strategy: list[float]) -> list[str]:
    """Of many actions, those that round to nothing are left out."""
    return ["0" if len(strategy) > 5 and p < 5e-4 else f"{p:.3f}" for p in strategy]
