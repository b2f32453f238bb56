"""Reads a game from a file of any supported kind, or takes a classic game by its name."""

from __future__ import annotations

import logging
import os

from nngames.formats.containers.decoding import read_bytes
from nngames.games.single.classics import CLASSICS, find_classic
from nngames.games.single.game import Game
from nngames.games.single.interop import GambitTree, gambit_tree_text
from nngames.games.trees.classics import TREES
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError
from nngames.system.storage import PathLike, local_path


def read_game(source: PathLike | GambitTree) -> Game | GameTree:
    """Reads a game from a file, or takes a classic game by name.

    What had to be assumed is logged as a warning.

    Args:
        source: The path of a text, CSV, Markdown, LaTeX, .xlsx, .nfg, .efg, JSON or Python file,
            a name in `games.CLASSICS` or `games.TREES`, or a pygambit game in extensive form.

    Returns:
        The game, with exact payoffs. A dynamic game is a `GameTree`.

    Raises:
        InputError: If the file is no game, or could be several. The message names the line.

    Example:
        >>> nngames.read_game("stag_hunt").actions[0]
        ('Stag', 'Hare')
    """
    if not isinstance(source, str | os.PathLike):
        if (text := gambit_tree_text(source)) is None:
            raise InputError("Give a file's path, a game's name, or a pygambit tree.")
        from nngames.formats.gambit.efg import parse_efg

        return parse_efg(text)[0]
    path = local_path(source)
    if not os.path.exists(path) or os.path.isdir(path):
        if classic := find_classic(os.fspath(source)):
            return classic
        names = ", ".join([*CLASSICS, *TREES])
        raise InputError(f"There is no game file {source}. Give a file's path or one of: {names}.")
    from nngames.formats.contents import MOST_MEGABYTES, read_content  # A name needs no reader.

    try:
        game, notes = read_content(read_bytes(path, MOST_MEGABYTES), path.suffix.lower())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for note in notes:
        logging.getLogger("nngames").warning(f"{path.name}: {note}")
    return game
