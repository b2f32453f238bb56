"""Reads a config with the help of stored runs, which keep the files that it may have lost."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from nngames.evaluation import entrants
from nngames.games.single.classics import find_classic
from nngames.games.trees.builder import is_form_text
from nngames.messages.errors import InputError
from nngames.runs import records
from nngames.system import digests
from nngames.system.storage import local_path
from nngames.training import resolving
from nngames.training.settings import SWEPT_FIELDS, Config, Settings


def read_settings(
    config: Config, base: Settings | None = None, runs: Iterable[Path] = ()
) -> Settings:
    """`Settings.from_config`, with a tree replaced by its form, and a digest for other files.

    If a file has gone, it is the one that these settings' run stores, among `runs`.
    """
    runs = [run for run in runs if (run / records.CONFIG).is_file()]
    settings = resolving.with_form(_with_stored_tree(Settings.from_config(config, base), runs))
    entrants.import_files(Settings.from_config(config).opponents)

    def or_stored(name: str) -> str:
        has_gone = name and not digests.has_digest(name) and not local_path(name).exists()
        return (has_gone and _stored_name(name, runs)) or name

    against = (or_stored(n) if entrants.names_weights(n) else n for n in settings.opponents)
    files = {"games": or_stored(settings.games), "against": digests.join_list(against)}
    return resolving.with_file_digests(settings.with_fields(files))


def _stored_name(name: str, runs: list[Path]) -> str | None:
    found = {}
    for run in runs:
        stored = Settings.from_config(records.read_config(run))
        for other in filter(digests.has_digest, (stored.games, *stored.opponents)):
            if digests.name_of(other) == name:
                found[other] = run
    return _only_one(found, f"file {name}", "it")


def _with_stored_tree(settings: Settings, runs: list[Path]) -> Settings:
    tree = settings.tree
    if not tree or is_form_text(tree) or os.path.isfile(local_path(tree)) or find_classic(tree):
        return settings
    return dataclasses.replace(settings, tree=_stored_form(settings, runs) or tree)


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
        networks: Any = {"network": stored.network, "population": stored.population}
        own = dataclasses.replace(settings, **networks) if settings.init else settings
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
