"""What `play` prints for a dynamic game, as text or as JSON."""

from fractions import Fraction

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.games.regret import max_regret, regrets
from nngames.games.single.numbers import in_full
from nngames.games.transforms import normalise
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.regret import max_set_regret
from nngames.games.trees.tree import GameTree
from nngames.players.players import Players
from nngames.solvers.single.equilibrium import written
from nngames.solvers.single.exact import profiles
from nngames.solvers.single.tree_solution import TreeEquilibrium, TreeSolution, by_set


def players_answer(players: Players, source: str, tree: GameTree) -> Numbers:
    """How trained players play the game, once it is normalised."""
    shifted = profiles.shifted(tree.payoffs)
    ranges = shifted.max(1)
    unit = TreeBatch(tree.form, (shifted / np.where(ranges > 0, ranges, 1)[:, None]).astype(float))
    profile = tuple(np.asarray(strategy, np.float64) for strategy in players(normalise(unit)))
    return {
        "source": source,
        "strategies": [strategy.tolist() for strategy in profile],
        "regrets": np.multiply(regrets(unit, profile), ranges.astype(float)).tolist(),
        "max_regret": float(max_regret(unit, profile)),
        "max_set_regret": float(max_set_regret(unit, profile)),
    }


def to_text(solution: TreeSolution, answer: Numbers | None) -> str:
    parts = [str(solution.game), str(solution)]
    if answer:
        play = [[f"{p:.3f}" for p in strategy] for strategy in answer["strategies"]]
        heading = f"The players {answer['source']} (they see the payoffs normalised)"
        parts.append(
            f"{by_set(heading, solution.game, play).to_text()}\nMaxReg {answer['max_regret']:.4f}. "
            f"The largest regret at an information set is {answer['max_set_regret']:.4f}."
        )
    return "\n\n".join(parts)


def to_json(solution: TreeSolution, answer: Numbers | None) -> Numbers:
    """Exact numbers are strings."""
    tree, normal_form = solution.game, None
    if solution.normal_form:
        normal_form = {
            "actions": list(map(list, solution.normal_form.actions)),
            "enumerated": solution.enumerated,
            "equilibria": [
                _equilibrium(e) | {"empty_threat": e.empty_threat} for e in solution.nash
            ],
        }
    return {
        "title": tree.title,
        "player_names": list(tree.players),
        "form": str(tree.form),
        "information_sets": [
            [
                {"number": tree.labels.set_number(i, k), "label": label, "actions": list(actions)}
                for k, (label, actions) in enumerate(zip(*sets, strict=True))
            ]
            for i, sets in enumerate(zip(tree.labels.sets[:-1], tree.labels.actions, strict=False))
        ],
        "payoffs": [written(payoffs, True, in_full) for payoffs in tree.payoffs],
        "subgame_perfect": list(map(_equilibrium, solution.subgame_perfect)),
        "subgame_perfect_count": solution.subgame_perfect_count,
        "logit": _equilibrium(solution.logit) if solution.logit else None,
        "logit_forked": solution.logit_forked,
        "normal_form": normal_form,
        "left_out": list(solution.left_out),
        "players": answer,
    }


def _equilibrium(equilibrium: TreeEquilibrium) -> Numbers:
    def probabilities(values: tuple[Fraction, ...]) -> list[str]:
        return written(values, equilibrium.exact, in_full)

    strategies = list(map(probabilities, equilibrium.strategies))
    return {
        **dict(zip(("row", "col"), strategies, strict=False)),
        "strategies": strategies,
        "payoffs": written(equilibrium.payoffs, equilibrium.exact, in_full),
        "exact": equilibrium.exact,
        **(
            {"beliefs": list(map(probabilities, equilibrium.beliefs))}
            if equilibrium.beliefs
            else {}
        ),
    }
