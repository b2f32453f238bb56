"""A table of text, and its forms for the terminal and for LaTeX."""

import dataclasses
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

DASH = "–"
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"},
    **{"×": r"$\times$", "±": r"$\pm$", "≥": r"$\geq$", "≤": r"$\leq$", DASH: "--", "\n": " "},
    "*": "{*}",
}


class Row(NamedTuple):
    label: str
    cells: Sequence[str]
    from_paper: bool = False


@dataclasses.dataclass(frozen=True)
class Table:
    name: str  # Of its file.
    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]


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


def aligned(lines: Sequence[Sequence[str]], numeric: bool = True) -> str:
    """Lines of cells in columns. The first is aligned left, and numbers right."""
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]

    def pad(cell: str, column: int) -> str:
        space = " " * (widths[column] - _width(cell))
        return space + cell if numeric and column else cell + space

    return "\n".join("  ".join(pad(c, i) for i, c in enumerate(line)).rstrip() for line in lines)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(unicodedata.combining(character) > 0 for character in text)


def to_text(table: Table) -> str:
    rows = [[f"  {row.label}" if row.from_paper else row.label, *row.cells] for row in table.rows]
    return f"{table.title}\n{aligned([['', *table.header], *rows])}"


def to_latex(table: Table) -> str:
    """A `table` environment that needs the booktabs package."""

    def line(cells: Sequence[str], style: str = "{}") -> str:
        return " & ".join(style.format(_escape(cell)) if cell else "" for cell in cells) + r" \\"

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
            rf"\caption{{{_escape(table.title)}. {_escape(table.caption)}}}",
            rf"\label{{tab:{table.name}}}",
            rf"\begin{{tabular}}{{l{'r' * len(table.header)}}}",
            *[r"\toprule", line(["", *table.header]), r"\midrule", *rows, r"\bottomrule"],
            r"\end{tabular}",
            "\\end{table}\n",
        ]
    )


def _escape(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in text)
    return re.sub(r"^-(?=\d)", "$-$", escaped)
