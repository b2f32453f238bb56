"""A dynamic game as indented text, and the part of a large one that is worth showing."""

import numpy as np

from nngames.games.single import numbers
from nngames.games.trees.form import CHANCE, LEAF, TreeForm
from nngames.games.trees.labels import Labels
from nngames.messages.markup import printable

_MOST_NODES = 100
_MOST_LEVELS = 12


def heading(form: TreeForm, labels: Labels) -> str:
    size = f"{counted(form.n_players, 'player')}, {counted(form.n_leaves, 'leaf', 'leaves')}"
    return f"{printable(labels.title) or 'A game tree'} ({size})"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shown_nodes(form: TreeForm) -> dict[int, int]:
    """The depth of each node that is shown, depth first: the top levels, as far as they fit."""
    depths, level = {0: 0}, [0]
    for depth in range(1, _MOST_LEVELS + 1):
        level = [child for node in level for child in form.children[node]]
        if depth > 1 and len(depths) + len(level) > _MOST_NODES:
            break
        level = level[:_MOST_NODES]
        depths |= dict.fromkeys(level, depth)
    return dict(sorted(depths.items()))


def left_out(form: TreeForm, shown: dict[int, int]) -> str:
    hidden = len(form.nodes) - len(shown)
    return f"Not shown: {hidden:,} of the {len(form.nodes):,} nodes." if hidden else ""


def branch_text(form: TreeForm, labels: Labels, node: int) -> str:
    """The action that leads into a node, with its probability if chance takes it."""
    parent, action = form.parents[node], labels.action_into(form, node)
    if form.movers[parent] == CHANCE:
        action += f" ({form.nodes[parent].chances[form.children[parent].index(node)]})"
    return printable(action)


def node_text(form: TreeForm, payoffs: np.ndarray, labels: Labels, node: int) -> str:
    """A leaf's payoffs, or who moves."""
    if form.movers[node] == LEAF:
        return ", ".join(map(numbers.shown, payoffs[:, form.leaves.searchsorted(node)]))
    return printable(labels.set_name(*form.nodes[node][:2]))


def to_text(form: TreeForm, payoffs: np.ndarray, labels: Labels) -> str:
    shown, lines, indents = shown_nodes(form), [], {0: ""}
    for node in shown:
        text, parent = node_text(form, payoffs, labels, node), form.parents[node]
        if node:
            is_last = form.children[parent][-1] == node
            arrow = ": " if form.movers[node] == LEAF else " → "
            branch = ("└─ " if is_last else "├─ ") + branch_text(form, labels, node)
            text = indents[parent] + branch + arrow + text
            indents[node] = indents[parent] + ("   " if is_last else "│  ")
        is_cut = any(child not in shown for child in form.children[node][:1])
        lines.append(f"{text} …" if is_cut else text)
    return "\n".join([heading(form, labels), "", *lines, left_out(form, shown)]).rstrip("\n")
