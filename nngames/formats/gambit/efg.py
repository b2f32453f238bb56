"""Gambit's .efg format, for dynamic games."""

import dataclasses
import itertools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from nngames.formats.gambit import syntax
from nngames.formats.gambit.syntax import ErrorAtLine, Tokens, quoted
from nngames.games.single.numbers import in_full, to_fraction
from nngames.games.trees.builder import MOST_NODES, TOO_MANY_NODES, Payoffs, TreeBuilder
from nngames.games.trees.form import CHANCE, LEAF
from nngames.games.trees.labels import Labels
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError

_STRING_OR_NODE = re.compile(r'"(?:[^"\\]|\\.)*+"?|\b([cpt])\b', re.DOTALL)


class _Description(NamedTuple):
    """Of an information set, as its first node gave it."""

    label: str
    actions: list[str]
    probabilities: list[str]
    line: int


def parse_efg(text: str) -> tuple[GameTree, tuple[str, ...]]:
    """The game, and notes on what had to be assumed."""
    nodes = (match for match in _STRING_OR_NODE.finditer(text) if match[1])
    if beyond := next(itertools.islice(nodes, MOST_NODES, None), None):  # Quicker than parsing.
        raise ErrorAtLine(text.count("\n", 0, beyond.start()) + 1, TOO_MANY_NODES)
    return syntax.parse(lambda tokens: _Parser(tokens).read(), text)


class _Parser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        tokens.expect("EFG")
        tokens.expect("2")
        tokens.expect("R", "D")
        title = tokens.optional_string() or ""
        self._builder = TreeBuilder(tokens.strings(), title)
        self._comment = tokens.optional_string() or ""
        self._sets: dict[tuple[int, int], _Description] = {}
        self._outcomes: dict[int, tuple[Payoffs, int]] = {}

    def read(self) -> tuple[GameTree, tuple[str, ...]]:
        while not self._builder.is_complete:
            self._node()
        if self._tokens.peek():
            raise InputError(
                f"The tree is complete, and {self._tokens.take('')[:30]!r} follows. Remove the "
                "rest, or add the action that leads to it."
            )
        notes = ("Rescaled rounded probabilities to sum to 1.",) if self._builder.rescaled else ()
        return self._numbered(_with_original_labels(self._builder.tree(), self._comment)), notes

    def _numbered(self, tree: GameTree) -> GameTree:
        """With the file's own numbers for the information sets."""
        numbers: list[list[int]] = [[] for _ in tree.players]
        for player, number in self._sets:
            if player != CHANCE:
                numbers[player].append(number)
        if all(own == list(range(1, len(own) + 1)) for own in numbers):
            return tree
        labels = dataclasses.replace(tree.labels, numbers=tuple(map(tuple, numbers)))
        return dataclasses.replace(tree, labels=labels)

    def _node(self) -> None:
        tokens, builder = self._tokens, self._builder
        kind = tokens.take("another node")
        if kind not in ("c", "p", "t"):
            raise InputError(f"Found {kind[:30]!r} where a node belongs. Start it with c, p or t.")
        line, name = tokens.line(), tokens.optional_string() or ""
        player = {"c": CHANCE, "t": LEAF}.get(kind) or self._player()
        number = 0 if player == LEAF else tokens.count("the number of an information set")
        about = None if player == LEAF else self._description(player, number, line)
        payoffs = self._outcome()
        try:
            if about is None:
                builder.leaf(payoffs, name)
            elif player == CHANCE:
                builder.chance(about.actions, about.probabilities, about.label, payoffs, name)
            else:
                builder.move(
                    player, number, about.actions, f"at line {line}", about.label, payoffs, name
                )
        except InputError as error:
            raise ErrorAtLine(line, error) from None

    def _player(self) -> int:
        number, count = self._tokens.count("a player's number"), len(self._builder.players)
        if not 1 <= number <= count:
            raise InputError(f"There is no player {number}. Use 1 to {count}.")
        return number - 1

    def _description(self, player: int, number: int, line: int) -> _Description:
        """A set that has appeared before may leave it out."""
        tokens, known = self._tokens, self._sets.get((player, number))
        label = tokens.optional_string() or ""
        if tokens.peek() != "{":
            if known is None:
                raise InputError(
                    f'Information set {number} is new. List its actions, as in {{ "L" "R" }}.'
                )
            return known
        about = _Description(label, [], [], line)
        tokens.expect("{")
        while (action := tokens.optional_string()) is not None:
            about.actions.append(action)
            if player == CHANCE:
                if tokens.peek()[:1] in ("}", '"'):
                    raise InputError(f"{action[:30]!r} has no probability. Write one after it.")
                about.probabilities.append(tokens.take("a probability"))
        if tokens.peek() not in ("}", ""):
            raise InputError(f"Found {tokens.take('')[:30]!r} among actions. Put each in quotes.")
        tokens.expect("}")
        first = self._sets.setdefault((player, number), about)
        if player == CHANCE and _events(first) != _events(about):
            raise InputError(
                f"Chance's set {number} has other actions or probabilities here than at line "
                f"{first.line}. Make them the same, or give this node a new number."
            )
        return about

    def _outcome(self) -> Payoffs | None:
        tokens = self._tokens
        number = tokens.count("the number of an outcome, or 0")
        tokens.optional_string()
        if tokens.peek() != "{":
            if number and number not in self._outcomes:
                raise InputError(f"Outcome {number} is new. Give its payoffs, as in {{ 1, 0 }}.")
            return self._outcomes[number][0] if number else None
        tokens.expect("{")
        payoffs = tuple(map(to_fraction, iter(lambda: tokens.take("}"), "}")))
        if not number and any(payoffs):
            raise InputError("Outcome 0 means none, and this one has payoffs. Give it a number.")
        first, line = self._outcomes.setdefault(number, (payoffs, tokens.line()))
        if first != payoffs:
            raise InputError(
                f"Outcome {number} has other payoffs here than at line {line}. Give each outcome "
                "its own number."
            )
        return payoffs


def _events(about: _Description) -> list[tuple[str, object]]:
    return list(zip(about.actions, map(to_fraction, about.probabilities), strict=True))


def to_efg(tree: GameTree) -> str:
    """Labels that Gambit would refuse are mended, and the comment keeps them for `parse_efg`."""
    labels = _for_gambit(tree.labels)
    originals = _texts(tree.labels) if _texts(labels) != _texts(tree.labels) else None
    lines = [
        f"EFG 2 R {quoted(labels.title)} {{ {quoted(*labels.players)} }}",
        quoted(syntax.originals_comment(originals) if originals else ""),
        "",
    ]
    outcomes = enumerate(tree.payoffs.T, 1)
    for node, name in zip(tree.form.nodes, map(quoted, labels.nodes), strict=True):
        if node.player == LEAF:
            number, payoffs = next(outcomes)
            lines.append(f't {name} {number} "" {{ {", ".join(map(in_full, payoffs))} }}')
            continue
        actions = list(map(quoted, labels.actions[node.player][node.info_set]))
        if node.player == CHANCE:
            actions = [f"{action} {p}" for action, p in zip(actions, node.chances, strict=True)]
        start = f"c {name}" if node.player == CHANCE else f"p {name} {node.player + 1}"
        label = quoted(labels.sets[node.player][node.info_set])
        number = tree.labels.set_number(node.player, node.info_set)
        lines.append(f"{start} {number} {label} {{ {' '.join(actions)} }} 0")
    return "\n".join(lines) + "\n"


def _for_gambit(labels: Labels) -> Labels:
    """Gambit 16.7 takes no label twice in one list, and keeps the name Chance for itself."""
    mended = _mended(labels)
    return Labels(
        mended.title,
        syntax.distinct(["Chance", *mended.players])[1:],
        tuple(map(syntax.distinct, mended.sets)),
        tuple(tuple(map(syntax.distinct, sets)) for sets in mended.actions),
        syntax.distinct(mended.nodes),
    )


def _mended(labels: Labels) -> Labels:
    return Labels(*_each(lambda text: text and syntax.mended(text), _texts(labels)))


def _texts(labels: Labels) -> tuple[Any, ...]:
    return labels.title, labels.players, labels.sets, labels.actions, labels.nodes


def _with_original_labels(tree: GameTree, comment: str) -> GameTree:
    """Undoes `_for_gambit`, unless the labels have been edited since."""
    try:
        labels = Labels(*_each(str, syntax.originals(comment)[:5]))
        is_unedited = tree.labels in (_for_gambit(labels), _mended(labels))
    except (ValueError, TypeError, KeyError, RecursionError):
        return tree
    return dataclasses.replace(tree, labels=labels) if is_unedited else tree


def _each(change: Callable[[str], str], texts: Any) -> Any:
    """Nested texts as nested tuples."""
    return change(texts) if isinstance(texts, str) else tuple(_each(change, x) for x in texts)
