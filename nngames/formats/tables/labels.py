"""Finds the labels of a block's rows and columns. `faults` then checks that they are labels."""

import re
from typing import NamedTuple

from nngames.formats import cells
from nngames.formats.grid import Block, Cell, Row, joined, label
from nngames.formats.tables import faults
from nngames.games.single.numbers import is_number

_TITLE_WORDS = re.compile(r"\b(game|dilemma|hunt|pennies|payoffs?|matrix|of|the)\b", re.IGNORECASE)


class Header(NamedTuple):
    row: Row | None  # The line of labels, if there is one.
    corner: str
    labels: list[str]
    above: list[Row]  # The other lines above the block: titles, or the column player's name.
    owners: list[str]  # What says whose payoff each of a cell's two columns holds.


def row_labels(block: Block) -> tuple[list[str], str]:
    """The rows' labels, or none, and the player's name beside them."""
    margins = [joined(block.margin(row)) for row in block.body]
    if not any(margins):
        return [], ""
    named = [(row, m[0].text) for row, m in zip(block.body, margins, strict=True) if len(m) > 1]
    for row, margin in zip(block.body, margins, strict=True):
        if not margin:
            raise row.misfit("This row has no label, and others have. Label all rows or none.")
        before, first = row.cells[-block.width - 1], row.cells[-block.width]
        too_many = len(margin) > (2 if len(named) == 1 else 1)  # One row may bear the name too.
        if too_many or not before.text or any(map(faults.is_suspect, margin[:-1])):
            raise faults.crowded(row, block)
        mixed = is_number(before.text) and re.match(r"\d+/\d", first.text)
        if first.glued and (mixed or before.text in ("-", "+", "−", "–")):
            raise row.misfit(
                f"{before.text!r} could belong to the label or to {first.text!r}. Write each "
                "number without spaces, as in -3 or 3/2, and put two spaces after a label."
            )
    starts = [margin[-1].start for margin in margins]
    if named and starts[0] == 0 < max(starts):  # There is no room for a name left of the labels.
        raise faults.crowded(named[0][0], block)
    return [label(m[-1].text) for m in margins], label(named[0][1]) if named else ""


def column_labels(block: Block, rows: list[str], span: int) -> Header:
    """The labels in the line above the block, one for each `span` columns, unless it is a title."""
    lines, count = [row for row in block.above if row.cells], block.width // span
    has_owners = len(lines) > 1 and _says_whose_payoff(lines[-1], block.width, span)
    owners = [cell.text for cell in joined(lines.pop().cells)[-2:]] if has_owners else []
    if not lines:
        return Header(None, "", [], [], [])
    *above, row = lines
    if len(rows) == count and row.text == " ".join(rows):
        return Header(row, "", rows, above, owners)
    # A corner starts no further right than the rows' labels do.
    edge = max((c.start for r in block.body for c in joined(block.margin(r))), default=-1)
    for way in _splits(row, rows, edge, below_title=bool(above)):
        way = _one_for_each_span(way, block.width, span)
        corner, labels = way[:-count], way[-count:]
        text = " ".join(cell.text for cell in corner)
        in_corner = len(corner) <= 2 and all(cell.start <= edge for cell in corner)
        numeric = any(cell.payoffs for cell in corner) and text not in ("1/2", "1,2", "1, 2")
        is_title = count == 1 and rows and not corner and labels[0].start == 0
        if len(labels) == count and in_corner and not numeric and not is_title:
            return Header(row, text, [label(cell.text) for cell in labels], above, owners)
    whole = joined(row.cells)
    if len(whole) > 2 or (len(whole) == 2 and (whole[0].start > 0 or " " not in whole[0].text)):
        if any(map(faults.is_suspect, row.cells)):
            raise faults.not_a_row(row, block)
        raise row.misfit(
            f"These {len(whole)} labels stand above {block.width} columns. Give each column one, "
            "with two spaces between labels."
        )
    return Header(None, "", [], lines, owners)


def _splits(row: Row, rows: list[str], edge: int, below_title: bool) -> list[list[Cell]]:
    """The ways to part a line into labels: at wide gaps, at every space, or so after a corner."""
    whole, words = joined(row.cells), [cell for cell in row.cells if cell.text]
    if len(whole) == 1:
        return [whole, words] if _is_list_of_labels(row, rows, below_title) else [whole]
    after_corner = [whole[0], *(cell for cell in words if cell.start >= whole[1].start)]
    return [whole, words, after_corner] if whole[0].start <= edge else [whole, words]


def _is_list_of_labels(row: Row, rows: list[str], below_title: bool) -> bool:
    """Whether words with single spaces between them are labels, rather than a title or a name."""
    words = [cell.text for cell in row.cells if cell.text]
    is_name = cells.NAME.fullmatch(row.text)
    if is_name or _TITLE_WORDS.search(row.text) or row.text.endswith(("=", ":")):
        return False
    if row.cells[0].start > 0 or "\\" in row.text or all(len(word) == 1 for word in words):
        return True
    return bool(rows) and (below_title or len({word[0].islower() for word in words}) == 1)


def _one_for_each_span(way: list[Cell], width: int, span: int) -> list[Cell]:
    """Labels such as `Left, Left.1` or `Left 1, Left 2` as one `Left`."""
    if span == 1 or len(way) < width or width % 2:
        return way
    corner, firsts, seconds = way[:-width], way[-width::2], way[1 - width :: 2]
    pairs = [(a.text, b.text) for a, b in zip(firsts, seconds, strict=True)]
    if all(re.fullmatch(rf"{re.escape(a)}(\.1)?|Unnamed: \d+", b) for a, b in pairs):
        return corner + firsts
    suffixed = r"(.+?)[ _.-]*(\(\w+\)|u?\d|(?<=[ _.-])\w+)"
    parts = list(filter(None, (re.fullmatch(suffixed, cell.text) for cell in way[-width:])))
    stems = [part[1] for part in parts]
    if len(parts) == width and stems[::2] == stems[1::2] and len({p[2] for p in parts}) == 2:
        return corner + [a._replace(text=stem) for a, stem in zip(firsts, stems[::2], strict=True)]
    return way


def _says_whose_payoff(row: Row, width: int, span: int) -> bool:
    """Whether a line reads like `u1, u2, u1, u2`."""
    texts = [cell.text for cell in joined(row.cells)[-width:]]
    return span == len(set(texts)) == 2 < width == len(texts) and texts == texts[:2] * (width // 2)
