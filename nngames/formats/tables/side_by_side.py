"""Moves tables that stand side by side in one grid below one another."""

import dataclasses
import itertools
import math
from collections.abc import Iterator

from nngames.formats.grid import Cell, Grid, Row, joined
from nngames.formats.headings import MENTION

_MOST_TABLES = 40


def one_below_the_other(grid: Grid, size: int) -> Grid:
    """Tables part at an empty column, or where the rows' or the columns' labels start again."""
    body = [row for row in grid.rows if _payoff_cells(row, size)[1:]]
    if not body:
        return grid
    model = _payoff_cells(body[-1], size)
    ends = [cell.start + (len(cell.text) if grid.separator == " " else 1) for cell in model]
    cuts = _empty_columns(grid, size) or _row_labels_again(body[-1], model, ends)
    if not cuts and size > 1:
        period = _period_of_column_labels(grid, len(model))
        cuts = ends[period - 1 : -1 : period]
    if not 0 < len(cuts) < _MOST_TABLES:
        return grid

    rows: list[Row] = []
    is_payoffs = [row.trailing(size) > 0 for row in grid.rows]
    for left, right in itertools.pairwise([0, *cuts, math.inf]):
        parts = [_between(r, left, right, is_payoffs[i]) for i, r in enumerate(grid.rows)]
        shift = min((cell.start for part in parts for cell in part if cell.text), default=0)
        first = next((c for c in _between(body[-1], left, right, True) if c.text), model[0])
        shares_labels = left and size > 1 and first in model
        shift = first.start - model[0].start if shares_labels else shift
        for i, (row, part) in enumerate(zip(grid.rows, parts, strict=True)):
            edge = first.start if shares_labels else shift
            cells = [c._replace(start=c.start - shift) for c in part if c.text or c.start >= edge]
            if shares_labels and cells and any(is_payoffs[i : i + 2]):
                cells[:0] = _between(row, 0, cuts[0], True)[: -len(cells)]
            texts = {cell.text for cell in part if cell.text and cell.start >= model[0].start}
            if len(texts) == 1 and not is_payoffs[i] and MENTION.fullmatch(row.cells[0].text):
                row, cells = Row(row.line, remark=f"{row.cells[0].text}: {texts.pop()}"), []
            rows.append(row._replace(cells=cells))
        rows.append(Row(0))
    return dataclasses.replace(grid, rows=rows)


def _payoff_cells(row: Row, size: int) -> list[Cell]:
    return [cell for cell in row.cells if len(cell.payoffs) == size]


def _empty_columns(grid: Grid, size: int) -> list[int]:
    used = {cell.start for row in grid.rows for cell in row.cells if cell.text}
    payoffs = {cell.start for row in grid.rows for cell in _payoff_cells(row, size)}
    inside = range(min(payoffs), max(payoffs)) if grid.separator != " " else ()
    return [column for column in inside if column not in used and column - 1 in used]


def _row_labels_again(row: Row, model: list[Cell], ends: list[int]) -> list[int]:
    before = dict(zip(row.cells[1:], row.cells, strict=False))
    label = before.get(model[0])
    again = [i for i, c in enumerate(model) if i and label and before[c].text == label.text != ""]
    return [ends[i - 1] for i in again]


def _period_of_column_labels(grid: Grid, width: int) -> int:
    """After how many columns a line of labels repeats itself."""
    for row in (row for row in grid.rows[:50] if row.cells and not row.cells[-1].payoffs[1:]):
        for way in (joined(row.cells), row.cells):
            texts = [cell.text for cell in way[-width:]]
            period = len(set(texts))
            is_periodic = texts == texts[:period] * (width // period)
            if 1 < period < width == len(texts) and all(texts) and is_periodic:
                return period
    return width


def _between(row: Row, left: float, right: float, is_payoffs: bool) -> list[Cell]:
    """A row's cells between two cuts. A heading stays whole, and one that repeats counts once."""

    def starts() -> Iterator[int]:
        start = 0
        for cell in row.cells:
            yield (start := start if cell.glued and not is_payoffs else cell.start)

    cells = [c for c, start in zip(row.cells, starts(), strict=True) if left <= start < right]
    while cells and not cells[-1].text:
        cells.pop()
    filled = [cell for cell in cells if cell.text]
    return filled[:1] if len({c.text for c in filled}) == 1 and not is_payoffs else cells
