"""What people write around one table that is no part of the game: remarks, probabilities, and
labels or names that are given twice. It goes only on evidence, and a note says what went."""

import collections
import dataclasses
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from nngames.formats import cells
from nngames.formats.grid import Cell, Grid, Row, joined, row_of
from nngames.formats.tables import faults
from nngames.games.single.numbers import plain

_REMARKS = re.compile(
    r"(?i)(my )?(remarks?|notes?|comments?|descriptions?|explanations?|reasons?|why|source)\W?"
)
_SYMBOL = r"[a-zα-ω]_?\{?\w?\}?"
_PROBABILITY = re.compile(rf"(1(-{_SYMBOL})+|{_SYMBOL})")
_MOST_CELLS = 2500  # Nobody annotates a larger table by hand.

_Texts = list[list[str]]  # By row and column.


def without_margins(grid: Grid) -> Grid | None:
    """`None` if there is nothing that may go."""
    places = [i for i, row in enumerate(grid.rows) if row.cells]
    filled = [grid.rows[i] for i in places]
    if sum(len(row.cells) for row in filled) > _MOST_CELLS:
        return None
    if not (texts := _aligned(filled) if grid.separator == " " else _padded(filled)):
        return None
    before, notes = [list(line) for line in texts], []
    for kind, spots in _margins(texts):
        gone = [texts[i][j] for i, j in spots if texts[i][j]]
        for i, j in spots:
            texts[i][j] = ""
        if kind:
            notes.append(f"Left out {kind}: {', '.join(gone[:4])}{', …' if gone[4:] else ''}.")
    has_spaced_number = any(cells.THOUSANDS.fullmatch(text) for line in texts for text in line)
    if texts == before and not (grid.separator == " " and has_spaced_number):
        return None

    kept = [j for j in range(len(texts[0])) if any(line[j] for line in texts)]
    changed = {
        i: row_of(grid.rows[i].line, (line[j] for j in kept))
        for i, line in zip(places, texts, strict=True)
    }
    rows = [
        changed.get(i, row)
        for i, row in enumerate(grid.rows)
        if i not in changed or changed[i].cells
    ]
    separator = grid.separator.replace(" ", "|")
    return dataclasses.replace(grid, rows=rows, separator=separator, notes=(*grid.notes, *notes))


def _padded(rows: list[Row]) -> _Texts:
    width = max((len(row.cells) for row in rows), default=0)
    return [[cell.text for cell in row.cells] + [""] * (width - len(row.cells)) for row in rows]


def _aligned(rows: list[Row]) -> _Texts:
    """Plain text in the columns of its fullest line, or nothing if it does not line up."""
    lines = [joined(row.cells) for row in rows]
    model = max(reversed(lines), key=len, default=[])

    def gap(cell: Cell, other: Cell) -> int:
        ends = cell.start + len(cell.text) - other.start - len(other.text)
        return min(abs(cell.start - other.start), abs(ends))

    texts = []
    for line in lines:
        columns = {min(range(len(model)), key=lambda j: gap(c, model[j])): c.text for c in line}
        if len(columns) < len(line):
            return []
        texts.append([columns.get(j, "") for j in range(len(model))])
    return texts


def _margins(texts: _Texts) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    """Each kind of margin and its cells. The caller empties them before it asks for the next."""
    sizes = collections.Counter(len(cells.payoffs(text)) for line in texts for text in line)
    size = max((n for n in sizes if n), key=lambda n: sizes[n] * min(n, 2), default=0)
    found = [
        (i, j)
        for i, line in enumerate(texts)
        for j, text in enumerate(line)
        if size and len(cells.payoffs(text)) == size
    ]
    if not found:
        return
    body, columns = (sorted(set(axis)) for axis in zip(*found, strict=True))
    other_rows = [i for i in range(len(texts)) if i not in body]
    other_columns = [j for j in range(len(texts[0])) if j not in columns]

    for j in other_columns:
        heads, entries = [texts[i][j] for i in range(body[0])], [texts[i][j] for i in body]
        is_prose = j > columns[-1] and not any(heads) and _is_prose(entries)
        if any(map(_REMARKS.fullmatch, heads)) or is_prose:
            yield "the remarks", [(i, j) for i in range(len(texts))]
        elif _are_probabilities(entries, size) and (j < columns[0] or _name_chance(heads)):
            yield "the probabilities", [(i, j) for i in range(len(texts))]
    for i in other_rows:
        margin = [texts[i][j] for j in other_columns]
        if _are_probabilities([texts[i][j] for j in columns], size) and _name_chance(margin):
            yield "the probabilities", [(i, j) for j in range(len(texts[i]))]

    top = [[(i, j) for j in columns] for i in range(body[0])]
    left = [[(i, j) for i in body] for j in range(columns[0])]
    for lines, corners in [
        (top, [texts[i][: columns[0]] for i in range(body[0])]),
        (left, [[texts[i][j] for i in range(body[0])] for j in range(columns[0])]),
    ]:
        has_labels = False
        for spots, corner in zip(lines, corners, strict=True):
            labels = [texts[i][j] for i, j in spots]
            is_repeated = len(labels) > 1 and labels[0] and len(set(labels)) == 1
            if is_repeated and not has_labels and not cells.is_blank(labels[0]):
                yield "", spots[1:]  # A player's name, from cells that were merged.
            elif all(labels) and cells.distinct(labels) and len(labels) > 1:
                is_plain = not any(faults.is_suspect(Cell(label, 0)) for label in labels)
                if has_labels and is_plain and not any(corner):
                    yield "the second labels", spots
                has_labels = True


def _is_prose(texts: Sequence[str]) -> bool:
    are_words = not any(faults.is_suspect(Cell(text, 0)) for text in texts if text)
    return are_words and any(len(text.split()) > 2 for text in texts)


def _name_chance(texts: Sequence[str]) -> bool:
    return all(re.match(r"(?i)prob|pr\b|mix|weight|[pqσ]\*?$", t) for t in texts if t)


def _are_probabilities(texts: Sequence[str], size: int) -> bool:
    """Symbols such as p and 1 − p or, beside cells of several payoffs, numbers that sum to 1."""
    bare = [re.sub(r"[\s()\[\]]", "", plain(text)) for text in texts]
    if len(bare) > 1 and all(map(_PROBABILITY.fullmatch, bare)):
        are_indexed = all(re.fullmatch(r"[pq]_?\{?\d\}?", text) for text in bare)
        return are_indexed or any(text.startswith("1-") for text in bare)
    are_numbers = all(re.fullmatch(r"[01]|0?\.\d{1,9}|\d{1,3}/[1-9]\d{0,2}", text) for text in bare)
    return size > 1 and len(bare) > 1 and are_numbers and sum(map(Fraction, bare)) == 1
