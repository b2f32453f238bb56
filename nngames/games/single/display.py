"""A game as tables: one for two players, and one for each action of any further players."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Protocol

import numpy as np

from nngames.games.shapes import Shape, shape_name
from nngames.games.single.names import seats
from nngames.messages.markup import aligned, escape_latex, html_table, printable

_MOST_SHOWN_ACTIONS = 16


class Labelled(Protocol):
    """What this file needs of a `Game`, which imports it."""

    @property
    def payoffs(self) -> np.ndarray: ...
    @property
    def actions(self) -> tuple[tuple[str, ...], ...]: ...
    @property
    def players(self) -> tuple[str, ...]: ...
    @property
    def title(self) -> str: ...
    @property
    def shape(self) -> Shape: ...


def to_text(game: Labelled) -> str:
    shown = _tables(game, printable, ", ".join, str) if _is_small(game) else ()
    tables = (f"{heading}\n{aligned(lines)}".lstrip("\n") for heading, lines in shown)
    order = [f"# {line}" for line in _payoff_order(game, printable)]
    return "\n\n".join([printable(_heading(game)), *order, *tables])


def to_html(game: Labelled) -> str:
    if not _is_small(game):
        return html_table([], _heading(game))
    tables = _tables(game, str, ", ".join, str)
    return "".join(html_table(lines, heading or game.title) for heading, lines in tables)


def to_latex(game: Labelled) -> str:
    """A `tabular` for each table. It needs no package."""
    tables = [f"{line}\n" for line in _payoff_order(game, escape_latex)]
    for heading, lines in _tables(game, escape_latex, lambda cell: f"${', '.join(cell)}$", _maths):
        lines[0][0] = r" \textbackslash{} ".join(map(escape_latex, game.players[:2]))
        columns = len(lines[0])
        above = [rf"\multicolumn{{{columns}}}{{l}}{{{heading}}} \\"] if heading else []
        header, *rows = (" & ".join(line) + r" \\" for line in lines)
        begin = rf"\begin{{tabular}}{{l|{'c' * (columns - 1)}}}"
        tables.append("\n".join([begin, *above, header, r"\hline", *rows, "\\end{tabular}\n"]))
    return "\n".join(tables)


def _tables(
    game: Labelled,
    text: Callable[[str], str],
    cell: Callable[[Iterator[str]], str],
    number: Callable[[Fraction], str],
) -> Iterator[tuple[str, list[list[str]]]]:
    names, actions = (
        list(map(text, game.players)),
        [list(map(text, labels)) for labels in game.actions],
    )
    for further in np.ndindex(game.shape[2:]):
        chosen = zip(names[2:], actions[2:], further, strict=True)
        cells = np.moveaxis(game.payoffs[..., *further], 0, -1)
        rows = [
            [label, *(cell(map(number, payoffs)) for payoffs in row)]
            for label, row in zip(actions[0], cells, strict=True)
        ]
        heading = "; ".join(f"{name}: {labels[i]}" for name, labels, i in chosen)
        yield heading, [[" \\ ".join(names[:2]), *actions[1]], *rows]


def _payoff_order(game: Labelled, text: Callable[[str], str]) -> list[str]:
    """A line that gives the payoffs' order, where the players' names suggest another."""
    in_order = seats(game.players) == list(range(len(game.players)))
    return [] if in_order else [f"Payoffs: ({', '.join(map(text, game.players))})"]


def _heading(game: Labelled) -> str:
    size = shape_name(game.shape, "×")
    return f"{game.title} ({size})" if game.title else f"A {size} game"


def _is_small(game: Labelled) -> bool:
    return max(*game.shape[:2], math.prod(game.shape[2:]) // 2) <= _MOST_SHOWN_ACTIONS


def _maths(value: Fraction) -> str:
    if value.denominator == 1:
        return str(value)
    return rf"{'-' if value < 0 else ''}\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"
