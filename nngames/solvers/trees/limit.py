"""The logit limit of one tree, checked against its exact payoffs."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import Array
from nngames.games.groups import Groups
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import CHANCE
from nngames.games.trees.tree import GameTree
from nngames.solvers.exact import profiles
from nngames.solvers.trees.assessment import Assessment, follow_path

_LARGEST_DENOMINATOR = 1000
_SAME = 2e-8  # As near as the path's end is to the limit.
_NEGLIGIBLE = Fraction(1, 1000)  # A regret, as a share of the least that a player has at stake.
_RESOLUTION = 1e-8  # The least such stake, as a share of the range, that the path responds to.
_UNSETTLED = "Floating point could not settle it with these payoffs."


def logit_limit(tree: GameTree) -> tuple[Assessment, bool]:
    """Arrays of fractions, and whether they are exact. An `InputError` says why there is none."""
    if tree.form.has_perfect_information:
        return _by_induction(tree), True
    form, shifted = tree.form, profiles.shifted(tree.payoffs)
    floats = TreeBatch(form, (shifted / (shifted.max() or 1)).astype(float))
    end = follow_path(floats, np.array(np.inf), compiled=False)
    if not all(np.isfinite(part).all() for part in end.profile):
        raise InputError(_UNSETTLED)
    stakes = _least_stakes(tree)
    is_resolved = all(s >= _RESOLUTION * np.ptp(p) for s, p in zip(stakes, shifted, strict=True))
    simple, rounded = _fractions(tree, end, _simplest), _fractions(tree, end, Fraction)
    found, floating = (np.concatenate([*a.profile, *a.beliefs]) for a in (simple, rounded))
    is_pure = all(p in (0, 1) for strategy in simple.profile for p in strategy)
    is_near = abs(found - floating).max() < _SAME
    if is_near and (is_pure or is_resolved) and is_sequential(tree, simple):
        return simple, True
    regrets = zip(_set_regrets(tree, rounded), stakes, strict=True)
    if is_resolved and all(regret <= _NEGLIGIBLE * stake for regret, stake in regrets):
        return rounded, False
    raise InputError(_UNSETTLED)


def is_sequential(tree: GameTree, found: Assessment) -> bool:
    """Whether nobody gains at any set, and the beliefs follow Bayes' rule on the path."""
    reached = values.reach(tree.form, values.branch_probabilities(tree.form, found.profile))
    for role, beliefs in zip(tree.form.roles, found.beliefs, strict=True):
        chances = reached[role.nodes]
        if (beliefs * role.members.sum(chances)[role.members.owners] != chances).any():
            return False
    return not any(_set_regrets(tree, found))


def _set_regrets(tree: GameTree, found: Assessment) -> list[Fraction]:
    by_player = enumerate(zip(tree.payoffs, found.beliefs, strict=True))
    regrets = (values.set_regrets(tree.form, i, p, found.profile, b) for i, (p, b) in by_player)
    return [max(by_set.tolist(), default=Fraction(0)) for by_set in regrets]


def _least_stakes(tree: GameTree) -> list[Fraction]:
    """Each player's least difference between payoffs, times the least chance of a leaf."""
    chances = values.outcome(tree.form, tuple(np.ones(n, object) for n in tree.form.moves))
    steps = (np.diff(sorted(set(payoffs))) for payoffs in tree.payoffs)
    return [min(step, default=Fraction(1)) * min(filter(None, chances.tolist())) for step in steps]


def _simplest(value: float) -> Fraction:
    return Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)


def _fractions(tree: GameTree, end: Assessment, fraction: Callable[..., Fraction]) -> Assessment:
    def distributions(groups: Groups, floats: Array) -> np.ndarray:
        exact = np.array(list(map(fraction, floats.tolist())), object)
        return exact / np.array([total or 1 for total in groups.sum(exact)], object)[groups.owners]

    roles = tree.form.roles
    profile = map(distributions, (role.sets for role in roles), end.profile)
    beliefs = map(distributions, (role.members for role in roles), end.beliefs)
    return Assessment(tuple(profile), tuple(beliefs))


def _by_induction(tree: GameTree) -> Assessment:
    """Actions that tie stay equally likely all along the path, or become so."""
    form = tree.form
    worth = dict(zip(form.leaves.tolist(), tree.payoffs.T, strict=True))
    moves = np.zeros(sum(form.moves), object)
    for at in form.inner[::-1].tolist():
        node, children = form.nodes[at], form.children[at]
        after, weights = np.array([worth.pop(child) for child in children]), node.chances
        if node.player != CHANCE:
            best = (after[:, node.player] == after[:, node.player].max()).tolist()
            weights = tuple(Fraction(is_best, sum(best)) for is_best in best)
            moves[form.move_into[children]] = weights
        worth[at] = np.array(weights, object) @ after
    beliefs = (np.full(len(role.nodes), Fraction(1), object) for role in form.roles)
    return Assessment(tuple(Groups(form.moves).split(moves)), tuple(beliefs))
