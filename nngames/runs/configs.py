"""From a user's config to the settings of a run, which depend on no file that may change."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from nngames.evaluation import entrants
from nngames.games import datasets
from nngames.games.single.classics import find_classic
from nngames.games.trees.builder import is_form_text, parse_form
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.runs import records
from nngames.system import pinned
from nngames.system.storage import local_path
from nngames.training.program import SWEPT_FIELDS
from nngames.training.settings import Config, Settings


def read_settings(
    config: Config, base: Settings | None = None, runs: Iterable[Path] = ()
) -> Settings:
    """`Settings.from_config`, with a tree replaced by its form, and other files pinned.

    If a file has gone, it is the one that these settings' run stores, among `runs`.
    """
    runs = [run for run in runs if (run / records.CONFIG).is_file()]
    settings = _with_form(Settings.from_config(config, base), runs)
    if not settings.games and not settings.against:
        return settings
    entrants.import_files(Settings.from_config(config).opponents)
    if not all(settings.opponents):
        raise InputError(f"against={settings.against} has an empty name. Remove the extra comma.")
    games = _pinned_games(settings, runs) if settings.games else ""
    opponents = (_pinned_opponent(name, runs) for name in settings.opponents)
    return dataclasses.replace(settings, games=games, against=pinned.join_list(opponents))


def _pinned_games(settings: Settings, runs: list[Path]) -> str:
    name, path = settings.games, local_path(settings.games)
    if pinned.is_pinned(name):
        return name
    if not path.exists() and (stored := _stored_name(name, runs)):
        return stored
    datasets.open_games(path, settings.turns[0])  # Before all of a huge file is read.
    return pinned.pin(name, path)


def _pinned_opponent(name: str, runs: list[Path]) -> str:
    if pinned.is_pinned(name) or not entrants.names_weights(name):
        return name
    if not local_path(name).exists():
        return _stored_name(name, runs) or name
    return pinned.pin(name, file) if (file := weights.locate(name)) else name


def _stored_name(name: str, runs: list[Path]) -> str | None:
    found = {}
    for run in runs:
        stored = Settings.from_config(records.read_config(run))
        for other in filter(pinned.is_pinned, (stored.games, *stored.opponents)):
            if pinned.name_of(other) == name:
                found[other] = run
    return _only_one(found, f"file {name}", "it")


def _with_form(settings: Settings, runs: list[Path]) -> Settings:
    if not (tree := settings.tree):
        return settings
    has_gone = not (is_form_text(tree) or os.path.isfile(local_path(tree)) or find_classic(tree))
    stored = _stored_form(settings, runs) if has_gone else None
    return dataclasses.replace(settings, tree=stored or _form_text(tree))


def differences(old: Settings, changes: Mapping[str, Any]) -> str:
    """For a message, as in "seed (0 there, 1 now)"."""
    return ", ".join(
        f"{name} ({_short(old.fields().get(name))} there, {_short(value)} now)"
        for name, value in changes.items()
    )


def _short(value: Any) -> str:
    text = "none" if value in (None, "") else str(value)
    return text if len(text) <= 60 else f"{text[:20]}…{text[-39:]}"


def _stored_form(settings: Settings, runs: list[Path]) -> str | None:
    found, free = {}, {"tree", "steps", "games", "against", *SWEPT_FIELDS}
    for run in runs:
        stored = Settings.from_config(records.read_config(run))
        own = dataclasses.replace(settings, network=stored.network) if settings.init else settings
        if stored.tree and own.changes_from(stored).keys() <= free:
            found[stored.tree] = run
    return _only_one(found, f"game file {settings.tree}", "the tree")


def _only_one(found: Mapping[str, Path], missing: str, what: str) -> str | None:
    if len(found) > 1:
        listed = ", ".join(map(str, found.values()))
        raise InputError(
            f"There is no {missing}, and the runs {listed} store different ones. "
            "Give the file's new path, or the --workdir to resume."
        )
    for run in found.values():
        logging.getLogger("nngames").warning(
            f"There is no {missing}, so {what} is the one that {run} stores."
        )
    return next(iter(found), None)


def _form_text(tree: str) -> str:
    if is_form_text(tree):
        return str(parse_form(tree))
    from nngames.formats.reading import read_game  # No other run needs the readers.

    if not isinstance(game := read_game(tree), GameTree):
        raise InputError(f"tree must be a dynamic game, unlike {tree}. For its shape, set shapes.")
    return str(game.form)
