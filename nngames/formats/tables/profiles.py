"""The arrangement with one profile to a line: each player's action, and then each one's payoff."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nngames.formats import cells, headings, numerals
from nngames.formats.grid import Cell, Grid, Reading, Row, joined, label
from nngames.games.single.game import Game, check_shape
from nngames.messages.errors import InputError

_PAYOFF_HEADING = re.compile(
    r"payoff|utilit|profit|^(?!up$)(u|pi)[_ ]?(\d|row|col\w*|[a-z])$", re.IGNORECASE
)
_ARROWS = ("->", "→", ":", "=", "=>")
_MOST_CELLS = 100  # In a line. Too many players must still be recognised, to be refused as such.


class _Line(NamedTuple):
    row: Row
    actions: tuple[str, ...]
    payoffs: Sequence[Cell]
    looseness: int  # Of what parts the actions: cells, commas or single spaces.


def one_profile_to_a_line(grid: Grid) -> Reading | None:
    """`None` if the grid does not look like this arrangement. If it does, no other is tried."""
    rows = _actions_first([row for row in grid.rows if row.cells])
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
        raise row.refusal(f"{_fault(row, model)}Give {n} actions and then {n} payoffs.")
    actions = _actions(body)
    check_shape(tuple(map(len, actions)))
    names = [label(head) for head in heads[:n]] or [""] * n
    owners = _owners(grid, above[-1] if heads else rows[0], heads[n:], names)
    is_as_listed = owners == sorted(owners) and not headings.roles(names)
    order = list(range(n)) if is_as_listed else _numbered_order(names)
    payoffs = _payoffs(body, actions)[np.argsort(owners)[order]]
    game = Game.from_payoffs(
        payoffs.transpose(0, *(axis + 1 for axis in order)),
        [actions[i] for i in order],
        [re.sub(r"(?i)^(row|col|column)$", "", names[i]) for i in order],
        grid.title or "".join(row.text for row in titles[:1]),
    )
    return Reading(game)


def _fault(row: Row, model: _Line) -> str:
    """Why a row is no profile, as a sentence and a space."""
    bad = [cell.text for cell in row.cells[-len(model.payoffs) :] if not cell.payoffs]
    if not bad:
        return ""
    texts = [[c.text for c in r.cells if c.text not in ("", *_ARROWS)] for r in (row, model.row)]
    is_action = bad[-1] in texts[0][: len(texts[1]) - len(model.payoffs)]
    if not bad[-1] or (is_action and len(texts[0]) < len(texts[1])):
        return "A payoff is missing. "
    return (cells.damage(bad[-1]) or f"{bad[-1][:40]!r} is no number.") + " "


def _actions_first(rows: list[Row]) -> list[Row]:
    """Under headings such as `a1,u1,a2,u2`, puts the payoffs last, and drops an index column."""
    for at, row in enumerate(itertools.takewhile(lambda row: not row.trailing(1), rows[:9])):
        is_payoff = [bool(_PAYOFF_HEADING.search(cell.text)) for cell in joined(row.cells)]
        payoffs, others = is_payoff.count(True), is_payoff.count(False)
        if min(payoffs, others) < 2 or not rows[at + 1 :]:
            continue
        lines = [joined(below.cells) for below in rows[at:]]
        if not row.cells[0].text and cells.counts_up([line[0].text for line in lines[1:]]):
            lines[1:] = [line[1:] for line in lines[1:]]  # As pandas and R write them.
        if any(len(line) != len(is_payoff) for line in lines):
            break
        if payoffs == others:
            order = np.argsort(is_payoff, kind="stable")
            moved = ([line[i]._replace(start=k) for k, i in enumerate(order)] for line in lines)
            return rows[:at] + [Row(r.line, own) for r, own in zip(rows[at:], moved, strict=True)]
        if not lines[-1][1].payoffs:
            raise row.refusal(
                f"{payoffs} headings name payoffs, and {others} do not. Give each player one "
                "column of actions and one of payoffs, and remove any other."
            )
    return rows


def _owners(grid: Grid, header: Row, heads: list[str], names: list[str]) -> list[int]:
    """For each payoff in a line, the column that holds its player's action."""
    if len(heads) == len(names) and (owners := headings.owners(heads, names)):
        return owners
    remarks = [Row(0, remark=f"Payoffs {head}") for head in heads] + list(grid.rows[:9])
    if stated := headings.stated_order(remarks, names):
        return stated
    order = _numbered_order(names)
    is_doubtful = headings.roles(names) == [1, 0]  # The payoffs may follow either order.
    for head, owner in zip(heads if heads[1:] else (), order, strict=False):
        named = [i for i, name in enumerate(names) if headings.words(name) <= headings.words(head)]
        is_doubtful |= bool(named) and owner not in named
    if is_doubtful:
        raise header.refusal(
            "Cannot tell whose payoffs each column holds. Name its player in each heading, as in "
            f"'Payoff of {names[0]}'."
        )
    return order


def _numbered_order(names: list[str]) -> list[int]:
    """The columns of players 1, 2 and so on."""
    places = range(len(names))
    return headings.owners([str(i + 1) for i in places], names) or list(places)


def _looks_like_profiles(body: list[_Line], heads: list[str]) -> bool:
    """Whether lines are profiles by their form alone: each player's actions vary and recur."""
    actions, count = _actions(body), len({line.actions for line in body})
    missing = math.prod(map(len, actions)) - count
    if not all(1 < len(labels) < len(body) for labels in actions):
        return False
    inner = (cell for line in body for cell in line.payoffs[:-1])
    if any(cell.payoffs[1:] for cell in inner):
        return False  # Pairs that a spreadsheet has damaged look the same as decimal commas.
    numeric = [all(map(cells.payoffs, labels)) for labels in actions]
    if all(numeric) and not heads and not any(line.looseness == 1 for line in body):
        if not missing and count == len(body):
            raise body[0].row.refusal(
                "This could be one zero-sum matrix, or one profile to a line. Put a line of "
                "headings above it, such as row,column,u1,u2."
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
    return [bool(_PAYOFF_HEADING.search(head)) for head in heads[:1] + heads[-1:]] == [False, True]


def _splits(row: Row) -> Iterator[_Line]:
    """The ways to read a row as equally many actions and payoffs."""
    filled = [cell for cell in row.cells if cell.text not in _ARROWS]
    filled = list(itertools.dropwhile(lambda cell: not cell.text, filled))
    if not filled or len(filled) > _MOST_CELLS or not all(cell.text for cell in filled):
        return
    numbers = len(list(itertools.takewhile(_is_one_number, reversed(filled))))
    options = [(n, n) for n in range(min(numbers, len(filled) - 1), 1, -1)]
    has_arrow = any(cell.text in _ARROWS for cell in row.cells[-2:-1])
    if len(filled[-1].payoffs) > 1 and filled[1:] and (has_arrow or not filled[-2].payoffs[1:]):
        options.append((len(filled[-1].payoffs), 1))
    for n, count in options:
        margin = filled[:-count]
        whole = [cell.text for cell in joined(margin)]
        listed = _listed(label(whole[0])) if len(whole) == 1 else []
        words = [cell.text for cell in margin] if len(whole) == 1 else []
        for looseness, way in enumerate((whole, listed, words)):
            if len(way) == n:
                yield _Line(row, tuple(map(label, way)), filled[-count:], looseness)


def _listed(text: str) -> list[str]:
    """The actions in `(Up, Left)` or, as GAMUT writes them, in `[1 2]`."""
    spaced = text.startswith(("[", "(")) and "," not in text
    return re.split(r"\s+" if spaced else r"\s*,\s*", text.strip("()[] "))


def _is_one_number(cell: Cell) -> bool:
    """In a column of single payoffs, a comma can only be decimal."""
    return len(cell.payoffs) == 1 or bool(cell.payoffs and "," in numerals.readings(cell.text))


def _payoffs(body: list[_Line], actions: list[list[str]]) -> np.ndarray:
    places = [{action: i for i, action in enumerate(labels)} for labels in actions]
    table = np.full((*map(len, actions), len(actions)), None, object)
    for row, profile, payoffs, _ in body:
        at = tuple(place[action] for place, action in zip(places, profile, strict=True))
        if table[at][0] is not None:
            raise row.refusal(f"The profile {', '.join(profile)} appears twice. Remove one.")
        if len(payoffs) > 1:
            payoffs = [c._replace(numbers=c.numbers or (",".join(c.payoffs),)) for c in payoffs]
        table[at] = [value for cell in payoffs for value in row.values(cell)]
    for at in np.ndindex(table.shape[:-1]):
        if table[at][0] is None:
            profile = tuple(labels[i] for labels, i in zip(actions, at, strict=True))
            raise InputError(
                f"Line {body[-1].row.line}: The profile {', '.join(profile)} is missing. "
                "Add it, or correct an action's spelling."
            )
    return np.moveaxis(table, -1, 0)
