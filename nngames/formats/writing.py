"""Writes a game in a form that `read_game` reads back."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from nngames.formats.contents import MOST_MEGABYTES, read_content
from nngames.formats.gambit.efg import to_efg
from nngames.formats.gambit.nfg import to_nfg
from nngames.formats.json_trees import tree_fields
from nngames.games.single.game import Game
from nngames.games.single.interop import GameLike, as_game
from nngames.games.single.numbers import to_fraction
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError, check_name
from nngames.system import storage

_log = logging.getLogger("nngames")


def write_nfg(game: GameLike, path: storage.PathLike) -> None:
    """Writes a game in Gambit's .nfg format.

    Args:
        game: A `Game`, a pair of matrices, a `GameBatch` of one game, or another library's game.
        path: The file, which is replaced if it exists.

    Raises:
        InputError: If `game` is not one game.
    """
    storage.write_atomically(storage.local_path(path), to_nfg(as_game(game)))


def write_game(game: GameLike | GameTree, path: storage.PathLike) -> None:
    """Writes a game in a form that `read_game` reads back.

    Args:
        game: A `Game`, a pair of matrices, a `GameBatch` of one game, another library's game, or a
            `GameTree`.
        path: The file. Its suffix chooses the form: .nfg, .json, .tex, or one profile to a line in
            .csv or .txt. A tree is written as .efg, or else as its reduced normal form.

    Raises:
        InputError: If the suffix is unknown, another file of that name exists, or this form cannot
            hold the game. Labels that it cannot hold get a warning.
    """
    path = storage.local_path(path)
    suffix = path.suffix.lower()
    kinds = [*_WRITERS, ".efg"] if isinstance(game, GameTree) else _WRITERS
    check_name("kind of file", suffix, kinds)
    if isinstance(game, GameTree) and suffix != ".efg":
        game = game.normal_form()
        _log.warning(f"{path.name} gets the reduced normal form. Only an .efg file keeps the tree.")
    written = game if isinstance(game, GameTree) else as_game(game)
    text = to_efg(written) if isinstance(written, GameTree) else _WRITERS[suffix](written)
    content = text.encode(errors="replace")
    _check_reads_back(written, content, path)
    if path.exists() and (not path.is_file() or path.read_bytes() != content):
        raise InputError(f"{path} exists already. Remove it, or choose another name.")
    storage.write_atomically(path, content)


def _check_reads_back(game: Game | GameTree, content: bytes, path: Path) -> None:
    suffix = path.suffix.lower()
    is_table = suffix not in (".efg", ".nfg", ".json")
    mend = "Write .nfg, which is short and holds any labels." if is_table else "Round its numbers."
    if len(content) > MOST_MEGABYTES << 20:
        raise InputError(f"{path.name} would be over {MOST_MEGABYTES} MB, too much to read. {mend}")
    try:
        back = read_content(content, suffix)[0]
    except InputError as error:
        raise InputError(f"{path.name} could not be read back ({error}) {mend}") from None
    if not np.array_equal(back.payoffs, np.vectorize(to_fraction, "O")(game.payoffs)):
        raise InputError(f"With these labels, {path.name} would be read as another game. {mend}")
    if is_table and (back.players, back.actions) != (game.players, game.actions):
        _log.warning(f"Some labels in {path.name} will be read back changed. .nfg keeps them.")


def to_json_fields(game: Game | GameTree) -> dict[str, Any]:
    """The game, with its payoffs as strings such as "1/3"."""
    if isinstance(game, GameTree):
        return tree_fields(game)
    payoffs = np.vectorize(str, otypes=[object])(game.payoffs).tolist()
    about = {"title": game.title, "player_names": list(game.players)}
    if len(game.shape) > 2:
        return about | {"actions": list(map(list, game.actions)), "payoffs": payoffs}
    rows, cols = map(list, game.actions)
    return about | {"row_actions": rows, "col_actions": cols, "A": payoffs[0], "B": payoffs[1]}


def _profiles(game: Game, separator: str) -> str:
    if any(len(set(labels)) < len(labels) for labels in game.actions):
        raise InputError("One profile to a line needs distinct labels. Write .nfg or .json.")
    heads = [*game.players, *(f"Payoff of {name}" for name in game.players)]
    lines = [list(map(as_spreadsheet_text, heads))]
    for cell in np.ndindex(game.shape):
        actions = (as_spreadsheet_text(own[i]) for own, i in zip(game.actions, cell, strict=True))
        numbers = map(decimal_if_exact, game.payoffs[:, *cell])  # 1.125 could be thousands.
        lines.append([*actions, *(re.sub(r"[1-9]\d*\.\d{3}$", r"\g<0>0", x) for x in numbers)])
    return "".join(separator.join(line) + "\n" for line in lines)


def as_spreadsheet_text(label: str) -> str:
    """Keeps a spreadsheet from running a label as a formula, and the reader from skipping it.

    A spreadsheet that parts cells at another separator ignores most quotes, so what follows any
    separator is guarded too.
    """
    label = re.sub(r"""^(?=\s*[-=+@'#%/])|(?<=[;,\t\r\n])(?=[\s"]*[-=+@'])""", "'", label)
    return '"' + label.replace('"', '""') + '"' if re.search(r'[;,|&"\t\r\n]', label) else label


def decimal_if_exact(value: Fraction) -> str:
    """A decimal where that is exact, since a spreadsheet makes a date of 1/2."""
    decimal = Decimal(value.numerator) / value.denominator
    return str(decimal) if decimal == value else str(value)


_WRITERS: dict[str, Callable[[Game], str]] = {
    ".nfg": to_nfg,
    ".json": lambda game: json.dumps(to_json_fields(game)) + "\n",
    ".csv": lambda game: _profiles(game, ","),
    ".txt": lambda game: _profiles(game, "\t"),
    ".tex": Game.to_latex,
}
