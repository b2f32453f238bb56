"""Accounts for all that surrounds a block of payoffs: labels, the players' names and the title."""

import re
from typing import NamedTuple

import numpy as np

from nngames.formats import cells
from nngames.formats.blocks import Block, check_size, not_a_row
from nngames.formats.grid import Cell, Row, joined, label
from nngames.formats.numeric import NAME, counts_up, distinct, stand_out, with_numeric_labels
from nngames.games.numbers import is_number

_TITLE_WORDS = re.compile(r"\b(game|dilemma|hunt|pennies|payoffs?|matrix|of|the)\b", re.IGNORECASE)


class Table(NamedTuple):
    values: np.ndarray  # [rows, columns, payoffs in a cell]
    rows: list[str]  # Labels, or none.
    columns: list[str]
    players: tuple[str, str]
    titles: list[str]  # The lines above, from the top.
    remarks: list[str]
    notes: list[str]
    block: Block

    @property
    def heading(self) -> str:
        """The last words above the labels, which may say whose payoffs these are."""
        return (self.titles or self.remarks or [""])[-1]


def frame(block: Block, span: int = 1) -> Table:
    """The block as a table in which `span` columns share a label."""
    block = with_numeric_labels(block, span)
    check_size(block, span)
    above = [row for row in block.above if row.cells]
    rows, row_player = _row_labels(block)
    if span > 1 and len(above) > 1 and _repeats(joined(above[-1].cells), block.width, span):
        above.pop()  # Says whose payoff each column holds.
    corner, columns = _header(above, block, rows, span) if above else (None, [])
    header = above.pop() if columns else None
    names = re.split(r"\s*\\\s*|\s*/\s*", corner, maxsplit=1) if corner else []
    # Without a label of its own, or with two names in its corner, a header is no damaged row.
    certain = bool(header and rows and len(names) != 1)
    _check_labels(block, rows, header, columns, certain)

    column_player = ""
    if above and len(joined(above[-1].cells)) == 1 and joined(above[-1].cells)[0].start > 0:
        column_player = _title(above.pop(), block, header, certain)
    titles = [_title(row, block, header, certain) for row in above]
    values = [[row.values(cell) for cell in row.cells[-block.width :]] for row in block.body]
    notes = [
        f"Read {', '.join(labels[:4])}{', …' * (len(labels) > 4)} as the {axis} labels."
        for axis, labels in (("row", rows), ("column", columns))
        if any(map(cells.payoffs, labels))
    ]
    names += ["", ""]
    players = row_player or block.player or names[0], column_player or names[1]
    remarks = [row.remark for row in block.above if row.remark]
    return Table(np.array(values, object), rows, columns, players, titles, remarks, notes, block)


def in_order_of(first: Table, other: Table) -> np.ndarray:
    """The other table's values, with rows and columns in the order of the first one's labels."""
    values, labels = other.values, [other.rows, other.columns]
    wanted = [first.rows, first.columns]
    if all(labels) and sorted(labels[0]) != sorted(wanted[0]) == sorted(labels[1]):
        values, labels = values.swapaxes(0, 1), labels[::-1]
    for axis, (mine, theirs) in enumerate(zip(wanted, labels, strict=True)):
        if theirs and mine != theirs:
            if sorted(mine) != sorted(theirs):
                raise other.block.body[0].misfit("The tables' labels differ. Label them alike.")
            values = values.take([theirs.index(name) for name in mine], axis)
    if values.shape != first.values.shape:
        raise other.block.body[0].misfit(
            "This table is {}×{} and the first is {}×{}. ".format(
                *values.shape[:2], *first.values.shape
            )
            + "Index all by [row action, column action]."
        )
    return values


def without_size(title: str) -> str:
    return re.sub(r" \(\d+(×\d+)+\)$|^A \d+(×\d+)+ game$", "", title)


def _row_labels(block: Block) -> tuple[list[str], str]:
    """The rows' labels, or none, and the player's name beside them."""
    margins = [joined(block.margin(row)) for row in block.body]
    if not any(margins):
        return [], ""
    names = [(row, m[:-1]) for row, m in zip(block.body, margins, strict=True) if len(m) > 1]
    for row, margin in zip(block.body, margins, strict=True):
        if not margin:
            raise row.misfit("This row has no label, and others have. Label all rows or none.")
        before, first = row.cells[-block.width - 1], row.cells[-block.width]
        faulty = any(c.payoffs or cells.resembles_payoffs(c.text) for c in margin[:-1])
        if faulty or not before.text or len(margin) > 2 or (len(names) > 1 and len(margin) > 1):
            raise _crowded(row, block)
        mixed = is_number(before.text) and re.match(r"\d+/\d", first.text)
        if first.glued and (mixed or before.text in ("-", "+", "−", "–")):
            raise row.misfit(
                f"{before.text!r} could belong to the label or to {first.text!r}. Write each "
                "number without spaces, as in -3 or 3/2, and put two spaces after a label."
            )
    if (
        names
        and len({m[-1].start for m in margins}) > 1
        and margins[0][-1].start == 0 < len(margins) - 1
    ):
        raise _crowded(names[0][0], block)
    return [label(m[-1].text) for m in margins], label(names[0][1][0].text) if names else ""


def _crowded(row: Row, block: Block) -> Exception:
    margin = block.margin(row)
    if any(c.payoffs or not c.text or cells.resembles_payoffs(c.text) for c in margin[1:]):
        return not_a_row(row, block)
    return row.misfit(
        f"{joined(margin)[-1].text[:40]!r} is neither the row's label nor payoffs. "
        f"Give each row one label. {cells.EXAMPLE}"
    )


def _header(
    above: list[Row], block: Block, rows: list[str], span: int
) -> tuple[str | None, list[str]]:
    """The corner and the columns' labels in the line above the block, or none if it is a title."""
    row, count = above[-1], block.width // span
    # A corner starts no further right than the rows' labels do.
    first = 1 + max((c.start for r in block.body for c in joined(block.margin(r))), default=-1)
    whole, words = joined(row.cells), [cell for cell in row.cells if cell.text]
    if rows and len(rows) == count and row.text == " ".join(rows):
        return None, rows
    corner = joined([c for c in whole[:1] if rows and c.start < first and len(whole) > 1])
    ways = [whole, words, [*corner, *(c for c in words if corner and c.start >= whole[1].start)]]
    if len(whole) == 1 < len(words) and not _is_list_of_labels(row, rows, len(above) > 1):
        ways = [whole]
    for way in ways:
        way = _one_for_each_span(way, block.width, span)
        lead, labels = way[: max(len(way) - count, 0)], way[-count:]
        if len(labels) < count or (lead and not rows) or any(c.start >= first for c in lead):
            continue
        if (
            len(lead) > 2
            or any(cell.payoffs for cell in lead)
            or (count == 1 and not lead and labels[0].start == 0 and rows)
        ):
            continue
        return " ".join(cell.text for cell in lead) or None, [label(c.text) for c in labels]
    if len(whole) > 1 and (whole[0].start > 0 or " " not in whole[0].text or len(whole) > 2):
        if any(cell.payoffs or cells.resembles_payoffs(cell.text) for cell in row.cells):
            raise not_a_row(row, block)
        raise row.misfit(
            f"These {len(whole)} labels stand above {block.width} columns. Give each column one, "
            "with two spaces between labels."
        )
    return None, []


def _is_list_of_labels(row: Row, rows: list[str], below_title: bool) -> bool:
    """Whether words with single spaces between them are labels, rather than a title or a name."""
    words = [cell.text for cell in row.cells]
    if NAME.fullmatch(row.text) or _TITLE_WORDS.search(row.text) or row.text.endswith(("=", ":")):
        return False
    if row.cells[0].start > 0 or "\\" in row.text or all(len(word) == 1 for word in words):
        return True
    return bool(rows) and (below_title or len({word[0].islower() for word in words}) == 1)


def _one_for_each_span(way: list[Cell], width: int, span: int) -> list[Cell]:
    """Labels such as `Left 1, Left 2, Right 1, Right 2` as `Left, Right`."""
    if span == 1 or len(way) < width or width % 2:
        return way
    pairs = list(zip(way[-width::2], way[1 - width :: 2], strict=True))
    if all(re.fullmatch(rf"{re.escape(a.text)}(\.1)?|Unnamed: \d+", b.text) for a, b in pairs):
        return way[:-width] + [a for a, _ in pairs]
    split = [
        re.fullmatch(r"(.+?)[ _.-]*(\(\w+\)|u?\d|(?<=[ _.-])\w+)", c.text) for c in way[-width:]
    ]
    parts = [match.groups() for match in split if match]
    same = len(parts) == width and all(
        a[0] == b[0] for a, b in zip(parts[::2], parts[1::2], strict=True)
    )
    if same and len({suffix for _, suffix in parts}) == 2:
        return way[:-width] + [
            a._replace(text=p[0]) for (a, _), p in zip(pairs, parts[::2], strict=True)
        ]
    return way


def _repeats(heads: list[Cell], width: int, span: int) -> bool:
    texts = [cell.text for cell in heads[-width:]]
    return (
        len(texts) == width > span
        and texts == texts[:span] * (width // span)
        and distinct(texts[:span])
    )


def _check_labels(
    block: Block, rows: list[str], header: Row | None, columns: list[str], certain: bool
) -> None:
    """Raises where a label may be payoffs that went wrong."""
    counted = counts_up(rows) and rows[0] in ("0", "1")
    for row, text in zip(block.body, rows, strict=False):
        last = block.margin(row)[-1]
        if last.is_label:
            continue
        words = [cell.text for cell in block.margin(row)]
        alone = len(block.margin(row)) == 1 or not last.glued
        if any(map(cells.resembles_payoffs, words)) and not (certain and alone):
            raise not_a_row(row, block)
        if last.payoffs and not (header or counted) and alone:
            raise not_a_row(row, block)
        if last.payoffs and not alone and not header and not all(r[-1].isdigit() for r in rows):
            raise not_a_row(row, block)
        if (
            not certain
            and re.match(r"\W*\d", text)
            and not all(re.match(r"\W*\d", r) for r in rows)
        ):
            raise not_a_row(row, block)
    if header is None or header.cells[-1].is_label:
        return
    numeric = all(len(cells.payoffs(text)) == 1 for text in columns) and distinct(columns)
    as_the_rows = bool(rows) and all(a == b for a, b in zip(rows, columns, strict=False))
    counted = counts_up(columns) and (bool(rows) or columns[0] in ("0", "1"))
    allowed = numeric and (counted or as_the_rows)
    bracketed = all(text.startswith(("(", "[")) for text in columns)
    suspects = [t for t in columns if cells.payoffs(t) or cells.resembles_payoffs(t)]
    lone = len(columns) == 1 and bool(rows)  # Its corner may be the label of a damaged column.
    damaged_row = (
        certain
        and header.trailing(block.size) == 0
        and block.size == 1
        and suspects
        and not bracketed
    )
    if (suspects and not certain and not allowed) or damaged_row:
        raise not_a_row(header, block)
    if lone and not certain:
        raise _crowded(block.body[0], block)
    pairs = [text for text in columns if len(cells.payoffs(text)) == block.size > 1]
    if pairs and not (as_the_rows or stand_out(header.cells[-len(columns) :], block.body[0])):
        raise not_a_row(header, block)


def _title(row: Row, block: Block, header: Row | None, certain: bool) -> str:
    """A line above the labels, unless it may be a row or the labels themselves."""
    whole = joined(row.cells)
    words = [cell for cell in row.cells if cell.text]
    faulty = [c for c in words if c.payoffs or cells.resembles_payoffs(c.text)]
    starts_with_word = words[0] not in faulty
    unlike_a_row = certain or not joined(block.margin(block.body[0]))
    if faulty and not (
        starts_with_word
        and len(faulty) < max(block.width, 2)
        and (unlike_a_row or _is_name(words, faulty, block))
    ):
        raise not_a_row(row, block)
    if len(whole) > 1 and (whole[0].start > 0 or (not certain and len(whole) >= block.width)):
        raise not_a_row(header or row, block)
    return row.text


def _is_name(words: list[Cell], faulty: list[Cell], block: Block) -> bool:
    """Whether the one number in a line is part of a name, as in "Player 2" or "Exercise 3"."""
    whole_number = faulty[0].text.strip(":.").isdigit() and faulty[0].glued
    return (" " in faulty[0].text.strip() and len(words) == 1) or (
        whole_number
        and (
            block.size > 1
            or block.width > 2
            or len(words) > 2
            or bool(NAME.fullmatch(" ".join(w.text for w in words)))
        )
    )
