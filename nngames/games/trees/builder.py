"""Checks and assembles a dynamic game from its nodes, depth first, whatever their source."""

import dataclasses
import functools
import re
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nngames.games.single.numbers import to_fraction
from nngames.games.trees.form import CHANCE, LEAF, Node, TreeForm
from nngames.games.trees.labels import Labels
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError

MOST_NODES = 50_000
MOST_DEPTH = 5_000
MOST_TREE_PLAYERS = 100
TOO_MANY_NODES = f"The tree has over {MOST_NODES:,} nodes. Use a smaller one."
_MOST_ROUNDING = Fraction(2, 100)
_MOST_BITS = 100_000  # Of the denominators of all chance moves on one path.

Payoffs = tuple[Fraction, ...]


class _History(NamedTuple):
    """What the path to a node has decided."""

    depth: int
    last_moves: tuple[tuple[int, int] | None, ...]  # Each player's set and action.
    earned: Payoffs | None
    bits: int


@dataclasses.dataclass(frozen=True)
class _InformationSet:
    number: int
    label: str
    actions: tuple[str, ...]
    last_move: tuple[int, int] | None
    where: str


class TreeBuilder:
    """Takes nodes until `is_complete`. `where` says, for messages, where a node was written."""

    def __init__(self, players: Sequence[str], title: str = "") -> None:
        if not 1 <= len(players) <= MOST_TREE_PLAYERS:
            raise InputError(
                f"A tree has from 1 to {MOST_TREE_PLAYERS} players, not {len(players)}."
            )
        self.players = tuple(name or f"Player {i}" for i, name in enumerate(players, 1))
        self.rescaled = 0  # Chance nodes whose rounded probabilities were made to sum to 1.
        self._title = title
        self._nodes: list[Node] = []
        self._names: list[str] = []
        self._payoffs: list[Payoffs] = []
        self._sets: list[dict[Hashable, _InformationSet]] = [{} for _ in range(len(players) + 1)]
        self._waiting = [_History(0, (None,) * len(players), None, 0)]

    @property
    def is_complete(self) -> bool:
        return not self._waiting

    def known_actions(self, player: int, key: Hashable) -> tuple[str, ...] | None:
        """The actions of an information set that has appeared before."""
        return known.actions if (known := self._sets[player].get(key)) else None

    def leaf(self, payoffs: Payoffs | None, name: str = "") -> None:
        earned = self._enter(Node(LEAF), payoffs, name).earned
        self._payoffs.append(earned or (Fraction(0),) * len(self.players))

    def chance(
        self,
        actions: Sequence[str],
        probabilities: Sequence[object],
        label: str = "",
        payoffs: Payoffs | None = None,
        name: str = "",
    ) -> None:
        sets, actions = self._sets[CHANCE], _named(actions)
        chances = self._distribution(probabilities)
        history = self._enter(Node(CHANCE, len(sets), len(actions), chances), payoffs, name)
        sets[len(sets)] = _InformationSet(len(sets), label, actions, None, "")
        bits = history.bits + max(p.denominator for p in chances).bit_length()
        if bits > _MOST_BITS:
            raise InputError("The probabilities on this path have too many digits. Round them.")
        self._waiting += [history._replace(depth=history.depth + 1, bits=bits)] * len(actions)

    def move(
        self,
        player: int,
        key: Hashable,
        actions: Sequence[str],
        where: str,
        label: str = "",
        payoffs: Payoffs | None = None,
        name: str = "",
    ) -> None:
        """Nodes of one player with the same `key` form an information set."""
        sets, last = self._sets[player], self._waiting[-1].last_moves
        new = _InformationSet(len(sets), label, _named(actions), last[player], where)
        known = sets.setdefault(key, new)
        if known.actions != new.actions:
            raise InputError(
                f"{self.players[player]} has the actions {_listed(new.actions)} here, and "
                f"{_listed(known.actions)} {known.where}, in the same information set. Give all "
                "its nodes the same actions."
            )
        if known.last_move != new.last_move:
            raise InputError(
                f"The game has imperfect recall: {self.players[player]} has made other moves on "
                f"the way here than {known.where}, in the same information set. Put the two nodes "
                "in different sets."
            )
        history = self._enter(Node(player, known.number, len(actions)), payoffs, name)
        for action in reversed(range(len(actions))):
            moves = (*last[:player], (known.number, action), *last[player + 1 :])
            self._waiting.append(history._replace(depth=history.depth + 1, last_moves=moves))

    def tree(self) -> GameTree:
        sets = [list(by_key.values()) for by_key in self._sets]
        labels = Labels(
            self._title,
            self.players,
            tuple(tuple(one.label for one in listed) for listed in sets),
            tuple(tuple(one.actions for one in listed) for listed in sets),
            tuple(self._names),
        )
        form = TreeForm(len(self.players), tuple(self._nodes))
        return GameTree(form, np.array(self._payoffs, object).T, labels)

    def _enter(self, node: Node, payoffs: Payoffs | None, name: str) -> _History:
        history = self._waiting.pop()
        if len(self._nodes) + len(self._waiting) + node.branches >= MOST_NODES:
            raise InputError(TOO_MANY_NODES)
        if node.branches and history.depth == MOST_DEPTH:
            raise InputError(f"A path has over {MOST_DEPTH:,} moves. Use a shorter one.")
        self._nodes.append(node)
        self._names.append(name)
        if payoffs is None:
            return history
        if len(payoffs) != len(self.players):
            raise InputError(
                f"An outcome has {len(payoffs)} payoffs. Give one for each of the "
                f"{len(self.players)} players."
            )
        if history.earned:
            payoffs = tuple(a + b for a, b in zip(history.earned, payoffs, strict=True))
        return history._replace(earned=payoffs)

    def _distribution(self, probabilities: Sequence[object]) -> tuple[Fraction, ...]:
        """Decimals of two places or more may miss 1 by their rounding."""
        chances = tuple(map(to_fraction, probabilities))
        if min(chances) < 0:
            raise InputError(f"A probability is {min(chances)}. Give one of at least 0.")
        if not (miss := abs((total := sum(chances, Fraction(0))) - 1)):
            return chances
        decimals = (re.fullmatch(r"\+?0?\.(\d{2,})", str(p).strip()) for p in probabilities)
        rounding = sum(Fraction(1, 2 * 10 ** len(match[1])) for match in decimals if match)
        is_typed = miss > 1e-12  # Rather than computed in floating point.
        if not rounding or (is_typed and (miss >= rounding or miss > _MOST_ROUNDING)):
            raise InputError(
                f"The probabilities of a chance move sum to {float(total):.15g}. Make them sum to "
                "1, with fractions such as 1/3 if need be."
            )
        self.rescaled += is_typed
        return tuple(p / total for p in chances)


def _named(actions: Sequence[str]) -> tuple[str, ...]:
    if not actions:
        raise InputError("A node has no actions. Give it one or more, or make it a leaf.")
    return tuple(action or str(i) for i, action in enumerate(actions, 1))


def _listed(actions: Sequence[str]) -> str:
    return ", ".join(repr(action[:20]) for action in actions[:6]) + (", …" if actions[6:] else "")


_FORM = re.compile(r"(\d{1,3}) players: (.+)", re.ASCII)
_NODE = re.compile(r"t|c\(([\d/,]+)\)|([1-9]\d{0,2})\.(\d{1,6})\((\d{1,5})\)", re.ASCII)


def is_form_text(text: str) -> bool:
    return _FORM.fullmatch(text) is not None


@functools.lru_cache(maxsize=16)
def parse_form(text: str) -> TreeForm:
    """The inverse of a form's `str`."""
    damaged = InputError(f"{text[:40]!r} is no form of a tree. Give an .efg file in its place.")
    if not (whole := _FORM.fullmatch(text)):
        raise damaged
    builder = TreeBuilder([""] * int(whole[1]))
    for number, word in enumerate(whole[2].split(), 1):
        node = _NODE.fullmatch(word)
        if not node or builder.is_complete or int(node[2] or 0) > len(builder.players):
            raise damaged
        if node[1]:
            builder.chance([""] * (node[1].count(",") + 1), node[1].split(","))
        elif node[2]:
            builder.move(int(node[2]) - 1, node[3], [""] * int(node[4]), f"at node {number}")
        else:
            builder.leaf(None)
    if not builder.is_complete:
        raise damaged
    return builder.tree().form
