"""A dynamic game as a drawing for a notebook, with the root on the left."""

import html
import itertools

import numpy as np

from nngames.games.trees import outline
from nngames.games.trees.form import CHANCE, LEAF, TreeForm
from nngames.games.trees.labels import Labels
from nngames.messages.markup import html_text

_ROW, _LETTER, _MARGIN, _FORK = 30, 7.4, 14, 22  # In pixels.
_LONGEST_LABEL = 40
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")


def to_html(form: TreeForm, payoffs: np.ndarray, labels: Labels) -> str:
    """A branch has its action above it, and its next player below. Dashes join a set's nodes."""
    shown = outline.shown_nodes(form)
    texts = {node: outline.node_text(form, payoffs, labels, node) for node in shown}
    actions = {node: outline.branch_text(form, labels, node) if node else "" for node in shown}
    places = _places(form, shown, texts, actions)
    parts, right = _set_links(form, places), 0.0
    for node, (x, y) in places.items():
        if node:
            from_x, from_y = places[form.parents[node]]
            path = f"M{from_x:.0f} {from_y:.0f}L{from_x + _FORK:.0f} {y:.0f}H{x:.0f}"
            parts.append(f'<path d="{path}" fill="none" stroke="#888"/>')
            colour = _colour(form.movers[form.parents[node]])
            parts.append(_text(actions[node], from_x + _FORK + 3, y - 4, colour))
        if form.movers[node] == LEAF:
            parts.append(_text(texts[node], x + 6, y + 4, "currentColor"))
            right = max(right, x + 6 + _width(texts[node]))
    for node in (node for node in shown if form.movers[node] != LEAF):
        (x, y), colour = places[node], _colour(form.movers[node])
        parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4" fill="{colour}"/>')
        parts.append(_text(texts[node], x - 8, y + 14, colour, ' text-anchor="end"'))
        if form.children[node][0] not in shown:
            parts.append(_text("…", x + 8, y + 4, "currentColor"))
        right = max(right, x + 24)
    bottom = max(y for _, y in places.values())
    size = f'width="{right + _MARGIN:.0f}" height="{bottom + _ROW:.0f}"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="12">'
    caption = html_text(f"{outline.heading(form, labels)}. {outline.left_out(form, shown)}".strip())
    style = 'class="tex2jax_ignore" style="overflow-x:auto"'
    return f"<div {style}><p>{caption}</p>{svg}{''.join(parts)}</svg></div>"


def _places(
    form: TreeForm, shown: dict[int, int], texts: dict[int, str], actions: dict[int, str]
) -> dict[int, tuple[float, float]]:
    """A column is as wide as its longest label, and a node lies midway between its children."""
    widths = [0.0] * (max(shown.values()) + 1)
    for node, depth in shown.items():
        name = _width(texts[node]) if form.movers[node] != LEAF else 0
        widths[depth] = max(widths[depth], name + 2, _width(actions[node]))
    columns = list(itertools.accumulate(width + _FORK + _MARGIN for width in widths))
    below = {node: [child for child in form.children[node] if child in shown] for node in shown}
    heights = {node: _ROW * (i + 0.7) for i, node in enumerate(n for n in shown if not below[n])}
    for node in reversed(shown):
        if below[node]:
            heights[node] = (heights[below[node][0]] + heights[below[node][-1]]) / 2
    return {node: (columns[depth] - _FORK, heights[node]) for node, depth in shown.items()}


def _set_links(form: TreeForm, places: dict[int, tuple[float, float]]) -> list[str]:
    links = []
    for player, role in enumerate(form.roles):
        for members in role.members.split(role.nodes):
            for (x, y), (to_x, to_y) in itertools.pairwise(
                places[n] for n in members if n in places
            ):
                bend = f"{(x + to_x) / 2 + 10 + abs(to_y - y) / 12:.0f} {(y + to_y) / 2:.0f}"
                links.append(
                    f'<path d="M{x:.0f} {y:.0f}Q{bend} {to_x:.0f} {to_y:.0f}" fill="none" '
                    f'stroke="{_colour(player)}" stroke-dasharray="4 3" opacity="0.6"/>'
                )
    return links


def _text(text: str, x: float, y: float, colour: str, more: str = "") -> str:
    short = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
    return f'<text x="{x:.0f}" y="{y:.0f}" fill="{colour}"{more}>{html.escape(short)}</text>'


def _width(text: str) -> float:
    return _LETTER * min(len(text), _LONGEST_LABEL)


def _colour(player: int) -> str:
    return "#888" if player == CHANCE else _COLOURS[player % len(_COLOURS)]
