"""The form of a dynamic game: its tree without payoffs or labels, and tables of indices into it.

Nodes are numbered depth first. A *move* is an action at an information set. Each player's moves lie
side by side, set after set in order of first appearance. Chance counts as a last player, with a set
for each of its nodes.
"""

from __future__ import annotations

import dataclasses
import functools
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nngames.games.groups import Groups, indices
from nngames.games.shapes import Shape

CHANCE, LEAF = -1, -2


class Node(NamedTuple):
    player: int  # Counted from 0, or CHANCE or LEAF.
    info_set: int = 0  # Among its player's.
    branches: int = 0
    chances: tuple[Fraction, ...] = ()


class Role(NamedTuple):
    """One player's part in a form. A *sequence* is 0 before any own move, or else 1 + the last."""

    sets: Groups  # Its moves, by information set.
    nodes: np.ndarray  # Where it moves, set after set...
    members: Groups  # ...and those by information set.
    set_sequences: np.ndarray  # [sets]; the sequence that leads to each.
    leaf_sequences: np.ndarray  # [leaves]
    is_own: np.ndarray  # [nodes]; whether its move leads into the node.
    successors: np.ndarray  # Those nodes, move after move.


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class TreeForm:
    """A game tree without its payoffs and labels. Take it from a `GameTree`'s `form`.

    Two forms are equal if their nodes, information sets and chance probabilities are. `str` gives
    the text that runs and weights store. `n_leaves` is the number of payoffs of each player, and
    `moves` the length of each player's strategy.

    Attributes:
        n_players: The number of players, not counting chance.
        nodes: The nodes, depth first.

    Example:
        >>> form = nngames.read_game("entry").form
        >>> str(form), form.n_leaves, form.moves
        ('2 players: 1.1(2) t 2.1(2) t t', 3, (2, 2))
    """

    n_players: int
    nodes: tuple[Node, ...]

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<TreeForm: {self.n_players} players, {self.n_leaves} leaves, moves {self.moves}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TreeForm) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[type, tuple[int, tuple[Node, ...]]]:
        return TreeForm, (self.n_players, self.nodes)  # Without the cached tables.

    @functools.cached_property
    def _text(self) -> str:
        def word(node: Node) -> str:
            if node.player == CHANCE:
                return f"c({','.join(map(str, node.chances))})"
            own = f"{node.player + 1}.{node.info_set + 1}({node.branches})"
            return "t" if node.player == LEAF else own

        return " ".join([f"{self.n_players} players:", *map(word, self.nodes)])

    @property
    def n_leaves(self) -> int:
        return len(self.leaves)

    @functools.cached_property
    def moves(self) -> Shape:
        return tuple(map(sum, self._set_sizes[:-1]))

    @property
    def has_perfect_information(self) -> bool:
        return sum(map(len, self._set_sizes)) == len(self.inner)

    def seen_by(self, player: int) -> TreeForm:
        """The same form with the players renumbered in a circle, so that `player` is first."""
        return _rotated(self, player) if player else self

    @functools.cached_property
    def movers(self) -> np.ndarray:
        """Each node's player, or CHANCE or LEAF."""
        return indices([node.player for node in self.nodes])

    @functools.cached_property
    def leaves(self) -> np.ndarray:
        return indices(np.flatnonzero(self.movers == LEAF))

    @functools.cached_property
    def inner(self) -> np.ndarray:
        return indices(np.flatnonzero(self.movers != LEAF))

    @functools.cached_property
    def parents(self) -> np.ndarray:
        """The root is its own parent."""
        parents, waiting = [], [0]
        for number, node in enumerate(self.nodes):
            parents.append(waiting.pop())
            waiting += [number] * node.branches
        return indices(parents)

    @functools.cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.nodes]
        for child, parent in enumerate(self.parents[1:].tolist(), 1):
            children[parent].append(child)
        return children

    @functools.cached_property
    def ends(self) -> np.ndarray:
        """The nodes below a node are those after it, and before its end."""
        ends = list(range(1, len(self.nodes) + 1))
        for node in self.inner[::-1].tolist():
            ends[node] = ends[self.children[node][-1]]
        return np.array(ends)

    @functools.cached_property
    def chances(self) -> np.ndarray:
        """Chance's strategy, in fractions."""
        return np.array([p for node in self.nodes for p in node.chances], object)

    @functools.cached_property
    def chance_sets(self) -> Groups:
        return Groups(self._set_sizes[CHANCE])

    @functools.cached_property
    def move_into(self) -> np.ndarray:
        """The move into each node, among those of all players and chance. The root's is last."""
        firsts = np.cumsum([0, *map(sum, self._set_sizes)])
        starts = [f + Groups(s).starts for f, s in zip(firsts, self._set_sizes, strict=False)]
        moves = [firsts[-1]] * len(self.nodes)
        for node, children in zip(self.nodes, self.children, strict=True):
            if children:
                for move, child in enumerate(children, starts[node.player][node.info_set]):
                    moves[child] = move
        return indices(moves)

    @functools.cached_property
    def roles(self) -> tuple[Role, ...]:
        return tuple(map(self._role, range(self.n_players)))

    @functools.cached_property
    def subgame_roots(self) -> tuple[int, ...]:
        """The inner nodes below which no information set has a node elsewhere."""
        first, last = list(range(len(self.nodes))), list(range(len(self.nodes)))
        for role in self.roles:
            for members in role.members.split(role.nodes.tolist()):
                for node in members:
                    first[node], last[node] = members[0], members[-1]
        for node, parent in reversed(list(enumerate(self.parents.tolist()))):
            first[parent] = min(first[parent], first[node])
            last[parent] = max(last[parent], last[node])
        return tuple(n for n in self.inner.tolist() if first[n] == n and last[n] < self.ends[n])

    @functools.cached_property
    def _set_sizes(self) -> list[list[int]]:
        sizes: list[list[int]] = [[] for _ in range(self.n_players + 1)]
        for node in self.nodes:
            if node.branches and node.info_set == len(sizes[node.player]):
                sizes[node.player].append(node.branches)
        return sizes

    def _role(self, player: int) -> Role:
        nodes = np.flatnonzero(self.movers == player)
        sets = np.array([self.nodes[node].info_set for node in nodes], int)
        nodes, members = indices(nodes[sets.argsort(kind="stable")]), Groups(np.bincount(sets))
        is_own = self.movers[self.parents] == player
        is_own[0] = False
        sequences = np.zeros(len(self.nodes), np.int32)
        own = np.flatnonzero(is_own)
        made = 1 + self.move_into[own] - sum(self.moves[:player])
        for node, end, move in zip(*(x.tolist() for x in (own, self.ends[own], made)), strict=True):
            sequences[node:end] = move
        leading = sequences[nodes[members.starts]]
        successors = indices(own)[made.argsort(kind="stable")]
        moves = Groups(self._set_sizes[player])
        return Role(moves, nodes, members, leading, sequences[self.leaves], is_own, successors)


@functools.lru_cache(maxsize=64)
def _rotated(form: TreeForm, first: int) -> TreeForm:
    n = form.n_players
    nodes = (x._replace(player=(x.player - first) % n) if x.player >= 0 else x for x in form.nodes)
    return TreeForm(n, tuple(nodes))
