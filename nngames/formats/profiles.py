"""The arrangement with one profile to a line: each player's action, and then each one's payoff."""

import itertools
import math
import re
from collections.abc import Sequence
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


class _Line(NamedTuple):
    row: Row
    actions: tuple[str, ...]
    payoffs: Sequence[Cell]


def one_profile_to_a_line(grid: Grid) -> Reading | None:
    """`None` if the grid does not look like this arrangement. If it does, no other is tried."""
    rows = [row for row in grid.rows if row.cells]
    lines = [_split(row) for row in rows[-3:]]
    n = max((len(line.actions) for line in lines if line), default=0)
    if not n:
        return None
    lines = [line if (line := _split(row)) and len(line.actions) == n else None for row in rows]
    first = next(i for i, line in enumerate(lines) if line)
    above, body = rows[:first], [line for line in lines if line]
    heads = _headings(above[-1], n) if above else []
    says_so = bool(
        heads and _PAYOFF_HEADING.search(heads[-1]) and not _PAYOFF_HEADING.search(heads[0])
    )
    actions = [
        list(dict.fromkeys(own)) for own in zip(*(line.actions for line in body), strict=True)
    ]
    profiles = {line.actions for line in body}
    varied = all(1 < len(own) < len(body) for own in actions)
    whole = (
        len(profiles) == len(body) == math.prod(map(len, actions))
        and len(body) == len(rows) - first
    )
    numeric = all(cells.payoffs(action) for own in actions[1:] for action in own)
    labelled_columns = above and not heads and len(joined(above[-1].cells)) > 1
    if not says_so and (
        labelled_columns
        or not varied
        or (numeric and not whole and not _nearly_whole(actions, profiles))
    ):
        return None

    if numeric and not heads and all(cells.payoffs(action) for action in actions[0]):
        if not whole:
            return None
        raise InputError(
            f"Line {rows[first].line}: This could be one zero-sum matrix, or one profile to a line. "
            "Put a line of headings above it, such as row,column,u1,u2."
        )
    for row, line in zip(rows, lines, strict=True):
        is_title = (
            row.line < rows[first].line
            and not row.cells[-1].payoffs[1:]
            and (heads or not row.trailing(1))
        )
        if line is None and not is_title:
            cause = next(filter(None, (cells.damage(cell.text) for cell in row.cells)), "")
            raise InputError(
                f"Line {row.line}: {cause or f'Give {n} actions and then {n} payoffs.'}"
            )
    check_shape(tuple(map(len, actions)))
    names = [re.sub(r"(?i)^(row|col|column)$", "", label(head)) for head in heads[:n]]
    title = grid.title or "".join(row.text for row in (above[:-1] if heads else above)[:1])
    return Reading(Game.from_payoffs(_payoffs(body, actions), actions, names, title))


def _nearly_whole(actions: list[list[str]], profiles: set[tuple[str, ...]]) -> bool:
    return math.prod(map(len, actions)) - 1 <= len(profiles) and len(profiles) > 2


def _headings(row: Row, n: int) -> list[str]:
    """A line's headings, if it has one for each player's action and then some for the payoffs."""
    for way in (joined(row.cells), [cell for cell in row.cells if cell.text]):
        if len(way) == 2 * n or (len(way) == n + 1 and _PAYOFF_HEADING.search(way[-1].text)):
            return [cell.text for cell in way]
    return []


def _split(row: Row) -> _Line | None:
    filled = [cell for cell in row.cells if cell.text not in ("->", "→", ":", "=", "=>")]
    filled = list(itertools.dropwhile(lambda cell: not cell.text, filled))
    if not filled or not all(cell.text for cell in filled):
        return None
    options = [(len(filled[-1].payoffs), 1)] if len(filled[-1].payoffs) > 1 else []
    numbers = itertools.takewhile(lambda cell: len(cell.payoffs) == 1, reversed(filled))
    options += [(n, n) for n in range(min(len(list(numbers)), MOST_PLAYERS), 1, -1)]
    for n, count in options:
        margin = filled[:-count]
        whole = [cell.text for cell in joined(margin)]
        listed = (
            re.split(r"\s*,\s*", label(" ".join(whole)).strip("()[]")) if len(whole) == 1 else []
        )
        for way in (whole, listed, [cell.text for cell in margin]):
            if len(way) == n and not (count == 1 and len(margin[-1].payoffs) == n):
                return _Line(row, tuple(map(label, way)), filled[-count:])
    return None


def _payoffs(body: list[_Line], actions: list[list[str]]) -> np.ndarray:
    places = [{action: i for i, action in enumerate(own)} for own in actions]
    table = np.full((*map(len, actions), len(actions)), None, object)
    for row, profile, payoffs in body:
        at = tuple(place[action] for place, action in zip(places, profile, strict=True))
        if table[at][0] is not None:
            raise InputError(
                f"Line {row.line}: The profile {', '.join(profile)} appears twice. Remove one."
            )
        table[at] = [value for cell in payoffs for value in row.values(cell)]
    for at in np.ndindex(table.shape[:-1]):
        if table[at][0] is None:
            profile = tuple(own[i] for own, i in zip(actions, at, strict=True))
            raise InputError(
                f"Line {body[-1].row.line}: The profile {', '.join(profile)} is missing. "
                "Add it, or correct an action's spelling."
            )
    return np.moveaxis(table, -1, 0)
