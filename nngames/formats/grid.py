"""A game typed as a grid of cells such as `3,3` or `(3, 3)`, in plain text or CSV.

Each line splits into fields, and each field is a cell or a label. Rows are the lines with cells.
Above them may stand a title and, last, a line of column labels.
"""

import csv
import itertools
import re
from fractions import Fraction
from typing import NamedTuple

from nngames.errors import InputError
from nngames.games.game import MOST_ACTIONS, Game
from nngames.games.numbers import is_number, plain, to_fraction

_BRACKETED = r"[(\[][^()\[\]]*[)\]]"
_WORD = re.compile(rf'"[^"]*"|{_BRACKETED}|[^\s"(\[]+|\S')
_RULE = re.compile(r"[-=+|:_\s]*")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|∞)|#?n/?a|null|none", re.IGNORECASE)
_EXAMPLE = "Write each cell as two payoffs, such as 3,0 or (3, 0)."


class _Line(NamedTuple):
    number: int
    text: str


class _Row(NamedTuple):
    number: int
    label: str
    cells: list[tuple[Fraction, Fraction]]


def parse_grid(text: str) -> Game:
    lines = [
        _Line(number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if not _RULE.fullmatch(re.sub('[,;"]', "", line)) and not _is_comment(line)
    ]
    delimiter = _delimiter(lines)
    heading: list[_Line] = []
    rows: list[_Row] = []
    for number, line in lines:
        try:
            fields = _fields(line, delimiter)
            if rows or _is_row(fields):
                rows.append(_row(number, fields, rows))
            else:
                heading.append(_Line(number, line))
        except (InputError, csv.Error) as error:
            raise InputError(f"Line {number}: {error}") from None
    if not rows:
        raise InputError(f"Found no row of payoffs. {_EXAMPLE}")

    col_labels = _column_labels(heading[-1], delimiter, rows) if heading else []
    titles = heading[:-1] if col_labels else heading
    title = titles[0].text.strip(' \t,;|"') if titles else ""
    a, b = ([[cell[player] for cell in row.cells] for row in rows] for player in (0, 1))
    return Game.from_matrices(a, b, [row.label for row in rows], col_labels, title=title)


def _is_comment(line: str) -> bool:
    """Remarks, and the `sep=;` line that some spreadsheets write."""
    return re.match(r"\s*(#(\s|#|$)|//|sep=.\s*$)", line) is not None


def _delimiter(lines: list[_Line]) -> str | None:
    """What separates cells: the choice that finds the most of them. `None` stands for spaces."""

    def cells_found(delimiter: str | None) -> int:
        found = 0
        for line in lines[:20]:
            try:
                found += sum(len(_payoffs(f)) == 2 for f in _fields(line.text, delimiter))
            except csv.Error:
                continue
        return found

    options = [d for d in "\t;|&," if any(d in line.text for line in lines[:20])]
    counts = {delimiter: cells_found(delimiter) for delimiter in [*options, None]}
    return max(counts, key=lambda delimiter: counts[delimiter]) if any(counts.values()) else None


def _fields(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        words = _WORD.findall(re.sub(r"(?<=\S) ?, ?(?=[^\s(\[])", ",", line))
        return [word.strip('"') for word in words if word not in (",", ";", "|")]
    # A delimiter inside brackets belongs to the cell.
    hidden = re.sub(_BRACKETED, lambda match: match[0].replace(delimiter, "\0"), line)
    (fields,) = csv.reader([hidden], delimiter=delimiter, skipinitialspace=True)
    fields = [field.replace("\0", delimiter).strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _split(field: str) -> list[str]:
    """A field's parts. If a semicolon or a space splits it, a comma left in a part is decimal."""
    inner = field.strip()
    if re.fullmatch(_BRACKETED, inner):
        inner = inner[1:-1].strip()
    for separator in (";", r",\s+|\s+,\s*", r"\s+", ","):
        if len(parts := re.split(separator, inner)) > 1:
            return [part.strip() for part in parts]
    return [inner]


def _payoffs(field: str) -> list[str]:
    """A field's parts if all look like numbers, or else nothing."""
    parts = _split(field)
    numeric = all(is_number(p.replace(",", ".")) or _NOT_FINITE.fullmatch(p) for p in parts)
    return parts if numeric else []


def _is_row(fields: list[str]) -> bool:
    """Whether a line holds payoffs, even faulty ones: those must not pass for a heading."""
    return any(len(_payoffs(field)) > 1 or _is_faulty_cell(field) for field in fields)


def _is_faulty_cell(field: str) -> bool:
    parts = _split(field)
    marked = "," in field or ";" in field
    return marked and len(parts) == 2 and " " not in "".join(parts) and any(map(is_number, parts))


def _row(number: int, fields: list[str], earlier: list[_Row]) -> _Row:
    first = next((i for i, field in enumerate(fields) if _is_row([field])), None)
    if first is None:
        raise InputError(f"Found no cell. {_EXAMPLE} Start a remark with '# '.")
    cells = [_cell(field) for field in fields[first:]]
    if earlier and len(cells) != len(earlier[0].cells):
        raise InputError(
            f"This row has {len(cells)} cells and line {earlier[0].number} has "
            f"{len(earlier[0].cells)}. Give every row the same number. Start a title with '# '."
        )
    if len(earlier) == MOST_ACTIONS or len(cells) > MOST_ACTIONS:
        raise InputError(f"The game is too large. Give each player at most {MOST_ACTIONS} actions.")
    return _Row(number, " ".join(filter(None, fields[:first])).rstrip(":"), cells)


def _cell(field: str) -> tuple[Fraction, Fraction]:
    parts = _split(field)
    if len(parts) != 2:
        count = len(parts) if field else 0
        message = f"The cell {field[:40]!r} has {count} payoffs, not 2. {_EXAMPLE}"
        if count > 2:
            message += " In CSV, quote each cell. With decimal commas, write (1,5; 2)."
        raise InputError(message)
    for part in parts:
        if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain(part)):
            raise InputError(
                f"The comma in {part} could mark decimals or thousands. "
                f"Write {part.replace(',', '.')} or {part.replace(',', '')}."
            )
    first, second = (to_fraction(part.replace(",", ".")) for part in parts)
    return first, second


def _column_labels(line: _Line, delimiter: str | None, rows: list[_Row]) -> list[str]:
    """The labels in the line above the rows, or nothing if that line is a title."""
    fields = list(itertools.dropwhile(lambda field: not field, _fields(line.text, delimiter)))
    cols, has_corner = len(rows[0].cells), any(row.label for row in rows)
    labels = fields[1:] if len(fields) == cols + 1 and has_corner else fields
    if len(labels) != cols:
        return []
    if any(re.search(r"\d\W*[,;]\W*\d", label) for label in labels):
        raise InputError(f"Line {line.number}: These look like payoffs, not labels. {_EXAMPLE}")
    # A few words at the margin, above rows that have no labels, are a title such as "Stag hunt".
    return labels if delimiter or has_corner or line.text[0].isspace() else []
