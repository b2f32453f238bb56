"""A tree's agent form, as the tables that its logit equations need.

Each information set is an agent that chooses among its moves. Where a set can be reached by several
histories of the other players' moves, a further agent chooses among those histories, and its
probabilities are the beliefs. A move's value is then a sum of terms, each a payoff times a product
of these probabilities, which are called the unknowns.
"""

import collections
import dataclasses
import functools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from nngames.games.groups import Groups
from nngames.games.trees.form import CHANCE, TreeForm
from nngames.games.trees.values import branch_probabilities
from nngames.messages.errors import InputError

MOST_UNKNOWNS = 300
_MOST_FACTORS = 500_000  # Over all terms.


class Gather(NamedTuple):
    """Lists of indices, side by side."""

    indices: np.ndarray
    groups: Groups

    @classmethod
    def of(cls, lists: Iterable[list[int]]) -> "Gather":
        listed = list(lists)
        return cls(np.array([i for one in listed for i in one], int), Groups(map(len, listed)))


class Belief(NamedTuple):
    """The belief in one node: a share of an unknown, or a constant."""

    unknowns: list[int]
    share: float


@dataclasses.dataclass(frozen=True, eq=False)
class Agents:
    form: TreeForm
    choices: Groups  # The unknowns by agent: all players' moves, and then the histories.
    owners: np.ndarray  # [unknowns]; each one's player, or N for a history.
    start: np.ndarray  # [unknowns]; the log probabilities under uniform play.
    bayes: np.ndarray  # [rows, unknowns]; Bayes' rule is `bayes @ logs == bayes @ start`.
    term_payoffs: np.ndarray  # [terms]; indices into the flat payoffs.
    term_nodes: np.ndarray  # [terms]; the nodes of their moves, as indices into `[N, nodes]`.
    term_weights: np.ndarray  # [terms]; what chance contributes.
    factors: Gather  # For each term, its unknowns.
    move_terms: Gather  # For each move, its terms.
    pair_terms: Gather  # For each pair of a move and an unknown, the terms that have both.
    pairs: np.ndarray  # [moves, unknowns]; the place of each pair. Place 0 has no terms.
    beliefs: dict[int, Belief]  # By node.


@functools.lru_cache(maxsize=32)
def agents_of(form: TreeForm) -> Agents:
    """Raises at once for a tree that is too large."""
    n_moves = sum(form.moves)
    _check_size(n_moves, 0)
    chances = np.asarray(branch_probabilities(form, tuple(np.ones(n) for n in form.moves)))
    sizes = [size for role in form.roles for size in role.sets.sizes.tolist()]
    logs, bayes = [-math.log(size) for size in sizes for _ in range(size)], []
    beliefs: dict[int, Belief] = {}
    for player, role in enumerate(form.roles):
        for members in role.members.split(role.nodes.tolist()):
            histories = _histories(form, player, members, chances)
            first, several = len(logs), len(histories) > 1
            _check_size(first + several * len(histories), 0)
            totals = [np.logaddexp.reduce(list(nodes.values())) for nodes in histories.values()]
            for k, nodes in enumerate(histories.values()):
                unknowns = [first + k] * several
                beliefs |= {h: Belief(unknowns, math.exp(nodes[h] - totals[k])) for h in nodes}
            if several:
                odds = [t + sum(logs[m] for m in h) for t, h in zip(totals, histories, strict=True)]
                logs += list(odds - np.logaddexp.reduce(odds))
                sizes.append(len(histories))
                bayes.append(list(enumerate(histories, first)))

    owners = np.repeat(np.arange(form.n_players + 1), [*form.moves, len(logs) - n_moves])
    terms = _terms(form, beliefs, chances, len(logs))
    rule = _bayes_rule(bayes, len(logs))
    return Agents(form, Groups(sizes), owners, np.array(logs), rule, *terms, beliefs)


def _check_size(unknowns: int, factors: int) -> None:
    if unknowns > MOST_UNKNOWNS:
        raise InputError(
            f"Without perfect information, logit takes trees of up to {MOST_UNKNOWNS} moves and "
            "beliefs in all. Use a smaller tree."
        )
    if factors > _MOST_FACTORS:
        raise InputError("This tree has too many long paths for logit. Use a smaller tree.")


def _upwards(form: TreeForm, node: int) -> Iterator[int]:
    """The node and its ancestors, short of the root."""
    while node:
        yield node
        node = form.parents[node]


def _histories(
    form: TreeForm, player: int, members: list[int], chances: np.ndarray
) -> dict[tuple[int, ...], dict[int, float]]:
    """A set's nodes and the logarithms of their chances, by the others' moves on the way.

    Nodes behind more of chance's impossible moves than the rest are never believed in.
    """
    paths = {node: list(_upwards(form, node)) for node in members}
    impossible = {node: (chances[path] == 0).sum() for node, path in paths.items()}
    fewest = min(impossible.values())
    histories: dict[tuple[int, ...], dict[int, float]] = collections.defaultdict(dict)
    for node, path in paths.items():
        if impossible[node] == fewest:
            others = (x for x in path if form.movers[form.parents[x]] not in (player, CHANCE))
            history = tuple(sorted(form.move_into[x] for x in others))
            histories[history][node] = sum(math.log(p) for p in chances[path] if p)
    return histories


def _bayes_rule(sets: list[list[tuple[int, tuple[int, ...]]]], count: int) -> np.ndarray:
    """A history's log belief less its moves' log probabilities, against the set's first history.

    Moves that the two share cancel here, in whole numbers, however unlikely they become.
    """
    rows = [np.zeros((0, count))]
    for histories in sets:
        table = np.zeros((len(histories), count))
        for row, (unknown, moves) in zip(table, histories, strict=True):
            row[unknown], row[list(moves)] = 1, -1
        rows.append(table[1:] - table[0])
    return np.concatenate(rows)


def _terms(
    form: TreeForm, beliefs: dict[int, Belief], chances: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, Gather, Gather, Gather, np.ndarray]:
    """One term for each leaf and each move on the way to it."""
    payoffs, nodes, weights, total = [], [], [], 0
    factors: list[list[int]] = []
    by_move: list[list[int]] = [[] for _ in range(sum(form.moves))]
    by_pair = collections.defaultdict(list)
    for leaf, end in enumerate(form.leaves):
        later: list[int] = []
        chance = 1.0
        for node in _upwards(form, end):
            parent, move = form.parents[node], form.move_into[node]
            if belief := beliefs.get(parent):
                for unknown in (*belief.unknowns, *later):
                    by_pair[move, unknown].append(len(factors))
                by_move[move].append(len(factors))
                factors.append([*belief.unknowns, *later])
                payoffs.append(form.movers[parent] * form.n_leaves + leaf)
                nodes.append(form.movers[parent] * len(form.nodes) + parent)
                weights.append(belief.share * chance)
            chance *= chances[node]
            later += [move] if move < len(by_move) else []
            _check_size(0, total := total + 1 + len(later))
    pairs = np.zeros((len(by_move), count), int)
    for place, pair in enumerate(by_pair, 1):
        pairs[pair] = place
    by_pair_place = Gather.of([[], *by_pair.values()])
    gathers = Gather.of(factors), Gather.of(by_move), by_pair_place
    return np.array(payoffs, int), np.array(nodes, int), np.array(weights), *gathers, pairs
