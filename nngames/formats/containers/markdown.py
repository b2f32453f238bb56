"""Markdown's tables. markdown-it-py parses the marks within each cell.

Rows are taken line by line, since the parser's own tables drop the cells of a row that is too long.
"""

import dataclasses
import functools
import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.rules_block.table import escapedSplit
from markdown_it.token import Token
from mdit_py_plugins.attrs import attrs_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from nngames.formats import cells, headings
from nngames.formats.containers.tex_markup import SEAM, finished, plain_text, prepared
from nngames.formats.containers.text import is_rule
from nngames.formats.grid import MOST_CHARACTERS, Grid, Row, check_counts, row_of

SUFFIXES = (".md", ".markdown", ".qmd", ".rmd")
# As in Pandoc, a dollar before a digit closes no formula: $4,$5 is money.
_PARSER = (
    MarkdownIt()
    .use(attrs_plugin, spans=True)
    .use(dollarmath_plugin, allow_digits=False, double_inline=True)
)
_LOOK = re.compile(r"</?(b|i|u|em|strong|ins|mark|span|font|code|small|big|center|div|p|a)\b.*")
_OTHER_MARKS = {  # Of Pandoc and others, and what the parser knows them as.
    r"\\\((.+?)\\\)": r"$\1$",
    r"==(\S.*?)==": r"<mark>\1</mark>",
    r"\^(\\?\*)\^": r"\1",
}
_TAGS = {"br": " ", "sup": "^", "/sup": SEAM, "sub": "_", "/sub": SEAM}


def has_table(text: str) -> bool:
    """Pandoc and Emacs rule a table with |--+--|."""
    rules = (line.strip() for line in text.split("\n", 2000) if "|" in line and is_rule(line))
    return any("+" not in rule or rule.startswith("|") for rule in rules)


def markdown_grid(text: str) -> Grid:
    """The tables' rows. The prose around them is remarks, and the first heading is the title."""
    text = re.sub(r"(?s)<!--(?:(?!<!--).)*?-->", lambda match: "\n" * match[0].count("\n"), text)
    heading = re.search(r"(?m)^#+ +(.+)", text) or re.match(r"\s*(?!---)([^|\n]{1,80})\n", text)
    check_counts(text.count("|"), text.count("\n") + 1)
    grid = Grid.of(_rows(text))
    return dataclasses.replace(grid, title=_inline(heading[1]) if heading else "")


def without_markup(text: str) -> str:
    """For tables that spaces or a grid lay out."""
    lines = text.split("\n")
    return "\n".join(line if is_rule(line) else _inline(line, strip=False) for line in lines)


def _rows(text: str) -> Iterator[Row]:
    before = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        line = line.lstrip("> ")
        if "|" in line and not is_rule(line):
            yield row_of(number, map(_inline, escapedSplit(line)[line.startswith("|") :]))
        elif not is_rule(line):
            remark = " ".join(_inline(re.sub(r"^#+| *\{#.*\}$", "", line)).split())
            if "|" in before and _has_lost_its_bars(remark):
                yield row_of(number, [remark])
            else:
                yield Row(number, remark=remark, style=re.split(r"[^#*_:<]", line)[0])
        before = line


def _has_lost_its_bars(text: str) -> bool:
    is_caption = headings.CAPTION.match(text) or re.match("(Table)?:", text)
    return not (is_caption or headings.choices(text)) and cells.ends_like_a_row(text)


@functools.lru_cache(maxsize=2**12)
def _inline(text: str, strip: bool = True) -> str:
    if len(text) > MOST_CHARACTERS or not re.search(r"[*_`$\\<&\[=]", text):
        return text
    source = text
    for mark, known in _OTHER_MARKS.items():
        source = re.sub(mark, known, source)
    tokens = _PARSER.parseInline(source)[0].children or []
    indent = "" if strip else text[: len(text) - len(text.lstrip())]
    return indent + finished("".join(map(_shown, tokens)), text).strip()


def _shown(token: Token) -> str:
    if token.type == "text":
        return token.content
    if token.type == "code_inline":
        return SEAM + token.content + SEAM
    if token.type.startswith("math"):
        return SEAM + plain_text(prepared(token.content.replace("%", r"\%"))) + SEAM
    if token.type == "html_inline":
        tag = token.content.lower()
        return SEAM if _LOOK.match(tag) else _TAGS.get(tag.strip("<> ").rstrip("/ "), tag)
    return SEAM if token.nesting else f"[{token.type}]"
