"""Markdown's tables, with emphasis and maths in their cells."""

import dataclasses
import html
import re
from collections.abc import Iterator

from nngames.errors import InputError
from nngames.formats.containers.latex import plain_text
from nngames.formats.containers.text import is_rule
from nngames.formats.grid import Grid, Row, row_of

# As in Pandoc, a dollar before a digit closes no formula: $4,$5 is money.
_MATHS = re.compile(r"(?<!\\)\$\$?(?!\$)([^$]+)\$\$?(?!\d)|\\\((.+?)\\\)")
_EMPHASIS = re.compile(r"(?<![\w*\\])(\*{1,3}|_{1,3}|`)(?=\S)([^*_`]{1,500}?)\1(?![\w*])")
_TAG = re.compile(r"</?(b|i|u|em|strong|ins|mark|span)(\s[^>]{0,200})?>")


def has_table(text: str) -> bool:
    lines = text.split("\n", 2000)
    return any("|" in line and "+" not in line and is_rule(line) for line in lines)


def markdown_grid(text: str) -> Grid:
    """The tables' rows. The prose around them is remarks, and the first heading is the title."""
    heading = re.search(r"(?m)^#+ +(.+)", text) or re.match(r"\s*([^|\n]{1,80})\n", text)
    grid = Grid.of(_rows(text))
    return dataclasses.replace(grid, title=_inline(heading[1]) if heading else "")


def _rows(text: str) -> Iterator[Row]:
    before = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        line = line.lstrip("> ")
        try:
            if "|" in line and not is_rule(line):
                cells = re.split(r"(?<!\\)\|", line)
                yield row_of(number, map(_inline, cells[line.startswith("|") :]))
            elif "|" in before and re.search(r"\d", line):  # A row that has lost its bars.
                yield row_of(number, [_inline(line)])
            elif not is_rule(line):
                yield Row(number, remark=_inline(line.lstrip("# ")))
        except InputError as error:
            raise InputError(f"Line {number}: {error}") from None
        before = line


def _inline(text: str) -> str:
    text = _MATHS.sub(lambda match: plain_text(match[1] or match[2]), text)
    for _ in range(2):
        text = _EMPHASIS.sub(r"\2", _TAG.sub("", text))
    text = re.sub(r"<br ?/?>", " ", text)
    return html.unescape(re.sub(r"\\([|*_$#\\\[\]()<>-])", r"\1", text))
