"""The arrangement with one profile to a line: each player's action, and then each one's payoff."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nngames.errors import InputError
from nngames.formats import cells
from nngames.formats.grid import Cell, Grid, Reading, Row, joined, label
from nngames.games.game import Game, check_shape
from nngames.games.shapes import MOST_PLAYERS

_PAYOFF_HEADING = re.compile(
    r"payoff|utilit|profit|^(u|pi)[_ ]?(\d|row|col\w*|[a-z])$", re.IGNORECASE
)


_DECIMAL = re.compile(r"[-−]?\d+,\d+")


class _Line(NamedTuple):
    row: Row
    actions: tuple[str, ...]
    payoffs: Sequence[Cell]
    looseness: int  # Of what parts the actions: cells, commas or single spaces.


def one_profile_to_a_line(grid: Grid) -> Reading | None:
    """`None` if the grid does not look like this arrangement. If it does, no other is tried."""
    rows = [row for row in grid.rows if row.cells]
    last = [line for row in rows[-3:] for line in _splits(row)]
    if not last:
        return None
    model = min(last, key=lambda line: (line.looseness, -len(line.actions)))
    n = len(model.actions)
    lines = [next((line for line in _splits(row) if len(line.actions) == n), None) for row in rows]
    named = [i for i, row in enumerate(rows[:9]) if _names_payoffs(_headings(row, model))]
    start = named[0] + 1 if named else next(i for i, line in enumerate(lines) if line)
    above, body = rows[:start], [line for line in lines[start:] if line]
    heads = _headings(above[-1], model) if above else []
    labelled_columns = above and not heads and len(joined(above[-1].cells)) > 1
    if not body or not (named or (not labelled_columns and _looks_like_profiles(body, heads))):
        return None

    titles = above[:-1] if heads else above
    strays = [row for row, line in zip(rows[start:], lines[start:], strict=True) if line is None]
    for row in [*(row for row in titles if not heads and row.cells[-1].payoffs), *strays][:1]:
        bad = [cell.text for cell in row.cells[-len(model.payoffs) :] if not cell.payoffs]
        cause = (cells.damage(bad[-1]) or f"{bad[-1][:40]!r} is no number.") + " " if bad else ""
        raise InputError(f"Line {row.line}: {cause}Give {n} actions and then {n} payoffs.")
    actions = _actions(body)
    check_shape(tuple(map(len, actions)))
    names = [re.sub(r"(?i)^(row|col|column)$", "", label(head)) for head in heads[:n]]
    title = grid.title or "".join(row.text for row in titles[:1])
    return Reading(Game.from_payoffs(_payoffs(body, actions), actions, names, title))


def _looks_like_profiles(body: list[_Line], heads: list[str]) -> bool:
    """Whether lines are profiles by their form alone: each player's actions vary and recur."""
    actions, count = _actions(body), len({line.actions for line in body})
    missing = math.prod(map(len, actions)) - count
    if not all(1 < len(own) < len(body) for own in actions):
        return False
    if any(cell.payoffs[1:] for line in body for cell in line.payoffs[:-1]):
        return False  # Pairs that a spreadsheet has damaged look the same as decimal commas.
    numeric = [all(map(cells.payoffs, own)) for own in actions]
    if all(numeric) and not heads:
        if not missing and count == len(body):
            raise InputError(
                f"Line {body[0].row.line}: This could be one zero-sum matrix, or one profile to a "
                "line. Put a line of headings above it, such as row,column,u1,u2."
            )
        return False
    faint = all(numeric[1:]) or any(line.looseness for line in body)
    return not faint or (count > 2 and missing <= 1)


def _actions(body: list[_Line]) -> list[list[str]]:
    return [list(dict.fromkeys(own)) for own in zip(*(line.actions for line in body), strict=True)]


def _headings(row: Row, model: _Line) -> list[str]:
    """A line's headings, if it has one for each action and each cell of payoffs."""
    whole, count = joined(row.cells), len(model.actions) + len(model.payoffs)
    for way in (whole, row.cells if len(whole) == 1 else ()):
        if len(way) == count:
            return [cell.text for cell in way]
    return []


def _names_payoffs(heads: list[str]) -> bool:
    return bool(
        heads and _PAYOFF_HEADING.search(heads[-1]) and not _PAYOFF_HEADING.search(heads[0])
    )


def _splits(row: Row) -> Iterator[_Line]:
    """The ways to read a row as equally many actions and payoffs."""
    filled = [cell for cell in row.cells if cell.text not in ("->", "→", ":", "=", "=>")]
    filled = list(itertools.dropwhile(lambda cell: not cell.text, filled))
    if not filled or len(filled) > 10 * MOST_PLAYERS or not all(cell.text for cell in filled):
        return
    numbers = len(list(itertools.takewhile(_is_one_number, reversed(filled))))
    options = [(n, n) for n in range(min(numbers, MOST_PLAYERS), 1, -1)]
    if len(filled[-1].payoffs) > 1 and len(filled) > 1 and not filled[-2].payoffs[1:]:
        options.append((len(filled[-1].payoffs), 1))
    for n, count in options:
        margin = filled[:-count]
        whole = [cell.text for cell in joined(margin)]
        listed = re.split(r"\s*,\s*", label(whole[0]).strip("()[]")) if len(whole) == 1 else []
        words = [cell.text for cell in margin] if len(whole) == 1 else []
        for looseness, way in enumerate((whole, listed, words)):
            if len(way) == n:
                yield _Line(row, tuple(map(label, way)), filled[-count:], looseness)


def _is_one_number(cell: Cell) -> bool:
    """In a column of single payoffs, a comma can only be decimal."""
    return len(cell.payoffs) == 1 or (
        bool(cell.payoffs) and _DECIMAL.fullmatch(cell.text) is not None
    )


def _payoffs(body: list[_Line], actions: list[list[str]]) -> np.ndarray:
    places = [{action: i for i, action in enumerate(own)} for own in actions]
    table = np.full((*map(len, actions), len(actions)), None, object)
    for row, profile, payoffs, _ in body:
        at = tuple(place[action] for place, action in zip(places, profile, strict=True))
        if table[at][0] is not None:
            raise InputError(
                f"Line {row.line}: The profile {', '.join(profile)} appears twice. Remove one."
            )
        if len(payoffs) > 1:
            payoffs = [Cell("; ".join(",".join(cell.payoffs) for cell in payoffs), 0)]
        table[at] = row.values(payoffs[0])
    for at in np.ndindex(table.shape[:-1]):
        if table[at][0] is None:
            profile = tuple(own[i] for own, i in zip(actions, at, strict=True))
            raise InputError(
                f"Line {body[-1].row.line}: The profile {', '.join(profile)} is missing. "
                "Add it, or correct an action's spelling."
            )
    return np.moveaxis(table, -1, 0)
