"""Whether play in trees is rational off the path too, and how close it is to backward induction."""

from __future__ import annotations

import operator

import numpy as np

from nngames.evaluation.measures import Measures, measure_nash, measure_sequential
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import any_on_host, play
from nngames.evaluation.statistics import Numbers, describe, mean
from nngames.games.arrays import SolutionConcept
from nngames.games.coercion import as_trees
from nngames.games.single.interop import TreesLike
from nngames.games.trees.form import TreeForm
from nngames.games.trees.passes import along_paths

NEARLY_NASH, CLEARLY_WRONG = 0.01, 0.05  # Regrets, as shares of the range of payoffs.
_MOST_DEPTHS = 12


@html_repr
def sequential_play(concept: SolutionConcept, games: TreesLike) -> Numbers:
    """How rational play is at every information set of dynamic games.

    Args:
        concept: Trained players, or any function from a `TreeBatch` to a profile.
        games: The test games, such as those of `fresh_games`.

    Returns:
        `set_regret` has the `mean`, `std` and percentiles of `games.max_set_regret`, and
        `benchmark`, its mean for uniform play. With perfect information, `on_path` and `off_path`
        give the share of nodes whose likeliest move is that of backward induction, among those
        that backward induction reaches and those that it does not. Each has `all`, and the depths
        from "1". `same_outcome` is the probability that the two lead to the same leaves.
        `empty_threat` is the share of games in which that is below a half and MaxReg below 0.01,
        while the regret at some set is above 0.05.

    Raises:
        InputError: If the concept gives no valid strategy in some game.

    Example:
        >>> trees = nngames.evaluation.fresh_games(50, nngames.read_game("centipede").form)
        >>> induction = nngames.solvers.backward_induction
        >>> nngames.evaluation.sequential_play(induction, trees)["off_path"]["all"]
        1.0
    """
    trees = any_on_host(as_trees(games))
    profile = play(concept, trees)
    measures = measure_sequential(trees, profile)
    if trees.form.has_perfect_information:
        measures["max_regret"] = measure_nash(trees, profile)["max_regret"]
    return summarise(trees.form, measures)


def summarise(form: TreeForm, measures: Measures) -> Numbers:
    """Of `measure_sequential`, to which trees of perfect information add their `max_regret`."""
    regret = measures["set_regret"]
    numbers = {"set_regret": describe(regret) | {"benchmark": mean(measures["benchmark"])}}
    if not form.has_perfect_information:
        return numbers
    keys = "agrees", "on_path", "same_outcome", "max_regret"
    agrees, on_path, same, nash = (measures[key] for key in keys)
    nodes = np.concatenate([role.nodes for role in form.roles])
    moved = np.concatenate([[0], form.movers[form.parents[1:]] >= 0])
    depths = 1 + along_paths(operator.add, moved, form.parents)[nodes]
    by_depth = {"all": depths > 0} | {str(d): depths == d for d in np.unique(depths)[:_MOST_DEPTHS]}
    return numbers | {
        "on_path": {name: mean(agrees[on_path & at]) for name, at in by_depth.items()},
        "off_path": {name: mean(agrees[~on_path & at]) for name, at in by_depth.items()},
        "same_outcome": mean(same),
        "empty_threat": mean((same < 0.5) & (nash < NEARLY_NASH) & (regret > CLEARLY_WRONG)),
    }
