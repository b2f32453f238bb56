"""Whether play in trees is rational off the path too, and how close it is to backward induction."""

from __future__ import annotations

import operator

import numpy as np

from nngames.chunks import map_chunks
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import CHUNK, any_on_host, play
from nngames.evaluation.statistics import Numbers, describe, mean
from nngames.games.arrays import SolutionConcept, Strategies, uniform_play
from nngames.games.coercion import as_trees
from nngames.games.regret import max_regret
from nngames.games.single.interop import TreesLike
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.passes import along_paths
from nngames.games.trees.regret import max_set_regret, outcome
from nngames.solvers.trees.induction import backward_induction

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
    return measure_profiles(trees, play(concept, trees))


def measure_profiles(trees: TreeBatch, profile: Strategies) -> Numbers:
    regret = map_chunks(max_set_regret, trees, profile, size=CHUNK)
    benchmark = map_chunks(lambda g: max_set_regret(g, uniform_play(g)), trees, size=CHUNK)
    numbers = {"set_regret": describe(regret) | {"benchmark": mean(benchmark)}}
    if not trees.form.has_perfect_information:
        return numbers
    agrees, on_path, same, nash = map_chunks(_against_induction, trees, profile, size=CHUNK)
    nodes = np.concatenate([role.nodes for role in trees.form.roles])
    moved = np.concatenate([[0], trees.form.movers[trees.form.parents[1:]] >= 0])
    depths = 1 + along_paths(operator.add, moved, trees.form.parents)[nodes]
    by_depth = {"all": depths > 0} | {str(d): depths == d for d in np.unique(depths)[:_MOST_DEPTHS]}
    return numbers | {
        "on_path": {name: mean(agrees[on_path & at]) for name, at in by_depth.items()},
        "off_path": {name: mean(agrees[~on_path & at]) for name, at in by_depth.items()},
        "same_outcome": mean(same),
        "empty_threat": mean((same < 0.5) & (nash < NEARLY_NASH) & (regret > CLEARLY_WRONG)),
    }


def _against_induction(trees: TreeBatch, profile: Strategies) -> tuple[np.ndarray, ...]:
    """`[games, nodes]` twice and `[games]` twice. Moves that tie for likeliest share the credit."""
    form, perfect = trees.form, backward_induction(trees)
    reached = values.reach(form, values.branch_probabilities(form, perfect))
    agrees, on_path = [], []
    for role, theirs, right in zip(form.roles, profile, perfect, strict=True):
        likeliest = role.sets.shortfalls(np.asarray(theirs)) == 0
        agrees.append(role.sets.sum(likeliest & (right > 0)) / role.sets.sum(likeliest))
        on_path.append(reached[:, role.nodes] > 0)
    same = np.minimum(outcome(trees, profile), reached[:, form.leaves]).sum(-1)
    return np.hstack(agrees), np.hstack(on_path), same, np.asarray(max_regret(trees, profile))
