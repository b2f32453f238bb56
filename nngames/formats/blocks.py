"""Finds the blocks of payoffs in a grid, each with the lines that stand above it."""

import collections
import dataclasses
import re
from collections.abc import Iterator, Sequence

from nngames.errors import InputError
from nngames.formats import cells
from nngames.formats.grid import Cell, Grid, Misfit, Row, joined
from nngames.games.game import MOST_ACTIONS


@dataclasses.dataclass
class Block:
    above: list[Row]  # Since the block before, with remarks and without blank lines.
    body: list[Row]
    width: int  # The cells of payoffs that end each row.
    size: int  # The payoffs in each of them.
    player: str = ""  # A name that stands on a line of its own, beside the rows.

    def margin(self, row: Row) -> Sequence[Cell]:
        return row.cells[: -self.width]


def find_blocks(grid: Grid, size: int) -> list[Block]:
    """The runs of rows that end in equally many cells of `size` payoffs."""
    rows = list(_with_marked_labels(grid.rows, size))
    counts = [row.trailing(size) for row in rows]
    weights = collections.Counter(filter(None, counts))
    if not weights:
        raise _stray(max(rows, key=lambda row: sum(bool(c.payoffs) for c in row.cells)), size)
    width = max(weights, key=lambda count: (weights[count] * count, count))

    blocks: list[Block] = []
    waiting: list[Row] = []
    for row, count in zip(rows, counts, strict=True):
        if count != width:
            waiting.append(row)
        elif blocks and _goes_on(blocks[-1], waiting, row):
            blocks[-1].player += "".join(between.text for between in waiting)
            blocks[-1].body.append(row)
            waiting = []
        else:
            blocks.append(Block([r for r in waiting if r.cells or r.remark], [row], width, size))
            waiting = []
    _check_caption(waiting, blocks[-1])
    if all(len(b.body) == 1 for b in blocks) and not any(b.above for b in blocks[1:]):
        if size == 1 and len(blocks) == 2:
            raise InputError(
                f"Line {blocks[1].body[0].line}: This could be a second row or a second matrix. "
                "Remove the blank line, or name the matrices A and B."
            )
        blocks = [
            dataclasses.replace(blocks[0], body=[b.body[0] for b in blocks])
        ]  # Double-spaced.
    return blocks


def check_size(block: Block, columns_to_a_cell: int = 1) -> None:
    if len(block.body) > MOST_ACTIONS or block.width > MOST_ACTIONS * columns_to_a_cell:
        line = block.body[MOST_ACTIONS if len(block.body) > MOST_ACTIONS else 0].line
        raise InputError(
            f"Line {line}: The game is too large. Give each player at most {MOST_ACTIONS} actions."
        )


def not_a_row(row: Row, block: Block) -> Misfit:
    """Why a line that holds something like payoffs is no row of the block."""
    like_a_row = len(row.cells) == len(block.body[0].cells) and row.line > block.body[0].line - 2
    spoilt = [cell for cell in row.cells[-block.width :] if len(cell.payoffs) != block.size]
    if like_a_row and spoilt and not spoilt[-1].glued:
        return _at_fault(row, spoilt[-1], block.size)
    good = [cell for cell in row.cells if len(cell.payoffs) == block.size]
    if (
        good
        and len(good) == row.trailing(block.size)
        and not any(map(_is_faulty, row.cells[: -len(good)]))
    ):
        return row.misfit(
            f"This row has {len(good)} cells and line {block.body[0].line} has {block.width}. "
            "Give every row the same number. Start a title or a remark with '# '."
        )
    return _stray(row, block.size)


def _is_faulty(cell: Cell) -> bool:
    return bool(cell.payoffs) or cells.resembles_payoffs(cell.text)


def _stray(row: Row, size: int) -> Misfit:
    """Names the cell that keeps a line from being a row."""
    bad = [cell for cell in row.cells if len(cell.payoffs) != size]
    if not any(cell.payoffs or cells.resembles_payoffs(cell.text) for cell in row.cells):
        return row.misfit(f"Found no payoffs. {cells.EXAMPLE} Start a remark with '# '.")
    cell = next(filter(_is_faulty, bad[::-1]), bad[-1] if bad else row.cells[0])
    return _at_fault(row, cell, size)


def _at_fault(row: Row, cell: Cell, size: int) -> Misfit:
    count, shown = len(cell.payoffs), repr(cell.text[:40])
    if cause := cells.damage(cell.text) or cells.doubt(cell.text):
        return row.misfit(cause)
    if count == 1:
        return row.misfit(
            f"{shown} is one number where other cells have {size}. If a spreadsheet turned a pair "
            "such as 3,3 into 3.3, format the cells as text and type them again. If all are single "
            "numbers, write decimal points, not decimal commas."
        )
    if count:
        return row.misfit(
            f"The cell {shown} has {count} payoffs, not {size}. In CSV, quote each cell. "
            "With decimal commas, write a pair as (1,5; 2) and a single number with a point."
        )
    what = f"{shown} is not made of numbers" if cell.text else "A cell is empty"
    return row.misfit(
        f"{what}. {cells.EXAMPLE if size > 1 else 'Write one such as 3, 0.5 or 1/3.'}"
    )


def _goes_on(block: Block, between: list[Row], row: Row) -> bool:
    """Whether a row continues a block, across the lines between them."""
    labels = [joined(block.margin(r))[-1:] for r in (block.body[0], block.body[-1], row)]
    new_label = all(labels) and labels[0][0].text != labels[2][0].text
    if words := [r for r in between if r.cells]:  # The row player's name, left of the labels.
        name = joined(words[0].cells)
        return new_label and len(words) == len(name) == 1 and name[0].start < labels[2][0].start
    return not between or new_label or (block.size == 2 and all(r.remark for r in between))


def _check_caption(rows: list[Row], block: Block) -> None:
    """Below the payoffs, only prose may follow, after a blank line."""
    for i, row in enumerate(rows):
        numbers = sum(map(_is_faulty, row.cells))
        is_prose = len(joined(row.cells)) == 1 and 2 * numbers <= len(row.cells) and " " in row.text
        pairs = any(cells.resembles_payoffs(cell.text) for cell in row.cells)
        if row.cells and (i == 0 or not is_prose or pairs):
            raise not_a_row(row, block)


def _with_marked_labels(rows: Sequence[Row], size: int) -> Iterator[Row]:
    """Below a corner such as `Row \\ Column`, the first row and column are labels."""
    columns = 0  # The corner's row has this many cells.
    for before, row in zip([Row(0), *rows], rows, strict=False):
        whole = joined(row.cells)
        first_of_block = not before.trailing(size) or len(joined(before.cells)) == 1
        marks = r"\\" if size > 1 or not first_of_block else r"\\|^\D+\d?\s*/\s*[^\d\s]"
        if len(whole) > 1 and re.search(marks, whole[0].text) and not columns:
            columns = len(whole)
            yield row._replace(cells=[cell._replace(is_label=True) for cell in row.cells])
        elif columns and len(whole) == columns and row.cells[0].text:
            end = whole[1].start
            yield row._replace(cells=[c._replace(is_label=c.start < end) for c in row.cells])
        else:
            columns = columns if len(whole) > 1 else 0
            yield row
