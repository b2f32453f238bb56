"""Other ways to write a cell: with a slash, with the players' names, or with spaced thousands.

Each function gives the grid with plain cells in their place, which the arrangements then read.
"""

import dataclasses
import math
import re
from collections.abc import Callable, Iterator

from nngames.errors import InputError
from nngames.formats import cells
from nngames.formats.grid import Cell, Grid, Row, joined
from nngames.games.single.numbers import plain

_NUMBER = r"[-+]?[$€£¥]?(?:\d++\.?\d*+|\.\d++)"
_SLASHED = re.compile(rf"\(?({_NUMBER})\*?( ?/ ?)({_NUMBER})\*?\)?")
_NAMED = rf"([^\W\d][^:=,;/]{{0,30}}?)(?: ?[:=] ?| (?:gets|earns|receives) | )({_NUMBER}(?:/\d+)?)"
_NAMED_PAIR = re.compile(rf"\(?{_NAMED}(?: ?[,;/] ?| ){_NAMED}\)?")

_Found = dict[int, tuple[list[Cell], list[re.Match[str]]]]  # By row: its margin, and its matches.


def with_plain_cells(grid: Grid) -> Grid:
    return _named_pairs(_slashed_pairs(_spaced_thousands(grid)))


def _spaced_thousands(grid: Grid) -> Grid:
    """`1 300` is one number among single numbers, and a pair among pairs."""
    numeric = [(row, cell) for row in grid.rows for cell in row.cells if cell.payoffs]
    spaced = [(row, cell) for row, cell in numeric if cells.THOUSANDS.fullmatch(cell.text)]
    if not spaced:
        return grid
    sizes = [len(cell.payoffs) for _, cell in numeric if not cells.THOUSANDS.fullmatch(cell.text)]
    if not sizes:
        raise InputError(f"Line {spaced[0][0].line}: {cells.spaced_doubt(spaced[0][1].text)}")
    if max(sizes) > 1:
        return grid
    rows = [
        row._replace(cells=[c._replace(text=cells.without_spaces(c.text)) for c in row.cells])
        for row in grid.rows
    ]
    return _changed(grid, rows, f"Read {spaced[0][1].text} as one number.")


def _slashed_pairs(grid: Grid) -> Grid:
    """If every cell is like `6/5`, they are all pairs or all fractions."""
    if not (found := _ending_in(grid, _SLASHED)):
        return grid
    matches = [match for _, in_row in found.values() for match in in_row]
    are_whole = all(re.fullmatch(r"[-+]?\d{1,40} [1-9]\d{0,40}", f"{m[1]} {m[3]}") for m in matches)
    are_reduced = are_whole and all(
        math.gcd(int(m[1]), int(m[3])) == 1 != int(m[3]) for m in matches
    )
    have_one_base = are_whole and len({m[3] for m in matches} - {"1"}) == 1 < len(matches)
    have_one_base &= all(m[3] != "1" for m in matches)
    are_spaced = all(" " in match[2] for match in matches)
    is_said = any(
        re.search(r"(?i)(payoff|utilit).*[^\W\d].{0,4}/", row.remark) for row in grid.rows
    )
    has_no_value = any(re.fullmatch(r"-.*|[0.]+", match[3]) for match in matches)
    example = matches[0][0]

    if is_said or has_no_value or (are_spaced and not are_reduced):
        rows = _rewritten(grid, found, lambda match: f"({match[1]}, {match[3]})")
        return _changed(grid, rows, "" if is_said else f"Read cells such as {example} as pairs.")
    is_one_table = max(found) - min(found) < len(found)
    if is_one_table and (are_spaced or not (are_reduced or have_one_base)):
        raise InputError(
            f"Line {grid.rows[min(found)].line}: Cells such as {example} could be pairs of "
            "payoffs, or the fractions of a zero-sum game. Write pairs as in (3, 1), or fractions "
            "in lowest terms with no spaces."
        )
    note = f"Read cells such as {example} as fractions. If they are pairs, write them with commas."
    return _changed(grid, list(grid.rows), note if is_one_table else "")


def _named_pairs(grid: Grid) -> Grid:
    """Cells such as `Al: 6, Bo: 5`, in any order. The grid keeps the names in the first cell's."""
    if not (found := _ending_in(grid, _NAMED_PAIR)):
        return grid
    orders = {(m[1], m[3]): grid.rows[i] for i, (_, in_row) in found.items() for m in in_row}
    names = next(iter(orders))
    for other, row in orders.items():
        if sorted(other) != sorted(names) or len(set(other)) < 2:
            raise InputError(
                f"Line {row.line}: A cell names {' and '.join(other)}. Name the same two players "
                "in every cell."
            )

    def in_order(match: re.Match[str]) -> str:
        return "({}, {})".format(
            *(match.group(2, 4) if match[1] == names[0] else match.group(4, 2))
        )

    rows = _rewritten(grid, found, in_order)
    return dataclasses.replace(grid, rows=rows, name_orders=tuple(orders))


def _ending_in(grid: Grid, pattern: re.Pattern[str]) -> _Found:
    """The rows that end in such cells, unless the table has payoffs of another kind too."""
    found: _Found = {}
    for i, row in enumerate(grid.rows):
        for way in (list(row.cells), joined(row.cells))[: 1 + (grid.separator == " ")]:
            if matches := list(_matches_at_the_end(way, pattern))[::-1]:
                found[i] = way[: -len(matches)], matches
                break
    if not found:
        return {}
    margins = [[cell for cell in margin if cell.text] for margin, _ in found.values()]
    others = [(i, row) for i, row in enumerate(grid.rows) if i not in found and row.cells]
    has_header = any(i < min(found) for i, _ in others)
    has_numbers = any(cell.payoffs for margin in margins for cell in margin[has_header:])
    longest = max(len(joined(margin)) + len(matches) for margin, matches in found.values())
    is_mixed = any(
        row.cells[-1].payoffs
        and (i > min(found) or sum(bool(c.text) for c in row.cells) >= longest)
        for i, row in others
    )
    is_ragged = len({len(matches) for _, matches in found.values()}) > 1
    return {} if has_numbers or is_mixed or is_ragged else found


def _matches_at_the_end(row: list[Cell], pattern: re.Pattern[str]) -> Iterator[re.Match[str]]:
    for cell in reversed(row):
        if not (match := pattern.fullmatch(plain(cell.text))):
            return
        yield match


def _rewritten(grid: Grid, found: _Found, write: Callable[[re.Match[str]], str]) -> list[Row]:
    rows = list(grid.rows)
    for i, (margin, matches) in found.items():
        is_raw = len(margin) + len(matches) == len(rows[i].cells)
        old = (rows[i].cells if is_raw else joined(rows[i].cells))[-len(matches) :]
        new = (cell._replace(text=write(match)) for cell, match in zip(old, matches, strict=True))
        rows[i] = rows[i]._replace(cells=[*margin, *new])
    return rows


def _changed(grid: Grid, rows: list[Row], note: str) -> Grid:
    return dataclasses.replace(grid, rows=rows, notes=(*grid.notes, note) if note else grid.notes)
