"""Plain text, in which spaces part the cells, and CSV with any separator."""

import csv
import functools
import io
import itertools
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator

from nngames.formats.cells import BRACKETED, ends_like_a_row
from nngames.formats.grid import MOST_CHARACTERS, MOST_COLUMNS, Cell, Grid, Row, row_of
from nngames.messages.errors import InputError

_RULE = re.compile(r"[-=+|:_\s\u2500-\u257f]*")
_REMARK = re.compile(r"\s*(?:#+(?:\s|$)|#(?=[A-Za-z][a-z])|//|%+\s)(.*)")
_WORD = re.compile(
    rf'"[^"]*"|{BRACKETED}\**(?=[\s,;(\[]|$)'
    rf"|(?:(?<=[\d*]) {{0,9}}, {{0,9}}(?=[-+−–$€£.]*\d)|{BRACKETED}|\S){{1,{MOST_CHARACTERS + 1}}}"
)
_AFTER_TABLE = re.compile(r"(?m)^(\d+ (extreme )?equilibria|One equilibrium|The traced equil).*\n#")


def text_grids(text: str, is_csv: bool) -> list[Callable[[], Grid]]:
    """The ways to split a text into cells, the most explicit first."""
    if match := _AFTER_TABLE.search(text):  # All that `play` prints.
        text = text[: match.start()]
    for match in re.finditer(r"(?m)^[ \t]*(#[A-Za-z][a-z]\w*).*", text):
        if ends_like_a_row(re.sub(r'[\t;|"]', " ", match[0]).strip(" ,")):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(
                f"Line {line}: {match[1]} could start a remark or label a row. Put a space after "
                "the # of a remark, or double quotes around a label."
            )
    if match := re.match(r'\s*"?sep=(.)"?[,;]*\n', text):
        rest = "\n" * match[0].count("\n") + text[match.end() :]
        return [functools.partial(separated_grid, rest, match[1], True)]
    text = re.sub("[│┃║]", "|", text)
    bare = re.sub(rf'"[^"]*"|{BRACKETED}|(?m:^[ \t]*#.*)', "x", text)
    marks = [mark for mark in "\t|&;" if mark in bare] + ([",", " "] if is_csv else [" "])
    if not is_csv and "," in bare and not re.search(r"[^,\s] +[-−]?[\d.]+,[-−]?\d", bare):
        marks.append(",")
    return [functools.partial(separated_grid, text, mark, is_csv) for mark in marks]


def is_rule(line: str) -> bool:
    """Whether a line is only a table's ruling."""
    return bool(_RULE.fullmatch(line) and re.search(r"[-=_\u2500-\u257f]{2}|-:|-\|", line))


def separated_grid(text: str, separator: str, is_csv: bool, has_remarks: bool = True) -> Grid:
    if separator == " ":
        numbered = enumerate(textwrap.dedent(text).split("\n"), 1)
        return Grid.of((_spaced(n, line) for n, line in numbered if not is_rule(line)), " ")
    # A separator inside brackets belongs to the cell.
    hidden = re.sub(
        BRACKETED.replace("[^", '[^\\n"'), lambda m: m[0].replace(separator, "\0"), text
    )
    lines = hidden.split("\n")
    reader = csv.reader(io.StringIO(hidden), delimiter=separator, skipinitialspace=True)

    def rows() -> Iterator[Row]:
        line = 1
        for fields in reader:
            source = lines[line - 1].replace("\0", separator)
            if has_remarks and (remark := _REMARK.match(source)):
                yield Row(line, remark=remark[1].strip(f" {separator}") or "#")
            elif not is_rule(source):
                framed = separator == "|" and source.lstrip().startswith("|")
                yield row_of(line, (field.replace("\0", separator) for field in fields[framed:]))
            line = reader.line_num + 1

    try:
        return without_margin(Grid.of(rows(), separator, is_csv))
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num}: {error}. Check the quotes.") from None


def without_margin(grid: Grid) -> Grid:
    """The grid less its leading empty columns."""
    margin = min((c.start for row in grid.rows for c in row.cells if c.text), default=0)
    if not margin:
        return grid
    rows = [
        row._replace(cells=[c._replace(start=c.start - margin) for c in row.cells[margin:]])
        for row in grid.rows
    ]
    return Grid(rows, grid.separator, grid.from_spreadsheet)


def _spaced(number: int, line: str) -> Row:
    if remark := _REMARK.match(line):
        return Row(number, remark=remark[1].strip() or "#")
    line = unicodedata.normalize("NFC", line)
    line = re.sub(r"\s(#|//)\s.*", "", line.replace("\t", "  \t").expandtabs(4).replace("|", " "))
    cells, end = [], -2
    for word in itertools.islice(_WORD.finditer(line), MOST_COLUMNS + 1):
        if word[0] not in (",", '""'):
            text = word[0][1:-1] if re.fullmatch('".*"', word[0]) else word[0]
            cells.append(Cell(text, word.start(), glued=word.start() == end + 1))
        end = word.end() if word[0] != "," else -2
    return Row(number, cells)
