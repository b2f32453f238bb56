"""Tells a drawing of a tree from a table, whose leaves would pass for the rows of one column."""

import itertools
import re

from nngames.formats.containers.text import is_rule
from nngames.formats.tables.table import Table
from nngames.messages.errors import InputError

_BRANCH = re.compile(r"[\s│┃║|]*([├└┣┗╠╚╰]|[|`+\\'](?=--|__|─))[-─━═_>]*\s*[^\s|│]")
_FAN = re.compile(r"[\s|_]*/[\s|_/]*\\[\s|_/\\]*")  # Branches that spread downwards.
_PICTURE = re.compile(
    r"\\begin\{(forest|istgame|egame)\}|^\s*(digraph\b.*\{|(graph|flowchart) (TD|TB|LR);?$)"
)
_ARROW = re.compile(r"(->|=>|→) ?\w")
_NUMBER = r"[-+−]?[\d./]+"
_LEAF = re.compile(rf"\D*[^\W\d]\w*[^\w,]+{_NUMBER}( ?[,;] ?{_NUMBER})*[)\]]?")
_MOST_LINES, _MOST_CHARACTERS = 500, 300  # That are looked at.


def refuse_a_drawn_tree(text: str) -> None:
    numbered = enumerate(text.split("\n", _MOST_LINES)[:_MOST_LINES], 1)
    lines = {n: line[:_MOST_CHARACTERS].expandtabs().rstrip() for n, line in numbered}
    lines = {n: line for n, line in lines.items() if line and not is_rule(line)}
    drawn = (
        n
        for n, line in lines.items()
        if _BRANCH.match(line) or _FAN.fullmatch(line) or _PICTURE.search(line)
    )
    if line := next(drawn, 0) or _nested_by_indents(lines):
        raise _refusal(line)


def refuse_paths_through_a_tree(table: Table) -> None:
    """Rows such as `Enter -> Fight: -1, -1`, in a table of one column."""
    for label, row in zip(table.rows or (), table.block.body, strict=False):
        if _ARROW.search(label):
            raise _refusal(row.line)


def _refusal(line: int) -> InputError:
    return InputError(
        f"Line {line}: This is a drawing of a game tree, which is not read. Write the tree as an "
        ".efg file for nngames play --game=FILE.efg, or build it with nngames.games.game_tree."
    )


def _nested_by_indents(lines: dict[int, str]) -> int:
    """The line of an inner node, if leaves such as `Out: 0, 2` lie at several depths."""
    depths = {n: len(line) - len(line.lstrip()) for n, line in lines.items()}
    leaves = {n for n, line in lines.items() if _LEAF.fullmatch(line) and not _is_name(line)}
    are_others_words = not any(re.search(r"\d\W+\d", lines[n]) for n in lines.keys() - leaves)
    if len({depths[n] for n in leaves}) < 2 or not are_others_words:
        return 0
    inner = (
        n
        for n, below in itertools.pairwise(lines)
        if n not in leaves and depths[n] < depths[below]
        if any(depths[leaf] == depths[n] for leaf in leaves)
    )
    return next(inner, 0)


def _is_name(line: str) -> bool:
    return bool(re.search(r"(?i)\b(player|firm) ?\d$", line))
