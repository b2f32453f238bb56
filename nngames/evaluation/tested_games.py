"""Which games a report tests on: the players' own kind, a sampler's, or those of a file."""

import dataclasses
import functools
import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jax
import numpy as np

from nngames import pinned
from nngames.errors import InputError, check_name
from nngames.evaluation import inputs
from nngames.evaluation.playing import check_fits_memory
from nngames.games import datasets
from nngames.games.arrays import Batch, unwrap_bimatrix
from nngames.games.forms import Form, with_payoffs
from nngames.games.sampling import (
    PAPERS_SAMPLERS,
    SAMPLERS,
    Stream,
    check_sampler,
    find_sampler,
    sample,
)
from nngames.parts import Extra, as_extra, keywords
from nngames.storage import local_path

UNIFORM = "uniform"
HELD_OUT = "held out of "


@dataclasses.dataclass(frozen=True, eq=False)
class TestedGames:
    name: str  # As in "zero_sum", "mine(bias=0.5)", "a.npy#…" or "held out of a.npy#…".
    positions: np.ndarray  # In their file, or in the sampler's stream.
    _make: Callable[[], Batch]

    @functools.cached_property
    def games(self) -> Any:
        return unwrap_bimatrix(self._make())

    @property
    def identity(self) -> tuple[bool, str]:
        """The same for the same games, wherever their file lies."""
        return self.name.startswith(HELD_OUT), pinned.content_of(self.name)


def named(name: str, count: int, form: Form, extra: Extra = ()) -> TestedGames:
    """Fresh games from a sampler, or at most `count` from the start of a file."""
    if is_sampler(name):
        return _of_sampler(name, count, form, extra)
    if not (path := local_path(name)).exists() and path.suffix != datasets.SUFFIX:
        check_name("sampler", name, [*SAMPLERS, "FILE.npy"])
    datasets.open_games(path, form)
    payoffs = inputs.dataset(name := pinned.pin(name, path), form).payoffs
    return _of_file(name, payoffs, np.arange(len(payoffs))[:count], form)


def is_sampler(name: str) -> bool:
    return name.partition(":")[0] in SAMPLERS or name in SAMPLERS


def own(config: Mapping[str, Any], count: int, form: Form, runs: Sequence[Path]) -> TestedGames:
    """Games like those of training. The paper's own variants are tested as it does."""
    sampler, noise = config.get("sampler", UNIFORM), config.get("network", {}).get("noise")
    try:
        if name := config.get("games"):
            dataset = inputs.dataset(name, form, runs)
            return _of_file(HELD_OUT + name, dataset.payoffs, dataset.positions(True, count), form)
        if not is_sampler(sampler):
            raise InputError(f"The sampler {sampler} is unknown. Give its file as --config.")
        if sampler not in PAPERS_SAMPLERS and not noise:
            return _of_sampler(sampler, count, form, as_extra(config.get("extra", {})))
    except InputError as error:
        logging.getLogger("nngames").warning(f"Testing on uniform games instead. {error}")
    return _of_sampler(UNIFORM, count, form, ())


def _of_sampler(name: str, count: int, form: Form, extra: Extra) -> TestedGames:
    sampler = find_sampler(name, extra)
    check_fits_memory(count, form)
    if name != UNIFORM:
        check_sampler(name, sampler, form)
    draw = functools.partial(sample, Stream.TEST.key(), count, form, sampler)
    return TestedGames(sampler_name(name, extra), np.arange(count), lambda: jax.device_get(draw()))


def sampler_name(name: str, extra: Extra) -> str:
    """With the fields of `extra` that it takes, or with all if it is unknown."""
    if is_sampler(name):
        extra = keywords(find_sampler(name), 3, extra)
    return f"{name}({', '.join(f'{key}={value}' for key, value in extra)})" if extra else name


def _of_file(name: str, payoffs: np.ndarray, positions: np.ndarray, form: Form) -> TestedGames:
    check_fits_memory(len(positions), form)
    return TestedGames(name, positions, lambda: with_payoffs(form, payoffs[positions]))


def describe(name: str, count: int, size: str) -> str:
    """For a sentence that begins "Tested on"."""
    if name == UNIFORM:
        return f"{count:,} fresh {size} games, uniform on the paper's space"
    if not pinned.is_pinned(name):
        return f"{count:,} fresh {size} games from the sampler {name}"
    file = pinned.name_of(name)
    source = f"that training {file}" if name.startswith(HELD_OUT) else f"from the start of {file}"
    return f"{count:,} {size} games {source}, normalised"


def includes_training(name: str, trained_on: str | None) -> bool:
    """Whether these test games are the whole of the file that training drew from."""
    is_whole_file = pinned.is_pinned(name) and not name.startswith(HELD_OUT)
    return is_whole_file and pinned.content_of(name) == pinned.content_of(trained_on or "")
