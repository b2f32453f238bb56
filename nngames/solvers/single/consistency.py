"""Whether beliefs are consistent with a profile, as Kreps and Wilson (1982) ask, in fractions.

A *mistake* is a move of probability 0. Beliefs are consistent if they are the limit of Bayes' rule
when each mistake gets a probability c·ε^k, with its own positive c and k, and ε goes to 0.
"""

import operator
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from nngames.games.arrays import Strategies
from nngames.games.trees import values
from nngames.games.trees.form import TreeForm
from nngames.games.trees.passes import along_paths
from nngames.solvers.single.exact.dominance import exact_margin
from nngames.solvers.trees.assessment import Assessment


class _Odds(NamedTuple):
    """The odds of one node against another in its set, beyond what the proper moves explain."""

    mistakes: np.ndarray  # How much more often each is made on the way to the one node.
    ratio: Fraction


def proper_weights(form: TreeForm, profile: Strategies) -> Any:
    """Each node's probability, if mistakes counted as certain."""
    branches = values.branch_probabilities(form, profile)
    return along_paths(operator.mul, np.where(branches == 0, 1, branches), form.parents)


def is_consistent(form: TreeForm, found: Assessment) -> bool:
    """Odds that are not 0 give equations for the c and the k. Those of 0 give bounds on the k."""
    listed = list(_odds(form, found))
    equations = [odds for odds in listed if odds.ratio]
    bounds = [odds.mistakes for odds in listed if not odds.ratio]
    if listed:
        bounds += list(np.eye(len(listed[0].mistakes), dtype=object))
    while equations:
        solved = equations.pop()
        if solved.mistakes.any():
            equations = [_eliminated(odds, solved) for odds in equations]
            bounds = [_eliminated(_Odds(bound, Fraction(0)), solved).mistakes for bound in bounds]
        elif solved.ratio != 1:
            return False
    doubtful = {tuple(bound) for bound in bounds if (bound < 0).any() or not bound.any()}
    if not doubtful:
        return True
    table = np.array(sorted(doubtful), object).T * Fraction(1)
    return len(table) > 0 and exact_margin(np.vstack([0 * table[:1], table]), 0) > 0


def _odds(form: TreeForm, found: Assessment) -> Iterator[_Odds]:
    is_mistake = values.branch_probabilities(form, found.profile) == 0
    mistakes = np.unique(form.move_into[is_mistake])
    made = along_paths(operator.add, 1 * (form.move_into == mistakes[:, None]), form.parents)
    weights, seen = proper_weights(form, found.profile), set()
    for role, beliefs in zip(form.roles, found.beliefs, strict=True):
        odds = role.members.split(beliefs / weights[role.nodes])
        for nodes, held in zip(role.members.split(role.nodes), odds, strict=True):
            first = held.argmax()
            for node, ratio in zip(nodes, held / held[first], strict=True):
                more = tuple((made[:, node] - made[:, nodes[first]]).tolist())
                if (more, ratio) not in seen:
                    seen.add((more, ratio))
                    yield _Odds(np.array(more, object), ratio)


def _eliminated(odds: _Odds, solved: _Odds) -> _Odds:
    """A positive multiple of `odds`, from which the first mistake in `solved` is cancelled."""
    at = np.flatnonzero(solved.mistakes)[0]
    share = Fraction(odds.mistakes[at], solved.mistakes[at])
    return _Odds(
        share.denominator * odds.mistakes - share.numerator * solved.mistakes,
        odds.ratio**share.denominator / solved.ratio**share.numerator,
    )
