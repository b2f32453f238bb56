"""Opens the games and the opponents that a config names, for training and for its report."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from nngames.evaluation.playing import any_on_host, play
from nngames.games import datasets
from nngames.games.arrays import Batch, SolutionConcept, Strategies, make_profile, uniform_play
from nngames.games.datasets import Dataset
from nngames.games.forms import Form, form_name, payoff_shape
from nngames.messages.errors import InputError, cause
from nngames.plugins.extra import is_users
from nngames.system import digests
from nngames.system.caching import remembered


def dataset(
    name: str,
    form: Form,
    runs: Sequence[Path] = (),
    split: int = datasets.SPLIT,
    together: bool = False,
) -> Dataset:
    """The games of a file whose name has a digest. The seeds of a sweep read them only once."""
    return _read(name, digests.locate(name, datasets.SUFFIX, runs), form, split, together)


@remembered(lambda name, path, *how: (digests.content_of(name), *how))
def _read(name: str, path: Path, form: Form, split: int, together: bool) -> Dataset:
    return datasets.read_games(path, form, split, together)


def trained_on(files: Iterable[tuple[str, int]], form: Form, runs: Sequence[Path]) -> list[Dataset]:
    """Opens the files that hold games of this form. Each is given as its name and its split."""
    found = []
    for name, split in files:
        try:
            path = digests.locate(name, datasets.SUFFIX, runs)
        except InputError as error:
            logging.getLogger("nngames").warning(
                f"Cannot check that the test games are new to the players. {error}"
            )
            continue
        if np.load(path, mmap_mode="r").shape[1:] == payoff_shape(form):
            found.append(dataset(name, form, runs, split))
    return found


def mean_play_of(opponents: Sequence[tuple[str, SolutionConcept]]) -> SolutionConcept:
    """The mean play of some named opponents."""

    def mean_play(games: Any) -> Strategies:
        profiles = [_checked_play(*opponent, any_on_host(games)) for opponent in opponents]
        return make_profile(np.mean(each, 0).clip(0) for each in zip(*profiles, strict=True))

    return mean_play


def _checked_play(name: str, concept: SolutionConcept, games: Batch) -> Strategies:
    """A solver plays uniformly in the rare game in which it loses its path."""

    def or_uniform(chunk: Any) -> Strategies:
        pairs = zip(concept(chunk), uniform_play(chunk), strict=True)
        return tuple(np.where(np.isnan(own), uniform, own) for own, uniform in pairs)

    try:
        copy = games.with_payoffs(games.payoffs.copy())
        return play(concept if is_users(concept) else or_uniform, copy)
    except (Exception, SystemExit) as error:  # It may be the user's own code.
        what = f"The opponent {digests.name_of(name)} cannot play {form_name(games.form)} games"
        raise InputError(f"{what}. {cause(error)}") from None
