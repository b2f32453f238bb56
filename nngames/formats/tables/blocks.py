"""Finds the blocks of payoffs in a grid, each with the lines that stand above it."""

import collections
import dataclasses
import re
from collections.abc import Iterator, Sequence

from nngames.formats import cells, headings
from nngames.formats.grid import Block, Grid, Row, joined
from nngames.formats.headings import TITLE
from nngames.formats.tables import faults
from nngames.games.single.game import MOST_ACTIONS


def find_blocks(grid: Grid, size: int) -> list[Block]:
    """The runs of rows that end in equally many cells of `size` payoffs."""
    rows = list(_with_marked_labels(list(map(_caption_as_remark, grid.rows)), size))
    counts = [row.trailing(size) for row in rows]
    weights = collections.Counter(filter(None, counts))
    if not weights:
        raise faults.stray(max(rows, key=faults.likeness_to_payoffs), size)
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
    blocks[-1].below = list(_remarks_below(waiting, blocks[-1]))
    if all(len(b.body) == 1 for b in blocks) and not any(b.above for b in blocks[1:]):
        if size == 1 and len(blocks) == 2:
            second = blocks[1].body[0]
            raise second.refusal(
                "This could be a second row or a second matrix. Remove the blank line, or name the "
                "matrices A and B."
            )
        rows = [block.body[0] for block in blocks]  # The table is double-spaced.
        blocks = [dataclasses.replace(blocks[0], body=rows, below=blocks[-1].below)]
    return blocks


def check_size(block: Block, columns_to_a_cell: int = 1) -> None:
    if len(block.body) > MOST_ACTIONS or block.width > MOST_ACTIONS * columns_to_a_cell:
        row = block.body[MOST_ACTIONS if len(block.body) > MOST_ACTIONS else 0]
        raise row.refusal(f"The game is too large. Give a player at most {MOST_ACTIONS} actions.")


def _goes_on(block: Block, between: list[Row], row: Row) -> bool:
    """Whether a row continues a block, across the lines between them."""
    labels = [joined(block.margin(r))[-1:] for r in (block.body[0], block.body[-1], row)]
    new_label = all(labels) and labels[0][0].text != labels[2][0].text
    if words := [r for r in between if r.cells]:  # The row player's name, left of the labels.
        name = joined(words[0].cells)
        return new_label and len(words) == len(name) == 1 and name[0].start < labels[2][0].start
    return not between or new_label or (block.size == 2 and all(r.remark for r in between))


def _caption_as_remark(row: Row) -> Row:
    """A line such as "Table 2. Payoffs in 1999", unless it ends as a row does."""
    if row.cells and headings.CAPTION.match(row.text) and not cells.ends_like_a_row(row.text):
        return Row(row.line, remark=row.text, style=TITLE)
    return row


def _remarks_below(rows: list[Row], block: Block) -> Iterator[Row]:
    """Below the payoffs, only prose may follow, after a blank line."""
    for i, row in enumerate(rows):
        numbers = sum(map(faults.is_suspect, row.cells))
        is_prose = len(joined(row.cells)) == 1 and 2 * numbers <= len(row.cells) and " " in row.text
        pairs = any(cells.resembles_payoffs(cell.text) for cell in row.cells)
        if row.cells and (i == 0 or not is_prose or pairs):
            raise faults.not_a_row(row, block)
        if row.cells or row.remark:
            yield Row(row.line, remark=row.text, style=TITLE) if row.cells else row


def _with_marked_labels(rows: Sequence[Row], size: int) -> Iterator[Row]:
    """Below a corner such as `Row \\ Column`, the first row and column are labels."""
    columns, corners = 0, set()  # The corner's row has so many cells.
    for before, row, after in zip([Row(0), *rows], rows, [*rows[1:], Row(0)], strict=False):
        whole = joined(row.cells)
        is_first = len(whole) > 1 and not columns and _has_corner(before, row, after, size)
        if is_first or (len(whole) > 1 and whole[0].text in corners):
            columns, corners = len(whole), {whole[0].text}
            yield row._replace(cells=[cell._replace(is_label=True) for cell in row.cells])
        elif columns and len(whole) in (columns, 2 * columns - 1) and row.cells[0].text:
            end = whole[1].start
            yield row._replace(cells=[c._replace(is_label=c.start < end) for c in row.cells])
        else:
            columns = columns if len(whole) > 1 else 0
            yield row


def _has_corner(before: Row, row: Row, after: Row, size: int) -> bool:
    """The more a line's other cells look like a row of payoffs, the clearer its corner must be."""
    corner, *others = joined(row.cells)
    label = "".join(cell.text for cell in joined(after.cells)[:1])
    if len(joined(before.cells)) >= max(len(others), 2):
        return False  # The line before is a row, or holds the labels.
    if re.search(r"(^|\s)\\(\s|$)", corner.text):
        return True
    is_row = any(len(cell.payoffs) > 1 or cells.resembles_payoffs(cell.text) for cell in others)
    if is_row:
        payoff = "".join(cell.text for cell in after.cells[-1:])
        set_off = cells.stand_out([cell.text for cell in others], payoff)
        return set_off and "\\" in corner.text and _names_players(corner.text)
    if size > 1 and cells.payoffs(label) and not corner.payoffs:
        return all(cell.payoffs for cell in others)  # Single numbers cannot be cells of pairs.
    return _names_players(corner.text) and not any(map(_names_players, [label, others[0].text]))


def _names_players(text: str) -> bool:
    names = headings.corner_names(text)
    are_two = len(names) == 2 and all(re.match(r"\w[^$(]*(\(.*\))?$", name) for name in names)
    return (are_two and not cells.payoffs(text)) or bool(headings.MENTION.fullmatch(text))
