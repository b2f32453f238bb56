"""Tells what kind of file some bytes are, and hands them to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from nngames.formats.containers import latex, markdown
from nngames.formats.containers.decoding import FULL_WIDTH, decode
from nngames.formats.containers.text import text_grids
from nngames.formats.containers.workbook import workbook_grid
from nngames.formats.gambit.efg import parse_efg
from nngames.formats.gambit.nfg import parse_nfg
from nngames.formats.grid import MOST_ROWS, Grid, Misfit, Reading
from nngames.formats.literals import is_literal, parse_literals
from nngames.formats.nested import parse_json
from nngames.formats.tables.arrangements import arrange
from nngames.formats.tables.drawn_trees import refuse_a_drawn_tree
from nngames.games.single.game import Game
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError

MOST_MEGABYTES = 4
_LATEX_ROW = re.compile(r"(?m)&[^&\n]*\\\\( *\\\w+)* *$")
_OTHER_FORMATS = {
    rb"%PDF": "a PDF",
    rb"\xd0\xcf\x11\xe0": "an old Office file, or one with a password",
    rb"\{\\rtf": "rich text",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "an image",
    rb"\x93NUMPY|MATLAB |\x1f\x8b": "a binary file",
    rb"(?i)<(\?xml|!doctype|html|table|gambit|div|meta)": "HTML or XML",
    rb"#B?AGG": "an action-graph game",
}


def read_text(text: str) -> tuple[Game | GameTree, tuple[str, ...]]:
    """The game in pasted text, and notes on what had to be assumed."""
    if not text.strip():
        raise InputError("There is no text. Paste a table first.")
    return read_content(text.encode(errors="replace"), "")


def read_content(content: bytes, suffix: str) -> tuple[Game | GameTree, tuple[str, ...]]:
    """The game in a file's bytes, and notes on what had to be assumed."""
    if content.startswith(b"PK\x03\x04"):
        grid, notes = workbook_grid(content)
        game, more = arrange(grid)
        return Reading(game, notes + more)
    for pattern, kind in _OTHER_FORMATS.items():
        if re.match(pattern, content.removeprefix(b"\xef\xbb\xbf").lstrip()):
            raise InputError(f"This is {kind}, which is not read. Save it as text, CSV or .xlsx.")
    text, notes = decode(content)
    parsed, more = _parse(text, suffix)
    return parsed, notes + more


def _parse(text: str, suffix: str) -> tuple[Game | GameTree, tuple[str, ...]]:
    text = _inside_fences(text)
    start = text.lstrip()
    if re.match(r"EFG\s+\d", start) or (suffix == ".efg" and not start.startswith("NFG")):
        return parse_efg(text)
    if suffix == ".nfg" or re.match(r"NFG\s+\d", start):
        return Reading(parse_nfg(text))
    if suffix == ".json" or re.match(r'\{\s*"', start):
        return parse_json(text)
    if text.count("\n") > 2 * MOST_ROWS or re.search(r"(?<!\s)\s{2000}", text):
        raise InputError("The file has too many lines or spaces. Keep the game alone in it.")
    text = text.translate(FULL_WIDTH)
    if _LATEX_ROW.search(text) and not latex.has_table(text):
        text = f"\\begin{{tabular}}{{}}{text}\n\\end{{tabular}}"
    if latex.has_table(text):
        return arrange(latex.latex_grid(text))
    if markdown.has_table(text):
        return arrange(markdown.markdown_grid(text))
    if suffix != ".py" and not is_literal(text):
        refuse_a_drawn_tree(text)
    if suffix in markdown.SUFFIXES and not is_literal(text):
        text = markdown.without_markup(text)
    if suffix == ".py" or is_literal(text):
        return parse_literals(text)
    return _first_fit(text_grids(text, is_csv=suffix in (".csv", ".tsv")))


def _inside_fences(text: str) -> str:
    """What Markdown's code fences hold, on its own lines, if the text has some and no table."""
    parts = re.split(r"(?m)^ *```\w* *$", text)
    if len(parts) < 3 or markdown.has_table("".join(parts[::2])):
        return "".join(parts)
    return "".join(part if i % 2 else "\n" * part.count("\n") for i, part in enumerate(parts))


def _first_fit(splits: Iterable[Callable[[], Grid]]) -> Reading:
    """If none fits, the reason is that of the grid in which most cells are payoffs."""
    misfits: list[tuple[int, int, Misfit]] = []
    for split in splits:
        grid = Grid([])
        try:
            return arrange(grid := split())
        except Misfit as misfit:
            cells = [cell for row in grid.rows[:200] for cell in row.cells]
            found = sum(min(len(cell.payoffs), 3) for cell in cells)
            misfits.append((found, -len(misfits), misfit))
    raise max(misfits)[2]
