"""The logit limit of one tree, checked against its exact payoffs."""

import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from nngames.games.arrays import Array
from nngames.games.groups import Groups
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import CHANCE, TreeForm
from nngames.games.trees.passes import along_paths
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError
from nngames.solvers.paths.attempts import ATTEMPTS
from nngames.solvers.paths.homotopy import Attempt
from nngames.solvers.paths.tie_breaking import both_ways, has_forked
from nngames.solvers.single.consistency import is_consistent, proper_weights
from nngames.solvers.single.exact import profiles
from nngames.solvers.trees.agents import agents_of
from nngames.solvers.trees.assessment import Assessment, follow_path

_NEGLIGIBLE = Fraction(1, 1000)  # A regret, as a share of the least that a player has at stake.
_RESOLUTION = 1e-8  # The least such stake, as a share of the range, that the path responds to.
_DOUBTFUL = 5 * _RESOLUTION  # Below this, a path can crawl for minutes and still be lost.
_WORK_BEFORE_GIVING_UP, _WORK_OF_ANY_PASS = 5e7, 6000  # A pass also costs its unknowns squared.
_UNSETTLED = "Floating point could not settle it with these payoffs."
_TOO_HARD = "Its path is too hard to follow in a few seconds. nngames.solve tries for longer."


class Limit(NamedTuple):
    assessment: Assessment  # Arrays of fractions.
    exact: bool  # Whether those were proved to be a sequential equilibrium.
    forked: bool = False


def logit_limit(tree: GameTree, may_be_pure: bool = True, give_up_early: bool = False) -> Limit:
    """The limit of the agent logit equilibria. An `InputError` says why there is none.

    With `give_up_early`, a path that is likely to get lost is followed for only a few seconds.
    """
    if tree.form.has_perfect_information or tree.form.n_players == 1:
        return Limit(_by_induction(tree), True)
    unknowns = len(agents_of(tree.form).start)  # Refuses a large tree before any work.
    shifted, stakes = profiles.shifted(tree.payoffs), _least_stakes(tree)
    finest = float(min(s / (np.ptp(p) or 1) for s, p in zip(stakes, shifted, strict=True)))
    if finest < _RESOLUTION and not may_be_pure:  # No other end would be trusted.
        raise InputError(_UNSETTLED)

    floats = (shifted / (shifted.max() or 1)).astype(float)
    twice, costs = TreeBatch(tree.form, np.stack([floats, floats])), both_ways(sum(tree.form.moves))
    attempts: Sequence[Attempt] = ATTEMPTS
    failure = _UNSETTLED
    if give_up_early and finest < _DOUBTFUL:
        budget = _WORK_BEFORE_GIVING_UP // (unknowns**2 + _WORK_OF_ANY_PASS)
        attempts, failure = [ATTEMPTS[0]._replace(budget=budget)], _TOO_HARD
    ends = follow_path(twice, np.full(2, np.inf), costs, attempts=attempts, compiled=False)
    end = Assessment(*(tuple(part[0] for part in parts) for parts in ends))
    if not all(np.isfinite(part).all() for part in end.profile):
        raise InputError(failure)

    simple = _simple(tree.form, end, finest)
    is_pure = simple and all(p in (0, 1) for strategy in simple.profile for p in strategy)
    is_trusted = is_pure or finest >= _RESOLUTION
    if simple and is_trusted and is_sequential(tree, simple) and is_consistent(tree.form, simple):
        return Limit(simple, True, has_forked(ends.profile))
    rounded = _rounded(tree.form, end)
    regrets = zip(_set_regrets(tree, rounded), stakes, strict=True)
    if finest >= _RESOLUTION and all(regret <= _NEGLIGIBLE * stake for regret, stake in regrets):
        return Limit(rounded, False, has_forked(ends.profile))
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


def _simple(form: TreeForm, end: Assessment, finest: float) -> Assessment | None:
    """The simple fractions that the path's end stands for, if there are any."""
    profile = []
    for role, strategy in zip(form.roles, end.profile, strict=True):
        sets = [profiles.simple_fractions(chances, finest) for chances in role.sets.split(strategy)]
        if any(chances is None or sum(chances) != 1 for chances in sets):
            return None
        profile.append(np.array([p for chances in sets for p in chances or ()], object))
    weights, beliefs = proper_weights(form, tuple(profile)), []
    for role, held in zip(form.roles, end.beliefs, strict=True):
        by_set = zip(role.members.split(held), role.members.split(weights[role.nodes]), strict=True)
        sets = [_simple_beliefs(*one, finest) for one in by_set]
        if not all(sets):
            return None
        beliefs.append(np.array([p for chances in sets for p in chances or ()], object))
    return Assessment(tuple(profile), tuple(beliefs))


def _simple_beliefs(held: Array, weights: np.ndarray, finest: float) -> list[Fraction] | None:
    """What the exact `weights` explain is not rounded, however small. The mistakes' odds are."""
    odds = np.array(list(map(Fraction, held.tolist()))) / weights
    if simple := profiles.simple_fractions(odds / odds.max(), finest):
        beliefs = weights * simple / (weights @ simple)
        if abs(beliefs - held).max() < profiles.WIDEST:
            return beliefs.tolist()
    simple = profiles.simple_fractions(held, finest)
    return simple if simple and sum(simple) == 1 else None


def _rounded(form: TreeForm, end: Assessment) -> Assessment:
    def distributions(groups: Groups, floats: Array) -> np.ndarray:
        exact = np.array(list(map(Fraction, floats.tolist())), object)
        return exact / np.array([total or 1 for total in groups.sum(exact)], object)[groups.owners]

    profile = map(distributions, (role.sets for role in form.roles), end.profile)
    beliefs = map(distributions, (role.members for role in form.roles), end.beliefs)
    return Assessment(tuple(profile), tuple(beliefs))


def _by_induction(tree: GameTree) -> Assessment:
    """For trees in which no player's play decides a belief, from the last sets to the first.

    Actions that tie stay equally likely all along the path, or become so.
    """
    form, beliefs = tree.form, _beliefs_from_chance(tree.form)
    turns = along_paths(operator.add, 1 * (form.move_into < sum(form.moves)), form.parents)
    lotteries = np.flatnonzero(form.movers == CHANCE)[::-1].tolist()
    steps: list[tuple[list[int], Any]] = [([node], None) for node in lotteries]
    for role, held in zip(form.roles, beliefs, strict=True):
        steps += zip(role.members.split(role.nodes.tolist()), role.members.split(held), strict=True)

    worth = dict(zip(form.leaves.tolist(), tree.payoffs.T, strict=True))
    moves = np.zeros(sum(form.moves), object)
    for nodes, held in sorted(steps, key=lambda step: (-turns[step[0][0]], step[1] is None)):
        after = np.array([[worth.pop(child) for child in form.children[at]] for at in nodes])
        first = form.nodes[nodes[0]]
        weights = first.chances
        if held is not None:
            expected = held @ after[..., first.player]
            best = (expected == expected.max()).tolist()
            shares = Fraction(0), Fraction(1, sum(best))
            weights = tuple(shares[is_best] for is_best in best)
            moves[form.move_into[form.children[nodes[0]]]] = weights
        worth.update(zip(nodes, np.array(weights, object) @ after, strict=True))
    return Assessment(tuple(Groups(form.moves).split(moves)), beliefs)


def _beliefs_from_chance(form: TreeForm) -> tuple[np.ndarray, ...]:
    if form.has_perfect_information:
        return tuple(np.full(len(role.nodes), Fraction(1), object) for role in form.roles)
    (role,) = form.roles
    weights = proper_weights(form, (np.full(form.moves[0], Fraction(1)),))[role.nodes]
    odds = weights * values.is_believable(form, 0)
    return (odds / role.members.sum(odds)[role.members.owners],)
