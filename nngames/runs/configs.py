"""From a user's config to the settings of a run, which depend on no file that may change."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from nngames.errors import InputError
from nngames.games.trees.builder import is_form_text, parse_form
from nngames.games.trees.tree import GameTree
from nngames.training.settings import Config, Settings


def read_settings(config: Config, base: Settings | None = None) -> Settings:
    """`Settings.from_config`, with a tree's name or file replaced by its form."""
    settings = Settings.from_config(config, base)
    return dataclasses.replace(settings, tree=settings.tree and _form_text(settings.tree))


def differences(old: Settings, changes: Mapping[str, Any]) -> str:
    """For a message, as in "seed (0 there, 1 now)"."""
    return ", ".join(
        f"{name} ({old.fields()[name]!s:.60} there, {value!s:.60} now)"
        for name, value in changes.items()
    )


def _form_text(tree: str) -> str:
    if is_form_text(tree):
        return str(parse_form(tree))
    from nngames.formats.reading import read_game  # No other run needs the readers.

    if not isinstance(game := read_game(tree), GameTree):
        raise InputError(f"tree must be a dynamic game, unlike {tree}. For its shape, set shapes.")
    return str(game.form)
