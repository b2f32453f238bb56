"""A table of text, and its forms for the terminal and for LaTeX."""

import csv
import dataclasses
import math
import re
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from nngames.messages.markup import aligned, encodable, escape_latex

DASH = "–"
_HEADING = 18  # In LaTeX, one of more characters takes several lines.
_FORMULA = re.compile(r"""^(?=\s*[-=+@])|(?<=[;\t\r\n])(?=[\s"]*[-=+@])""")


class Row(NamedTuple):
    """One row of a `Table`.

    Attributes:
        label: The text in its first column.
        cells: The texts in the others.
        from_paper: Whether these are the paper's values, which are set apart from ours.
    """

    label: str
    cells: Sequence[str]
    from_paper: bool = False


@dataclasses.dataclass(frozen=True)
class Table:
    """A table of a report, for its page, for LaTeX and for the terminal.

    Attributes:
        name: The name of its file.
        title: Its heading.
        caption: What it shows.
        header: The headings of the columns after the labels.
        rows: Its rows.
        in_terminal: Whether the summary that commands print shows it too.
    """

    name: str
    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]
    in_terminal: bool = False


def number(value: Any, half_width: float | None = None) -> str:
    """A value as a cell: counts in full, shares to four decimals, nothing as a dash."""
    if value is None:
        return DASH
    if isinstance(value, str):
        return value
    if isinstance(value, int):
        return f"{value:,}"
    style = ".1e" if abs(value) >= 1e7 else ",.0f" if abs(value) >= 10 else ".4f"
    return f"{value:{style}}" + (f" ± {half_width:{style}}" if half_width else "")


def to_text(table: Table) -> str:
    rows = [[f"  {row.label}" if row.from_paper else row.label, *row.cells] for row in table.rows]
    return f"{table.title}\n{aligned([['', *table.header], *rows])}"


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    """Missing numbers are empty. A spreadsheet takes no text in it for a formula."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return "" if math.isnan(value) else f"{value:.9g}"
        return _FORMULA.sub("'", value) if isinstance(value, str) else value

    # The writer quotes only those line breaks that its own terminator holds, so it keeps "\r\n".
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(cell, row) for row in rows)
    return encodable("".join(line.removesuffix("\r\n") + "\n" for line in lines))


def to_latex(table: Table, scope: str = "") -> str:
    """A `table` environment that needs the booktabs package. `scope` goes into its label."""

    def line(cells: Sequence[str], style: str = "{}") -> str:
        return (
            " & ".join(style.format(escape_latex(cell)) if cell else "" for cell in cells) + r" \\"
        )

    def heading(text: str) -> str:
        escaped = escape_latex(text)
        return rf"\parbox[b]{{8em}}{{\raggedleft {escaped}}}" if text[_HEADING:] else escaped

    header = " & ".join(["", *map(heading, table.header)]) + r" \\"
    rows = [
        r"\quad" + line([row.label, *row.cells], r"\textit{{{}}}")
        if row.from_paper
        else line([row.label, *row.cells])
        for row in table.rows
    ]
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize",
            rf"\caption{{{escape_latex(table.title)}. {escape_latex(table.caption)}}}",
            rf"\label{{tab:{scope}{table.name}}}",
            rf"\begin{{tabular}}{{l{'r' * len(table.header)}}}",
            *[r"\toprule", header, r"\midrule", *rows, r"\bottomrule"],
            r"\end{tabular}",
            "\\end{table}\n",
        ]
    )
