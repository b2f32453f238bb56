"""What `play --json` prints: one game, its solution, and how trained players play it."""

from typing import Any

from nngames.formats.writing import to_json_fields
from nngames.games.single.numbers import in_full
from nngames.games.trees.tree import GameTree
from nngames.report.answer import by_player
from nngames.solvers.single.correlation import CorrelatedEquilibrium
from nngames.solvers.single.equilibrium import Equilibrium, written, written_strategy
from nngames.solvers.single.solution import Solution

_MARKS = ["risk_dominant", "payoff_dominant", "utilitarian", "symmetric"]


def to_json(solution: Solution, answer: dict[str, Any] | None) -> dict[str, Any]:
    """The game, its solution and the players' answer, with exact numbers as strings."""
    assert solution.game is not None
    is_tree = isinstance(solution.game, GameTree)

    def fields(equilibrium: Equilibrium | None) -> dict[str, Any] | None:
        return _equilibrium(equilibrium, is_tree) if equilibrium else None

    nash = {"enumerated": solution.enumerated, "equilibria": list(map(fields, solution.equilibria))}
    if isinstance(tree := solution.game, GameTree):
        matrix = solution.normal_form
        parts: dict[str, Any] = {
            "minimax": fields(solution.minimax),
            "subgames": [
                {"node": node, "after": tree.labels.history(tree.form, node)}
                for node in solution.subgames
            ],
            "subgame_perfect": list(map(fields, solution.subgame_perfect)),
            "subgame_perfect_count": solution.subgame_perfect_count,
            "normal_form": {"actions": list(map(list, matrix.actions)), **nash} if matrix else None,
            "left_out": list(solution.left_out),
        }
    else:
        dominated = list(map(list, solution.dominated))
        parts = {
            **nash,
            "exact": solution.exact,
            "continua": list(map(list, solution.continua)),
            "traced": fields(solution.traced),
            "risk_dominance_tied": solution.risk_dominance_tied,
            "correlated": solution.correlated and _correlated(solution.correlated),
            "dominated": by_player(dominated, "actions" if len(dominated) > 2 else ""),
        }
    logit = {"logit": fields(solution.logit), "logit_forked": solution.logit_forked}
    return to_json_fields(solution.game) | parts | logit | {"players": answer}


def _equilibrium(equilibrium: Equilibrium, is_tree: bool) -> dict[str, Any]:
    exact, write = equilibrium.exact, written if is_tree else written_strategy
    beliefs = [write(part, exact, in_full) for part in equilibrium.beliefs]
    return {
        **by_player([write(part, exact, in_full) for part in equilibrium.strategies]),
        "payoffs": written(equilibrium.payoffs, exact, in_full),
        "exact": exact,
        **({"beliefs": beliefs} if beliefs else {}),
        **{mark: getattr(equilibrium, mark) for mark in (["empty_threat"] if is_tree else _MARKS)},
    }


def _correlated(found: CorrelatedEquilibrium) -> dict[str, Any]:
    return {
        "cells": list(map(list, found.probabilities)),
        "probabilities": written(list(found.probabilities.values()), found.exact, in_full),
        "payoffs": written(found.payoffs, found.exact, in_full),
        "exact": found.exact,
    }
