"""A dynamic game as JSON, which is how `play --json` prints it."""

import itertools
from typing import Any

import numpy as np

from nngames.games.single.numbers import in_full, to_fraction
from nngames.games.trees.builder import parse_form
from nngames.games.trees.form import CHANCE
from nngames.games.trees.labels import Labels
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError


def tree_fields(tree: GameTree) -> dict[str, Any]:
    """The game, with its payoffs as strings such as "1/3"."""
    labels = tree.labels

    def sets(player: int) -> list[dict[str, Any]]:
        named = zip(labels.sets[player], labels.actions[player], strict=True)
        return [
            {"number": labels.set_number(player, k), "label": label, "actions": list(actions)}
            for k, (label, actions) in enumerate(named)
        ]

    return {
        "title": tree.title,
        "player_names": list(tree.players),
        "form": str(tree.form),
        "information_sets": list(map(sets, range(tree.form.n_players))),
        "chance_moves": sets(CHANCE),
        "node_names": list(labels.nodes),
        "payoffs": [list(map(in_full, payoffs)) for payoffs in tree.payoffs],
    }


def tree_from_fields(fields: dict[str, Any]) -> GameTree:
    """The inverse of `tree_fields`, from JSON whose numbers are still text."""
    form = parse_form(text := " ".join(str(fields["form"]).split()))
    if str(form) != text:  # Its labels would go to other sets.
        raise _misfit("form", "each player's sets, numbered in the order of their first nodes")
    n = form.n_players
    sizes: list[dict[int, int]] = [{} for _ in range(n + 1)]
    for node in itertools.compress(form.nodes, (node.branches for node in form.nodes)):
        sizes[node.player][node.info_set] = node.branches

    unnamed = [{"actions": [str(a + 1) for a in range(k)]} for k in sizes[CHANCE].values()]
    listed = [*_list(fields, "information_sets", n), fields.get("chance_moves", unnamed)]
    sets = [_sets(given, list(own.values())) for given, own in zip(listed, sizes, strict=True)]
    numbers = tuple(tuple(number for number, _, _ in own) for own in sets[:n])
    labels = Labels(
        str(fields.get("title") or ""),
        _texts(fields, "player_names", n),
        tuple(tuple(label for _, label, _ in own) for own in sets),
        tuple(tuple(actions for _, _, actions in own) for own in sets),
        _texts({"node_names": [""] * len(form.nodes)} | fields, "node_names", len(form.nodes)),
        () if all(own == tuple(range(1, len(own) + 1)) for own in numbers) else numbers,
    )
    rows = (_texts({"payoffs": r}, "payoffs", form.n_leaves) for r in _list(fields, "payoffs", n))
    return GameTree(form, np.array([list(map(to_fraction, row)) for row in rows], object), labels)


def _sets(given: object, sizes: list[int]) -> list[tuple[int, str, tuple[str, ...]]]:
    """The number, the label and the actions of each of one player's information sets."""
    if not isinstance(given, list) or [type(one) for one in given] != [dict] * len(sizes):
        raise _misfit("information_sets", "an object for each set, as chance_moves must")
    numbers = [str(one.get("number", k)).removesuffix(".0") for k, one in enumerate(given, 1)]
    numbers = [number for number in numbers if number.isdecimal() and len(number) < 19]
    if len(set(map(int, numbers))) < len(given):
        raise _misfit("number", "a whole number that the player's other sets do not have")
    return [
        (int(number), str(one.get("label") or ""), _texts(one, "actions", size))
        for number, one, size in zip(numbers, given, sizes, strict=True)
    ]


def _list(fields: dict[str, Any], key: str, length: int) -> list:
    if not isinstance(value := fields.get(key), list) or len(value) != length:
        raise _misfit(key, f"a list of {length:,}")
    return value


def _texts(fields: dict[str, Any], key: str, length: int) -> tuple[str, ...]:
    if not all(isinstance(item, str) for item in _list(fields, key, length)):
        raise _misfit(key, "only strings or numbers")
    return tuple(fields[key])


def _misfit(key: str, expected: str) -> InputError:
    return InputError(f'For this tree, "{key}" must hold {expected}. Correct it.')
