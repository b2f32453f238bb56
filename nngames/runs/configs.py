"""From a user's config to the settings of a run, which depend on no file that may change."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from nngames.errors import InputError
from nngames.games.single.classics import find_classic
from nngames.games.trees.builder import is_form_text, parse_form
from nngames.games.trees.tree import GameTree
from nngames.runs import records
from nngames.storage import local_path
from nngames.training.program import SWEPT_FIELDS
from nngames.training.settings import Config, Settings


def read_settings(
    config: Config, base: Settings | None = None, runs: Iterable[Path] = ()
) -> Settings:
    """`Settings.from_config`, with a tree's name or file replaced by its form.

    If the file has gone, the form is the one that these settings' run stores, among `runs`.
    """
    settings = Settings.from_config(config, base)
    if not (tree := settings.tree):
        return settings
    has_gone = not (is_form_text(tree) or os.path.isfile(local_path(tree)) or find_classic(tree))
    stored = _stored_form(settings, runs) if has_gone else None
    return dataclasses.replace(settings, tree=stored or _form_text(tree))


def differences(old: Settings, changes: Mapping[str, Any]) -> str:
    """For a message, as in "seed (0 there, 1 now)"."""
    return ", ".join(
        f"{name} ({old.fields()[name]!s:.60} there, {value!s:.60} now)"
        for name, value in changes.items()
    )


def _stored_form(settings: Settings, runs: Iterable[Path]) -> str | None:
    found = {}
    for run in (run for run in runs if (run / records.CONFIG).is_file()):
        stored = Settings.from_config(records.read_config(run))
        own = dataclasses.replace(settings, network=stored.network) if settings.init else settings
        if stored.tree and own.changes_from(stored).keys() <= {"tree", "steps", *SWEPT_FIELDS}:
            found[stored.tree] = run
    if len(found) > 1:
        listed = ", ".join(map(str, found.values()))
        raise InputError(
            f"There is no game file {settings.tree}, and the runs {listed} store different forms. "
            "Give the file's new path, or the --workdir to resume."
        )
    for run in found.values():
        logging.getLogger("nngames").warning(
            f"There is no game file {settings.tree}, so the tree is the one that {run} stores."
        )
    return next(iter(found), None)


def _form_text(tree: str) -> str:
    if is_form_text(tree):
        return str(parse_form(tree))
    from nngames.formats.reading import read_game  # No other run needs the readers.

    if not isinstance(game := read_game(tree), GameTree):
        raise InputError(f"tree must be a dynamic game, unlike {tree}. For its shape, set shapes.")
    return str(game.form)
