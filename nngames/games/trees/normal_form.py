"""The reduced normal form of a dynamic game. A pure strategy is the list of moves that it makes."""

import collections
import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from nngames.games.shapes import Shape
from nngames.games.single.game import MOST_ACTIONS, check_shape
from nngames.games.trees import values
from nngames.games.trees.form import CHANCE, Role, TreeForm
from nngames.messages.errors import InputError

PureStrategies = list[list[tuple[int, ...]]]  # [player][strategy]


def reduced_shape(form: TreeForm) -> Shape:
    """Each player's number of reduced strategies, found without listing them."""

    def count(role: Role) -> int:
        counts = [1] * (1 + len(role.sets.owners))
        for k in reversed(range(len(role.sets))):
            first = 1 + role.sets.starts[k]
            counts[role.set_sequences[k]] *= sum(counts[first : first + role.sets.sizes[k]])
        return counts[0]

    return tuple(map(count, form.roles))


def reduced_strategies(form: TreeForm) -> PureStrategies:
    """Raises at once if they are too many for a `Game`."""
    shape = reduced_shape(form)
    if max(shape) > MOST_ACTIONS:
        raise InputError(
            f"A player has over {MOST_ACTIONS} reduced strategies, more than a matrix game takes."
        )
    check_shape(shape)
    return list(map(pure_strategies, form.roles))


def pure_strategies(role: Role) -> list[tuple[int, ...]]:
    after: list[list[tuple[int, ...]]] = [[()] for _ in range(1 + len(role.sets.owners))]
    for k in reversed(range(len(role.sets))):
        moves = range(role.sets.starts[k], role.sets.starts[k] + role.sets.sizes[k])
        here = [(move, *rest) for move in moves for rest in after[1 + move]]
        sequence = role.set_sequences[k]
        after[sequence] = [a + b for a, b in itertools.product(here, after[sequence])]
    return [tuple(sorted(moves)) for moves in after[0]]


def allows(role: Role, strategies: list[tuple[int, ...]]) -> np.ndarray:
    """`[strategies, sequences]`: whether a strategy makes all the moves of a sequence."""
    table = np.zeros((len(strategies), 1 + len(role.sets.owners)), bool)
    for row, moves in zip(table, strategies, strict=True):
        row[[0, *(1 + move for move in moves)]] = True
    return table


def _allowing(strategies: list[tuple[int, ...]]) -> dict[int, list[int]]:
    """For each sequence, the strategies that make all its moves."""
    found = collections.defaultdict(list)
    for number, moves in enumerate(strategies):
        for sequence in (0, *(1 + move for move in moves)):
            found[sequence].append(number)
    return found


def _by_sequences(form: TreeForm, payoffs: np.ndarray) -> dict[tuple[int, ...], np.ndarray]:
    """What chance pays after each profile of the players' sequences, with no further move.

    Lotteries are summed from their ends, so that long fractions meet only short ones.
    """
    certain = tuple(np.ones(count, object) for count in form.moves)
    branches = values.branch_probabilities(form, certain)
    reached = values.reach(form, branches)
    totals: dict[tuple[int, ...], Any] = {}
    pays = dict(zip(form.leaves.tolist(), payoffs.T, strict=True))
    a_leaf = {node: leaf for leaf, node in enumerate(pays)}
    for node, parent in reversed(list(enumerate(form.parents.tolist()))):
        if node not in pays:
            continue
        if node and form.movers[parent] == CHANCE:
            pays[parent] = pays.get(parent, 0) + pays.pop(node) * branches[node]
            a_leaf[parent] = a_leaf[node]
        else:
            sequences = tuple(role.leaf_sequences[a_leaf[node]] for role in form.roles)
            totals[sequences] = totals.get(sequences, 0) + pays.pop(node) * reached[node]
    return totals


def payoff_tables(form: TreeForm, payoffs: np.ndarray, strategies: PureStrategies) -> np.ndarray:
    """Fractions `[N, strategies of each]`, summed as whole numbers."""
    earned = _by_sequences(form, payoffs)
    scale = math.lcm(*{value.denominator for total in earned.values() for value in total})
    totals = {
        sequences: np.array([x.numerator * (scale // x.denominator) for x in total], object)
        for sequences, total in earned.items()
    }
    tables = np.zeros((*map(len, strategies), form.n_players), object)
    allowing = list(map(_allowing, strategies))
    for sequences, total in totals.items():
        tables[np.ix_(*(a[s] for a, s in zip(allowing, sequences, strict=True)))] += total
    return np.moveaxis(tables * Fraction(1, scale), -1, 0)
