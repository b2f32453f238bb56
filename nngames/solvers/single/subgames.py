"""The subgames of a tree, and its pure subgame-perfect equilibria in fractions."""

import dataclasses
import functools
import itertools
import math
import operator
from collections.abc import Container, Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from nngames.games.trees import normal_form
from nngames.games.trees.builder import Payoffs
from nngames.games.trees.form import CHANCE, LEAF, Node, TreeForm
from nngames.games.trees.tree import GameTree
from nngames.messages.progress import Heartbeat
from nngames.solvers.single.exact.profiles import is_best_reply

MOST_LISTED = 32
_MOST_PAYOFFS = 64  # Different ones that are kept for a subgame.
_MOST_CELLS = 2**18  # That are examined for a subgame.
_MOST_PLAYERS = 30  # Each takes an axis of an array.


class Part(NamedTuple):
    """The top of a subgame, as a form of its own."""

    form: TreeForm
    ends: list[int]  # The nodes of the whole tree that are its leaves.
    moves: list[np.ndarray]  # For each player, the whole tree's number of each move.


def part_below(form: TreeForm, root: int, stops: Container[int] = ()) -> Part:
    """The subgame at `root`, with the nodes in `stops` as leaves."""
    nodes, ends, at = [], [], root
    sets: list[dict[int, int]] = [{} for _ in range(form.n_players + 1)]
    moves: list[list[int]] = [[] for _ in sets]
    while at < form.ends[root]:
        node = form.nodes[at]
        if node.player == LEAF or (at != root and at in stops):
            nodes.append(Node(LEAF))
            ends.append(at)
            at = int(form.ends[at])
            continue
        if node.info_set not in (known := sets[node.player]):
            known[node.info_set] = len(known)
            moves[node.player] += form.move_into[form.children[at]].tolist()
        nodes.append(node._replace(info_set=known[node.info_set]))
        at += 1
    return Part(
        TreeForm(form.n_players, tuple(nodes)), ends, [np.array(m, int) for m in moves[:-1]]
    )


@dataclasses.dataclass
class _Equilibria:
    """One subgame's equilibria with equal payoffs. Each example is a nested tuple of moves."""

    count: int = 0
    examples: list[Any] = dataclasses.field(default_factory=list)


_ByPayoffs = dict[Payoffs, _Equilibria]


class PerfectEquilibria(NamedTuple):
    listed: list[tuple[list[int], Payoffs]]  # The moves made, among those of all players.
    total: int
    complete: bool  # If not, some were not sought, and `total` counts only those found.


def pure_subgame_perfect(tree: GameTree, beat: Heartbeat) -> PerfectEquilibria:
    """From the last subgame to the first: its top's pure equilibria, given those of the rest."""
    search = _Search(tree)
    for root in reversed(tree.form.subgame_roots):
        beat("Solving the subgames")
        search.solve(root)
    found = search.solved[0]
    by_payoffs = ([(example, payoffs) for example in found[payoffs].examples] for payoffs in found)
    in_turn = filter(None, itertools.chain(*itertools.zip_longest(*by_payoffs)))
    listed = [(_flat(example), pays) for example, pays in itertools.islice(in_turn, MOST_LISTED)]
    return PerfectEquilibria(sorted(listed), sum(e.count for e in found.values()), search.complete)


class _Search:
    def __init__(self, tree: GameTree) -> None:
        self.form, self.complete = tree.form, True
        self.solved: dict[int, _ByPayoffs] = {
            leaf: {tuple(payoffs): _Equilibria(1, [()])}
            for leaf, payoffs in zip(tree.form.leaves.tolist(), tree.payoffs.T, strict=True)
        }

    def solve(self, root: int) -> None:
        node, children = self.form.nodes[root], self.form.children[root]
        if not all(child in self.solved for child in children):
            cases = self._at_once(part_below(self.form, root, self.solved))
        elif node.player == CHANCE:
            cases = self._lottery(node.chances, [self.solved.pop(child) for child in children])
        else:
            cases = self._choice(node, children)
        self.solved[root] = self._gathered(cases)

    def _gathered(self, cases: Iterable[tuple[Payoffs, list[_Equilibria]]]) -> _ByPayoffs:
        """Each case is some payoffs, and independent choices that all lead to them."""
        found: _ByPayoffs = {}
        for payoffs, choices in cases:
            if not (count := math.prod(choice.count for choice in choices)):
                continue
            if payoffs not in found and len(found) == _MOST_PAYOFFS:
                self.complete = False
                break
            same = found.setdefault(payoffs, _Equilibria())
            combined = itertools.product(*(choice.examples for choice in choices))
            same.examples += itertools.islice(combined, MOST_LISTED - len(same.examples))
            same.count += count
        return found

    def _choice(self, node: Node, children: list[int]) -> Iterator[tuple[Payoffs, list[Any]]]:
        """An action is in equilibrium beside any equilibria of the others that pay no more."""
        after = [self.solved.pop(child) for child in children]
        if not all(after):
            return
        least = max(min(payoffs[node.player] for payoffs in options) for options in after)
        no_better: dict[Fraction, tuple[list[_Equilibria], ...]] = {}
        for k, child in enumerate(children):
            for payoffs, chosen in after[k].items():
                if (own := payoffs[node.player]) < least:
                    continue
                if own not in no_better:
                    each = [
                        _either(e for p, e in options.items() if p[node.player] <= own)
                        for options in after
                    ]
                    no_better[own] = _running(each), _running(each[::-1])[::-1]
                move = _Equilibria(1, [int(self.form.move_into[child])])
                before, behind = no_better[own]
                yield payoffs, [move, chosen, before[k], behind[k + 1]]

    def _lottery(
        self, chances: Payoffs, after: list[_ByPayoffs]
    ) -> Iterator[tuple[Payoffs, list[Any]]]:
        """Summed in halves, so that few of the sums are long fractions."""
        if len(after) == 1:
            return ((tuple(chances[0] * x for x in paid), [e]) for paid, e in after[0].items())
        halves = slice(len(after) // 2), slice(len(after) // 2, None)
        first, second = (self._gathered(self._lottery(chances[h], after[h])) for h in halves)
        return (
            (tuple(map(operator.add, a, b)), [first[a], second[b]]) for a in first for b in second
        )

    def _at_once(self, part: Part) -> Iterator[tuple[Payoffs, list[_Equilibria]]]:
        """The pure equilibria of the part's normal form, for each way that play can go on."""
        after = [self.solved.pop(end) for end in part.ends]
        tries = _MOST_CELLS // math.prod(normal_form.reduced_shape(part.form))
        tries = min(tries, _MOST_CELLS // len(part.ends)) * (part.form.n_players <= _MOST_PLAYERS)
        self.complete &= math.prod(map(len, after)) <= tries
        strategies = list(map(normal_form.pure_strategies, part.form.roles)) if tries else []

        @functools.cache
        def in_full(player: int, strategy: int) -> _Equilibria:
            return _running(list(_in_full(part, player, strategies[player][strategy])))[-1]

        for ends in itertools.islice(itertools.product(*after), tries):
            tables = normal_form.payoff_tables(part.form, np.array(ends, object).T, strategies)
            later = _running([options[paid] for options, paid in zip(after, ends, strict=True)])[-1]
            for cell in np.argwhere(is_best_reply(tables).all(0)):
                yield tuple(tables[:, *cell]), [*map(in_full, itertools.count(), cell), later]


def _in_full(part: Part, player: int, moves: tuple[int, ...]) -> Iterator[_Equilibria]:
    """The choices at each set. A reduced strategy leaves free those sets that it rules out."""
    sets = part.form.roles[player].sets
    made = {sets.owners[move]: part.moves[player][[move]] for move in moves}
    for k, actions in enumerate(sets.split(part.moves[player])):
        options = made.get(k, actions).tolist()
        yield _Equilibria(len(options), options)


def _either(choices: Iterable[_Equilibria]) -> _Equilibria:
    listed = list(choices)
    examples = itertools.chain(*(choice.examples for choice in listed))
    return _Equilibria(sum(c.count for c in listed), list(itertools.islice(examples, MOST_LISTED)))


def _running(choices: list[_Equilibria]) -> list[_Equilibria]:
    """The ways to make none of these independent choices, the first, the first two, and so on."""

    def both(first: _Equilibria, second: _Equilibria) -> _Equilibria:
        if second.examples == [()]:  # A leaf.
            return first
        pairs = itertools.product(first.examples, second.examples)
        return _Equilibria(first.count * second.count, list(itertools.islice(pairs, MOST_LISTED)))

    return list(itertools.accumulate(choices, both, initial=_Equilibria(1, [()])))


def _flat(example: Any) -> list[int]:
    moves, waiting = [], [example]
    while waiting:
        if isinstance(item := waiting.pop(), tuple):
            waiting += item
        else:
            moves.append(item)
    return sorted(moves)
