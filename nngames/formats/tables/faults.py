"""Tells labels and titles from payoffs that went wrong, and names the cause.

A text is suspect if it is or resembles payoffs. It passes as a label or a title only on evidence,
such as a `certain` header: one above labelled rows, whose corner is empty or names two players.
"""

import re

from nngames.formats import cells
from nngames.formats.cells import resembles_payoffs
from nngames.formats.grid import Block, Cell, Misfit, Row, joined


def is_suspect(cell: Cell) -> bool:
    return bool(cell.payoffs) or resembles_payoffs(cell.text)


def likeness_to_payoffs(row: Row) -> int:
    return sum(is_suspect(cell) or bool(cells.no_number(cell.text)) for cell in row.cells)


def check_row_labels(block: Block, rows: list[str], header: Row | None, certain: bool) -> None:
    counted = cells.counts_up(rows) and rows[0] in ("0", "1")
    numbered = all(text[-1:].isdigit() for text in rows)  # As in "Plan 1" and "Plan 2".
    led_by_digit = [bool(re.match(r"\W*\d", text)) for text in rows]
    stems = {text.rpartition(" ")[0] for text in rows if text[-1:].isdigit()}
    for row, text, is_led in zip(block.body, rows, led_by_digit, strict=False):
        margin = block.margin(row)
        one_word = len(margin) == 1 or not margin[-1].glued
        garbled = not (certain and one_word) and any(resembles_payoffs(c.text) for c in margin)
        extra = margin[-1].payoffs and not (header or (counted if one_word else numbered))
        odd_one_out = is_led and not all(led_by_digit) and not certain
        if (garbled or extra or odd_one_out) and not margin[-1].is_label:
            raise not_a_row(row, block)
        if text in stems and block.size == 1 and row.cells[-block.width].glued:
            raise row.misfit("This row lacks a payoff, or its label lacks a number. Add it.")


def check_column_labels(
    block: Block, rows: list[str], header: Row | None, columns: list[str], certain: bool
) -> None:
    if header is None or header.cells[-1].is_label:
        return
    as_the_rows = bool(rows) and all(a == b for a, b in zip(rows, columns, strict=False))
    counted = cells.counts_up(columns) and (bool(rows) or columns[0] in ("0", "1"))
    numbers = all(len(cells.payoffs(text)) == 1 for text in columns) and cells.distinct(columns)
    suspect = any(is_suspect(Cell(text, 0)) for text in columns)
    if columns and all(map(cells.is_blank, columns)):
        raise not_a_row(header, block)
    if not certain:
        vouched = numbers and (counted or as_the_rows)
    else:  # Among single numbers, a gap or a word where a row has its label makes it a row.
        bracketed = all(text.startswith(("(", "[")) for text in columns)
        heads = header.cells[-block.width :]
        has_gap = len(columns) == block.width and not all(cell.text for cell in heads)
        labelled = not numbers and header.cells[0].start == 0 and header.cells[0].text == columns[0]
        is_row = has_gap or labelled or not header.trailing(1)
        vouched = block.size > 1 or bracketed or not is_row
    if suspect and not vouched:
        raise not_a_row(header, block)
    if len(columns) == 1 and rows and not certain:  # The corner may label a damaged column.
        raise crowded(block.body[0], block)
    like_cells = any(len(cells.payoffs(text)) == block.size > 1 for text in columns)
    if like_cells and not (as_the_rows or cells.stand_out(columns, block.body[0].cells[-1].text)):
        raise not_a_row(header, block)


def check_title(row: Row, block: Block, header: Row | None, certain: bool) -> None:
    """For a line above the labels, which may be a row or the labels themselves."""
    whole, words = joined(row.cells), [cell for cell in row.cells if cell.text]
    if sum("?" in cell.text and cells.is_blank(cell.text) for cell in words) >= max(block.width, 2):
        raise not_a_row(row, block)
    if suspects := list(filter(is_suspect, words)):
        few = suspects[0] != words[0] and len(suspects) < max(block.width, 2)
        unlike_a_row = certain or not joined(block.margin(block.body[0]))
        has_room = block.size > 1 or block.width > 2 or len(words) > 2
        is_number_of = suspects[0].glued and suspects[0].text.strip(":.").isdigit()  # "Exercise 3"
        is_name = is_number_of and (has_room or cells.NAME.fullmatch(row.text))
        if not (few and (unlike_a_row or is_name)):
            raise not_a_row(row, block)
    if header and len(whole) == len(block.body[0].cells) > 2:
        lines = ([cell.text for cell in joined(line.cells)] for line in (row, header))
        if "\\" in whole[0].text or not all(map(cells.distinct, lines)):
            raise row.misfit(
                "Two lines of labels stand above the columns. Keep the actions' labels, and give "
                "the payoffs' order in a remark such as '# Payoffs: (Bob, Ann)'."
            )
    outranked = certain and header and not any(map(is_suspect, header.cells))
    if len(whole) > 1 and (whole[0].start > 0 or (len(whole) >= block.width and not outranked)):
        raise not_a_row(header or row, block)


def crowded(row: Row, block: Block) -> Misfit:
    """Why a row has more before its payoffs than one label."""
    margin = block.margin(row)
    if any(is_suspect(cell) or not cell.text for cell in margin[1:]):
        return not_a_row(row, block)
    return row.misfit(
        f"{joined(margin)[-1].text[:40]!r} is neither the row's label nor payoffs. "
        f"Give each row one label. {cells.EXAMPLE}"
    )


def not_a_row(row: Row, block: Block) -> Misfit:
    """Why a line that holds something like payoffs is no row of the block."""
    heads = [cell.payoffs for cell in row.cells if cell.text]
    if row in block.above and row.cells[0].text == "" and all(heads) and len(heads) < block.width:
        return row.misfit(
            "If these are labels, they look like payoffs: write 'Row \\ Column' in the empty "
            "corner. If they are payoffs, fill the empty cells."
        )
    like_a_row = len(row.cells) == len(block.body[0].cells) and row.line > block.body[0].line - 2
    spoilt = [cell for cell in row.cells[-block.width :] if len(cell.payoffs) != block.size]
    if like_a_row and spoilt and not spoilt[-1].glued:
        return _at_fault(row, spoilt[-1], block.size)
    good = sum(len(cell.payoffs) == block.size for cell in row.cells)
    if 0 < good == row.trailing(block.size) and not any(map(is_suspect, row.cells[:-good])):
        return row.misfit(
            f"This row has {good} cell{'s' if good > 1 else ''} and line {block.body[0].line} has "
            f"{block.width}. Give every row the same number. "
            "Start a title or a remark with '# '."
        )
    return stray(row, block.size)


def stray(row: Row, size: int) -> Misfit:
    """Names the cell that keeps a line from being a row."""
    bad = [cell for cell in row.cells if len(cell.payoffs) != size]
    if cause := next(filter(None, (cells.no_number(cell.text) for cell in bad[::-1])), ""):
        return row.misfit(cause)
    if not any(map(is_suspect, row.cells)):
        return row.misfit(f"Found no payoffs. {cells.EXAMPLE} Start a remark with '# '.")
    cell = next(filter(is_suspect, bad[::-1]), bad[-1] if bad else row.cells[0])
    return _at_fault(row, cell, size)


def _at_fault(row: Row, cell: Cell, size: int) -> Misfit:
    count, shown = len(cell.payoffs), repr(cell.text[:40])
    if cause := cells.damage(cell.text) or cells.doubt(cell.text) or cells.no_number(cell.text):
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
    return row.misfit(f"{what}. {cells.EXAMPLE if size > 1 else 'Write one such as 3 or 1/3.'}")
