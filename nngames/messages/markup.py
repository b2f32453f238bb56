"""Tables of text for a terminal, HTML and LaTeX. A user's text stays text in each."""

import html
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Lines = Sequence[Sequence[str]]

WIDEST = 120  # Characters in a line of a terminal.
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"},
    **{"×": r"$\times$", "±": r"$\pm$", "≥": r"$\geq$", "≤": r"$\leq$", "*": "{*}"},
}
# What pdfLaTeX sets in its default fonts, as text and as mathematics.
_IN_PDFLATEX = re.compile("(?![«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ])[\0-\u017f—‘’“”†‡•…‰€™]")  # noqa: RUF001
_IN_MATHS = re.compile("[Α-Ρσ-ωΣ-Ωα-ςϑϕϖϱϵ⁰ⁱ⁴-₎′″←-↓↔⇐⇒⇔∀∂∃∆∈∉∑∏−∓∗∘√∝∞∧∨∩∪∼≈≠≡≪≫≺≻⊂⊃⊆⊇⊕⊗⋅⪯⪰]")  # noqa: RUF001


def aligned(lines: Sequence[Sequence[str]], numeric: bool = True) -> str:
    """Lines of cells in columns. The first is aligned left, and numbers right."""
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]

    def pad(cell: str, column: int) -> str:
        space = " " * (widths[column] - _width(cell))
        return space + cell if numeric and column else cell + space

    return "\n".join("  ".join(pad(c, i) for i, c in enumerate(line)).rstrip() for line in lines)


def fitted(lines: Lines) -> str:
    """A header and rows of text, as a table or, if that is too wide, with a line for each cell."""
    table = aligned(lines, numeric=False)
    if all(len(line) <= WIDEST for line in table.splitlines()):
        return table
    return "\n".join(_block(lines[0], row) for row in lines[1:])


def _block(header: Sequence[str], row: Sequence[str]) -> str:
    """Cells under no heading stay on the first line."""
    (name, first), *others = ((name, cell) for name, cell in zip(header, row, strict=True) if cell)
    start = [f"#{first}" if name == "#" else f"{name}: {first}"]
    start += [cell for name, cell in others if not name]
    return "\n".join(["  ".join(start), *(f"  {name}: {cell}" for name, cell in others if name)])


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(unicodedata.combining(character) > 0 for character in text)


def printable(text: str) -> str:
    """`text` without the characters that would steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def encodable(text: str) -> str:
    """`text` with a "?" for each byte of a file's name that is no UTF-8."""
    return text.encode(errors="replace").decode()


def escape_latex(text: str) -> str:
    """`text` for any engine of LaTeX, with no package."""
    text = printable(unicodedata.normalize("NFC", encodable(text)))
    escaped = re.sub("-(?=-)", "-{}", "".join(map(_latex_of, text.replace("–", "\0"))))
    return re.sub(r"^-(?=\d)", "$-$", escaped).replace("\0", "--")


def _latex_of(character: str) -> str:
    if character in _LATEX or _IN_PDFLATEX.match(character):
        return _LATEX.get(character, character)
    if _IN_MATHS.match(character):
        from pylatexenc.latexencode import unicode_to_latex  # Few tables need it.

        return unicode_to_latex(character)
    # XeLaTeX and LuaLaTeX take any character. pdfLaTeX gets a letter less its accent, or a number.
    letters = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", character))
    return rf"\ifdefined\Umathchar {character}\else {letters or f'(U+{ord(character):04X})'}\fi{{}}"


def html_text(text: str) -> str:
    """For a notebook. Jupyter would typeset what stands between two dollars in one element."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))


def html_table(lines: Lines, caption: str = "") -> str:
    """For a notebook. The first line and the first column are headings."""

    def tag(name: str, text: str) -> str:
        return f"<{name}>{html_text(text)}</{name}>"

    rows = (
        "".join(tag("td" if i and j else "th", cell) for j, cell in enumerate(line))
        for i, line in enumerate(lines)
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f'<table class="tex2jax_ignore">{tag("caption", caption) if caption else ""}{body}</table>'
    )


class Section(NamedTuple):
    """A heading, with an optional table and remarks below it."""

    heading: str
    lines: Lines = ()  # The first is the header.
    remarks: Sequence[str] = ()


def sections_text(sections: Iterable[Section]) -> str:
    """For a terminal."""
    parts = ([heading, fitted(lines), *remarks] for heading, lines, remarks in sections)
    return "\n\n".join("\n".join(filter(None, part)) for part in parts)


def sections_html(sections: Iterable[Section]) -> str:
    """For a notebook."""
    parts = []
    for heading, lines, remarks in sections:
        parts.append(html_table(lines, heading) if lines else f"<p>{html_text(heading)}</p>")
        parts += [f"<p>{html_text(remark)}</p>" for remark in remarks]
    return "".join(parts)
