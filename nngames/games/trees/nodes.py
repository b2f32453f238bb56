"""A dynamic game written in Python, as nested calls."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from nngames.games.single.numbers import to_fraction
from nngames.games.trees.builder import TreeBuilder
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError, check_name


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Branching:
    """A node from `move` or `chance`, with all that follows it."""

    player: str | None
    branches: dict[str, Subtree]
    info_set: str | None = None
    probabilities: tuple[object, ...] = ()


Number: TypeAlias = float | Fraction | str
Subtree: TypeAlias = Branching | Sequence[Number]  # The sequence is a leaf's payoffs.


def move(player: str, actions: Mapping[str, Subtree], info_set: str | None = None) -> Branching:
    """A node at which a player chooses, for `game_tree`.

    Args:
        player: The player's name.
        actions: What follows each action: a further node, or a payoff for each player.
        info_set: A label. The player cannot tell apart its nodes that have the same one.

    Returns:
        The node.

    Raises:
        InputError: If `actions` is no dict.
    """
    label = None if info_set is None else str(info_set)
    return Branching(str(player), _by_label(actions, "{'Out': (0, 2), 'In': move(...)}"), label)


def chance(events: Mapping[str, tuple[Number, Subtree]]) -> Branching:
    """A node at which chance chooses, for `game_tree`.

    Args:
        events: Each event's probability, such as 0.1 or "1/3", and what follows it.

    Returns:
        The node.

    Raises:
        InputError: If `events` is no dict of such pairs.
    """
    pairs = _by_label(events, example := "{'Weak': ('1/10', move(...)), 'Strong': ('9/10', ...)}")
    for label, pair in pairs.items():
        if not (isinstance(pair, tuple | list) and len(pair) == 2 and _is_subtree(pair[1])):
            raise InputError(f"Give {label!r} a probability and what follows, as in {example}.")
    branches = {label: pair[1] for label, pair in pairs.items()}
    return Branching(None, branches, None, tuple(pair[0] for pair in pairs.values()))


def game_tree(players: Iterable[str], root: Subtree, title: str = "") -> GameTree:
    """A dynamic game from nested calls of `move` and `chance`.

    Args:
        players: The players' names, in the order of each leaf's payoffs.
        root: The first node. Payoffs are numbers, or strings such as "1/3".
        title: The game's name.

    Returns:
        The game.

    Raises:
        InputError: For imperfect recall, an information set whose nodes differ in their actions,
            probabilities that do not sum to 1, or a tree past the limits. The message gives the
            actions that lead to the node.

    Example:
        >>> from nngames.games import game_tree, move
        >>> reply = move("Incumbent", {"Fight": (-1, -1), "Share": (1, 1)})
        >>> root = move("Entrant", {"Out": (0, 2), "Enter": reply})
        >>> game_tree(["Entrant", "Incumbent"], root).form.moves
        (2, 2)
    """
    if isinstance(players, str) or not isinstance(players, Iterable):
        raise InputError("List the players' names first, as in game_tree(['A', 'B'], move(...)).")
    builder = TreeBuilder(list(map(str, players)), str(title))
    if len(set(builder.players)) < len(builder.players):
        raise InputError("Two players have the same name. Give each its own.")
    waiting: list[tuple[Subtree, tuple[str, ...]]] = [(root, ())]
    while waiting:
        node, history = waiting.pop()
        where = f"after {', '.join(history)}" if history else "at the root"
        try:
            branches = _add(builder, node, where)
        except InputError as error:
            raise InputError(f"{where[0].upper()}{where[1:]}: {error}") from None
        recent = ("…", *history[-6:]) if len(history) > 6 else history
        waiting += [(child, (*recent, label)) for label, child in reversed(branches.items())]
    if builder.rescaled:
        logging.getLogger("nngames").warning("Rescaled rounded probabilities to sum to 1.")
    return builder.tree()


def _add(builder: TreeBuilder, node: Subtree, where: str) -> dict[str, Subtree]:
    """Gives the builder one node, and returns its branches in the order of its information set."""
    if not _is_subtree(node):
        raise InputError(f"{repr(node)[:40]} is no node. Give move(...), chance(...) or payoffs.")
    if not isinstance(node, Branching):
        builder.leaf(tuple(map(to_fraction, node)))
        return {}
    branches = node.branches
    if node.player is None:
        builder.chance(list(branches), node.probabilities)
        return branches
    check_name("player", node.player, builder.players)
    player = builder.players.index(node.player)
    key: Hashable = object() if node.info_set is None else node.info_set
    if (known := builder.known_actions(player, key)) and set(known) == set(branches):
        branches = {action: branches[action] for action in known}
    builder.move(player, key, list(branches), where, node.info_set or "")
    return branches


def _is_subtree(node: object) -> bool:
    return isinstance(node, Branching | tuple | list) or (
        isinstance(node, np.ndarray) and node.ndim == 1
    )


def _by_label(given: Mapping, example: str) -> dict:
    if not isinstance(given, Mapping):
        raise InputError(f"Give the branches as a dict, as in {example}.")
    if len(labelled := {str(label): item for label, item in given.items()}) < len(given):
        raise InputError("Two branches of a node have the same label. Give each its own.")
    return labelled
