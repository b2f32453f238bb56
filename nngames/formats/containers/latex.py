"""LaTeX's tables: `tabular`, `array`, the matrices, and those of sgame and nicematrix."""

import dataclasses
import re
from collections.abc import Iterator
from typing import Any

from pylatexenc import latexwalker

from nngames.formats.containers import tex_markup
from nngames.formats.containers.tex_markup import BRACED, SEAM, finished, plain_text, shown
from nngames.formats.containers.text import without_margin
from nngames.formats.grid import Grid, Row, check_counts, row_of
from nngames.formats.headings import COLUMN_PLAYER, OWN_CAPTION, ROW_PLAYER
from nngames.messages.errors import InputError

_DEEPEST = 20
_NEAREST_LINES = 20  # Of the prose on each side of a table.
_BRACKETS = ("", *"pbBvV")
_TABLES = {  # With the arguments that stand before the rows.
    **dict.fromkeys(["tabular", "array", "longtable", "tblr", "tabu"], "[{"),
    **dict.fromkeys(["tabular*", "tabularx", "tabulary"], "{[{"),
    **dict.fromkeys(["game", "game*"], "{{[[["),
    **dict.fromkeys(["NiceTabular", *(f"{b}NiceArray" for b in _BRACKETS)], "[{["),
    **{f"{b}NiceMatrix": "[" for b in _BRACKETS},
    **{f"{b}matrix": "" for b in (*_BRACKETS, "small")},
}
_CONTEXT = tex_markup.context(_TABLES)
_EDGE = re.compile(rf"\\(begin|end)\s*\{{({'|'.join(map(re.escape, _TABLES))})\}}")
_CAPTION = re.compile(
    rf"\\(?:(?:sub)?caption(?:box|of\{{\w+\}})?\*?(?:\[[^\]]*\])?\s*({BRACED})"
    r"|sub(?:float|figure|table)\s*\[([^\]]*)\])"
)
_STRAY_ROW = re.compile(rf"(?<!\\)&[\s({SEAM}]{{0,20}}-?\d{{1,20}}, ?-?\d")
_BREAK = re.compile(
    rf"\\begin\{{(?:minipage|subtable|subfigure|tabular|array|column)\}}(?:\[\w*\])*{BRACED}"
    r"|\\(?:begin|end)\{[^{}]*\}(?:\[[\w!]*\])?|\\\\(?:\[[-\w. ]*\])?|\\(?:par|q?quad|hfill)\b"
    rf"|\\hspace\*?{BRACED}|\\[\[\]]|(?<!\\)&|\n"
)


def has_table(text: str) -> bool:
    return any(edge[1] == "begin" for edge in _EDGE.finditer(text))


def latex_grid(text: str) -> Grid:
    """The rows of all tables, with the text around them as remarks."""
    text = _without_thousands(tex_markup.prepared(text))
    spans = list(_spans(text))
    if sum(end - start for start, end in spans) > tex_markup.MOST_CHARACTERS:
        raise InputError("The tables have over a million characters. Give a smaller game.")
    tables = "".join(text[start:end] for start, end in spans)
    check_counts(tables.count("&"), len(re.findall(r"\\(?:\\|cr|tabularnewline|end)", tables)))
    grid = without_margin(Grid.of(_all_rows(text, spans)))
    captions = [row.remark for row in grid.rows if row.style in ("caption", OWN_CAPTION)]
    has_title = len(spans) == 1 or len(captions) not in (0, len(spans))
    return dataclasses.replace(grid, title="".join(captions[-1:]) * has_title)


def _without_thousands(text: str) -> str:
    """`1{,}000` is a thousand, unless some other `{,}` in the file can only be a decimal comma."""
    grouped = r"(?<![\d.}])[1-9]\d{0,2}(?:(?:\{,\}|\\,)\d{3})+(?!\d)"
    if re.search(r"\d\{,\}\d", re.sub(grouped, "", text)):
        return text
    return re.sub(grouped, lambda match: re.sub(r"\D", "", match[0]), text)


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """Where the tables lie. One that only lays out others is left to the prose around them."""
    unclosed: list[list[Any]] = []  # Each one's start, and whether it holds a table.
    for edge in _EDGE.finditer(text):
        if edge[1] == "begin":
            unclosed.append([edge.start(), False])
        elif unclosed:
            start, is_layout = unclosed.pop()
            if not is_layout and (not unclosed or "&" in text[start : edge.end()]):
                unclosed = [[outer, True] for outer, _ in unclosed]
                yield start, edge.end()
        if len(unclosed) > _DEEPEST:
            break
    if unclosed:
        line = text.count("\n", 0, unclosed[-1][0]) + 1
        raise InputError(f"Line {line}: This table never ends. Add its \\end.")


def _all_rows(text: str, spans: list[tuple[int, int]]) -> Iterator[Row]:
    position, line = 0, 1
    for start, end in [*spans, (len(text), len(text))]:
        yield Row(line)
        if stray := _STRAY_ROW.search(text, position, start):
            line += text.count("\n", position, stray.start())
            raise InputError(f"Line {line}: These payoffs stand in no table. Use a tabular.")
        yield from _remarks(text[position:start], line)
        line += text.count("\n", position, start)
        if start < end:
            yield from _rows(text[start:end], line)
        position, line = end, line + text.count("\n", start, end)


def _remarks(prose: str, line: int) -> Iterator[Row]:
    prose = prose if len(prose) < 8000 else f"{prose[:4000]}\n{prose[-4000:]}"
    lines = []
    for i, piece in enumerate(_CAPTION.split(prose)):  # Two groups follow each stretch of prose.
        for source_line in filter(None, [piece] if i % 3 else map(str.strip, _BREAK.split(piece))):
            is_heading = re.match(r"#|\\\w*section", source_line)
            lines += [("caption" if i % 3 else "heading" if is_heading else "", source_line)]
    for style, source in lines[:_NEAREST_LINES] + lines[_NEAREST_LINES:][-_NEAREST_LINES:]:
        text = " ".join(plain_text(source[-500:]).split()).strip("#*_ ")
        if re.search(r"\w", text) and not re.match(r"\\[A-Za-z]+[^A-Z]*$", text):  # As \kern 1cm.
            yield Row(line, remark=text, style=style)


def _rows(source: str, line: int) -> Iterator[Row]:
    table = _parsed(source, line)
    arguments = [finished(shown([node]), "") for node in table.nodeargd.argnlist if node]
    if is_sgame := table.environmentname.startswith("game"):
        styles = (ROW_PLAYER, COLUMN_PLAYER, OWN_CAPTION) if arguments[3:] else (OWN_CAPTION,)
        for style, text in zip(styles, arguments[2:], strict=False):
            yield Row(line, remark=" ".join(text.split()), style=style)
    count = position = 0
    for texts, end in _lines(table, source):
        line, position = line + source.count("\n", position, end), end
        if (row := row_of(line, texts)).cells:
            count += 1
            yield row
    if is_sgame and arguments[0] not in (str(count), str(count - 1)):
        raise InputError(f"Line {line}: The game declares {arguments[0][:9]} rows. Correct that.")


def _lines(table: Any, source: str) -> Iterator[tuple[list[str], int]]:
    """Each row's texts, and where in the source it ends."""
    texts: list[str] = []
    nodes: list[Any] = []
    for node in table.nodelist:
        mark = getattr(node, "specials_chars", "\\" + getattr(node, "macroname", ""))
        if mark == r"\CodeAfter":  # nicematrix draws after this, and before \Body.
            break
        if mark == r"\Body":
            texts, nodes = [], []
        elif mark in ("&", r"\>"):
            texts, nodes = texts + _cell(nodes, source), []
        elif mark in (r"\\", r"\cr", r"\tabularnewline"):
            yield texts + _cell(nodes, source), node.pos
            texts, nodes = [], []
        else:
            nodes.append(node)
    yield texts + _cell(nodes, source), len(source[: source.rindex(r"\end")].rstrip())


def _cell(nodes: list[Any], source: str) -> list[str]:
    """A cell's text, and an empty one for each further column that it spans."""
    typed = source[nodes[0].pos : nodes[-1].pos + nodes[-1].len] if nodes else ""
    span = re.search(r"\\multicolumn\s*\{?\s*([1-9][0-9]{0,2})\b", typed)
    return [finished(shown(nodes), typed), *[""] * (int(span[1]) - 1 if span else 0)]


def _parsed(source: str, line: int) -> Any:
    depth = 0
    for brace in re.finditer(r"\\.|[{}]", source):
        if (depth := depth + (brace[0] == "{") - (brace[0] == "}")) > _DEEPEST:
            raise InputError(f"Line {line}: Braces nest over {_DEEPEST} deep. Remove some.")
    try:
        walker = latexwalker.LatexWalker(source, _CONTEXT, tolerant_parsing=False)
        return walker.get_latex_environment(0)[0]
    except (latexwalker.LatexWalkerError, RecursionError) as error:
        line += source.count("\n", 0, getattr(error, "pos", None) or 0)
        cause = getattr(error, "msg", "It is cut short, or nests too deeply")[:80]
        raise InputError(f"Line {line}: This is not valid LaTeX. {cause}. Correct it.") from None
