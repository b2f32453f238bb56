"""Reads a game from a file of any supported kind, which its content tells."""

import codecs
import json
import os
import re
from pathlib import Path
from typing import Any

from nngames.errors import InputError
from nngames.formats.grid import parse_grid
from nngames.formats.nfg import parse_nfg
from nngames.games.classics import CLASSICS, find_classic
from nngames.games.game import Game
from nngames.storage import PathLike

_MOST_BYTES = 4 * 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACES = str.maketrans(
    {**dict.fromkeys("\u00a0\u2009\u202f\u3000", " "), **dict.fromkeys("\ufeff\u200b\x1a", "")}
)


def read_game(source: PathLike) -> Game:
    """A game from a Gambit .nfg file, JSON, a text or CSV grid, or a classic game's name."""
    path = Path(source).expanduser()
    if not os.path.exists(path) or os.path.isdir(path):
        if classic := find_classic(os.fspath(source)):
            return classic
        raise InputError(
            f"There is no game file {source}. Give a file's path or one of: {', '.join(CLASSICS)}."
        )
    try:
        with path.open("rb") as file:
            return _parse(_decode(file.read(_MOST_BYTES + 1)), path.suffix.lower())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _decode(content: bytes) -> str:
    if len(content) > _MOST_BYTES:
        raise InputError(f"The file is over {_MOST_BYTES >> 20} MB. Give a smaller game.")
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content.count(0) > len(content) // 4:  # UTF-16 without its mark.
        encoding = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line}: This is not {encoding.upper()} text. Save the game as text in UTF-8."
        ) from None
    if "\0" in text:
        raise InputError("This is not a text file. Save the game as CSV or text in UTF-8.")
    text = re.sub(r"\r+\n|\r", "\n", text).translate(_SPACES)
    return re.sub(r"(?m)^```\w*$", "", text)  # The fences of a block copied from Markdown.


def _parse(text: str, suffix: str) -> Game:
    start = text.lstrip()
    if not start:
        raise InputError("The file is empty. Write a game in it.")
    if re.match(r"EFG\s+\d", start):
        raise InputError("This game is in extensive form. Export it from Gambit as .nfg.")
    if suffix == ".nfg" or re.match(r"NFG\s+\d", start):
        return parse_nfg(text)
    if suffix == ".json" or start.startswith("{"):
        return _parse_json(text)
    return parse_grid(text.translate(_FULL_WIDTH))


def _parse_json(text: str) -> Game:
    try:
        # Numbers stay text, so that 0.1 is exactly 1/10.
        content = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique
        )
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno}: This is not valid JSON. {error.msg}.") from None
    except RecursionError:
        content = None
    if not isinstance(content, dict) or not {"A", "B"} <= content.keys():
        raise InputError('A JSON game needs the two matrices, as in {"A": [[1]], "B": [[2]]}.')
    if "C" in content:
        raise InputError("The matrix C suggests a third player. Give a game of two players.")
    labels = [content.get(key) or [] for key in ("row_actions", "col_actions")]
    if not all(isinstance(each, list) and all(isinstance(s, str) for s in each) for each in labels):
        raise InputError("row_actions and col_actions must be lists of strings.")
    title = str(content.get("title") or content.get("name") or "")
    return Game.from_matrices(content["A"], content["B"], labels[0], labels[1], title=title)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InputError(f"The key {key!r} appears twice. Remove one.")
        content[key] = value
    return content
