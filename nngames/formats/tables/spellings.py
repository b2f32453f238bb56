"""Other ways to write a cell: with a slash, with the players' names, or with thousands set off.

Each function gives the grid with plain cells in their place, which the arrangements then read.
"""

import dataclasses
import itertools
import re
from collections.abc import Callable, Iterator
from math import gcd

from nngames.formats import cells, numerals
from nngames.formats.grid import Block, Cell, Grid, Row, joined
from nngames.games.single.numbers import plain
from nngames.messages.errors import InputError

_NUMBER = r"[-+]?[$€£¥]?(?:\d++\.?\d*+|\.\d++)"
_SLASHED = re.compile(rf"\(?({_NUMBER})\*?( ?/ ?)({_NUMBER})\*?\)?")
_NAMED = rf"([^\W\d][^:=,;/]{{0,30}}?)(?: ?[:=] ?| (?:gets|earns|receives) | )({_NUMBER}(?:/\d+)?)"
_NAMED_PAIR = re.compile(rf"\(?{_NAMED}(?: ?[,;/] ?| ){_NAMED}\)?")

_Found = dict[int, tuple[list[Cell], list[re.Match[str]]]]  # By row: its margin, and its matches.


def with_plain_cells(grid: Grid) -> Grid:
    plain_cells = _named_pairs(_slashed_pairs(grid))
    return with_plain_numbers(plain_cells) if plain_cells.rows != grid.rows else plain_cells


def with_plain_numbers(grid: Grid) -> Grid:
    """With the payoffs in plain digits. Where a bare comma parts them, they already are."""
    parts = {text: cells.split(text) for text in _numeric_texts(grid)}
    parts = {t: own for t, own in parts.items() if not own[1:] or ",".join(own) not in plain(t)}
    return _with_numbers(grid, parts)


def as_single_numbers(grid: Grid) -> Grid | None:
    """The grid with one number in each cell, if cells such as `1,200.50` allow that."""
    texts = _numeric_texts(grid)
    for mark, separators in ((".", "[,'’ ]"), (",", "[.'’ ]")):
        is_grouped = any(re.search(rf"\d{separators}\d", text) for text in texts)
        if is_grouped and all(mark in numerals.readings(text) for text in texts):
            return _with_numbers(grid, {text: [text] for text in texts})
    return None


def notes_on_commas(grid: Grid, block: Block) -> list[str]:
    """Raises, or gives a note, where every pair could as well be one number."""
    texts = [cell.text for row in block.body for cell in row.cells[-block.width :]]
    if grid.separator in (";", "\t") and all(re.fullmatch(r"[-−]?\d+,\d+", text) for text in texts):
        if grid.separator == ";" and not any(text.endswith(",0") for text in texts):
            raise block.body[0].refusal(cells.could_be_one(texts[0]))
        return [cells.AS_PAIRS.format(texts[-1])]
    return []


def _numeric_texts(grid: Grid) -> set[str]:
    """The numbers in the rows that end in payoffs, if any of them may have thousands."""
    rows = (row.cells for row in grid.rows if row.cells and row.cells[-1].payoffs)
    texts = {cell.text for row in rows for cell in row if cell.payoffs}
    return texts if any(map(numerals.GROUPED.search, texts)) else set()


def _with_numbers(grid: Grid, parts: dict[str, list[str]]) -> Grid:
    numbers, doubts = numerals.plain_numbers(itertools.chain(*parts.values()), grid.separator)

    def read(cell: Cell) -> Cell:
        own = parts.get(cell.text, [])
        causes = [*filter(None, map(doubts.get, own)), cells.doubt(cell.text) if own[1:] else ""]
        found = (numbers.get(p, given) for p, given in zip(own, cell.payoffs, strict=False))
        return cell._replace(numbers=tuple(found), doubt=causes[0])

    rows = [row._replace(cells=list(map(read, row.cells))) for row in grid.rows] if parts else []
    return dataclasses.replace(grid, rows=rows or grid.rows)


def _slashed_pairs(grid: Grid) -> Grid:
    """If every cell is like `6/5`, they are all pairs or all fractions."""
    if not (found := _ending_in(grid, _SLASHED)):
        return grid
    matches = [match for _, in_row in found.values() for match in in_row]
    are_whole = all(re.fullmatch(r"[-+]?\d{1,40} [1-9]\d{0,40}", f"{m[1]} {m[3]}") for m in matches)
    are_reduced = are_whole and all(gcd(int(m[1]), int(m[3])) == 1 != int(m[3]) for m in matches)
    have_one_base = are_whole and len({m[3] for m in matches} - {"1"}) == 1 < len(matches)
    have_one_base &= all(m[3] != "1" for m in matches)
    are_spaced = all(" " in match[2] for match in matches)
    is_said = any(re.search(r"(?i)(payoff|utilit).*[^\W\d].{0,4}/", r.remark) for r in grid.rows)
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
            raise row.refusal(
                f"A cell names {' and '.join(other)}. Name the same two players in every cell."
            )

    def in_order(match: re.Match[str]) -> str:
        return f"({match[2]}, {match[4]})" if match[1] == names[0] else f"({match[4]}, {match[2]})"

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
