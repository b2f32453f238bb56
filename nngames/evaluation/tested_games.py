"""Which games a report tests on: the players' own kind, a sampler's, or those of a file."""

import dataclasses
import functools
import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import jax
import numpy as np

from nngames.evaluation import inputs
from nngames.evaluation.playing import check_fits_memory
from nngames.games import datasets
from nngames.games.arrays import Batch, batched, unwrap_bimatrix
from nngames.games.curricula import Distribution
from nngames.games.datasets import Dataset
from nngames.games.forms import Form, with_payoffs
from nngames.games.sampling import (
    PAPERS_SAMPLERS,
    SAMPLERS,
    Stream,
    check_sampler,
    sample,
)
from nngames.messages.errors import InputError, check_name
from nngames.plugins.extra import Extra
from nngames.system import digests
from nngames.system.storage import local_path

UNIFORM = "uniform"
HELD_OUT = "held out of "
NEW = "the new games of "


@dataclasses.dataclass(frozen=True, eq=False)
class TestedGames:
    name: str  # As in "zero_sum", "mine(bias=0.5)", "a.npy#…" or "held out of a.npy#…".
    positions: np.ndarray  # In their file, or in the sampler's stream.
    _make: Callable[[], Batch]
    left_out: int = 0  # The games that were dropped, since the players had trained on them.

    @functools.cached_property
    def games(self) -> Any:
        return unwrap_bimatrix(self._make())

    @property
    def identity(self) -> tuple[str, bytes]:
        """A key that is equal for equal games, wherever their file lies."""
        return digests.content_of(self.name), self.positions.tobytes()

    @property
    def file(self) -> str:
        """The name and digest of the games' file, or "" if they come from a sampler."""
        name = self.name.removeprefix(NEW).removeprefix(HELD_OUT)
        return name if digests.has_digest(name) else ""

    def without(self, trained_on: Sequence[Dataset]) -> "TestedGames":
        """Only the games that are in the training part of none of these files, in any units."""
        if not trained_on:
            return self
        games = batched(self.games)
        if (is_new := datasets.are_new(games, trained_on)).all():
            return self
        if not is_new.any():
            raise InputError(
                f"The players were trained on all the test games ({digests.name_of(self.name)}). "
                "Give --test_games others. The analysis own_games measures those of training."
            )
        name, left_out = NEW + self.name.removeprefix(NEW), self.left_out + int((~is_new).sum())
        return TestedGames(name, self.positions[is_new], lambda: games[is_new], left_out)


def named(
    name: str, count: int, form: Form, extra: Extra = (), step: int = 0, together: bool = False
) -> TestedGames:
    """Fresh games from a sampler at this step, or at most `count` from the start of a file.

    With `together`, a file's payoffs are normalised with one scale for all the players.
    """
    if is_sampler(name):
        return drawn_from(Distribution((name,), extra, step), count, form)
    if not (path := local_path(name)).exists() and path.suffix != datasets.SUFFIX:
        check_name("sampler", name, [*SAMPLERS, "FILE.npy"])
    datasets.open_games(path, form)
    name = digests.with_digest(name, path)
    payoffs = inputs.dataset(name, form, together=together).payoffs
    return _of_file(name, payoffs, np.arange(len(payoffs))[:count], form)


def is_sampler(name: str) -> bool:
    return name.partition(":")[0] in SAMPLERS or name in SAMPLERS


def is_known(source: Distribution) -> bool:
    """Whether its samplers are in `SAMPLERS`. A user's own are there only with their file."""
    return all(map(is_sampler, source.names))


def own(
    config: Mapping[str, Any],
    source: Distribution,
    dataset: Callable[[], Dataset],
    count: int,
    form: Form,
    trained_on: Sequence[Dataset],
) -> TestedGames:
    """Games like those at the end of training. The paper's own variants are tested as it does."""
    is_papers = source.names[0] in PAPERS_SAMPLERS and not config.get("final_sampler")
    try:
        if name := config.get("games"):
            file = dataset()
            positions = file.positions(True, count)
            return _of_file(HELD_OUT + name, file.payoffs, positions, form).without(trained_on)
        for name in source.names:
            if not is_sampler(name):
                raise InputError(f"The sampler {name} is unknown. Give its file as --config.")
        if not is_papers and not config.get("network", {}).get("noise"):
            return drawn_from(source, count, form).without(trained_on)
    except InputError as error:
        logging.getLogger("nngames").warning(f"Testing on uniform games instead. {error}")
    return named(UNIFORM, count, form).without(trained_on)


def drawn_from(source: Distribution, count: int, form: Form) -> TestedGames:
    """Fresh games from a sampler, or from one step of a curriculum."""
    sampler = source.sampler()
    check_fits_memory(count, form)
    if (name := str(source)) != UNIFORM:
        check_sampler(name, sampler, form)
    draw = functools.partial(sample, Stream.TEST.key(), count, form, sampler, source.step)
    return TestedGames(name, np.arange(count), lambda: jax.device_get(draw()))


def _of_file(name: str, payoffs: np.ndarray, positions: np.ndarray, form: Form) -> TestedGames:
    check_fits_memory(len(positions), form)
    return TestedGames(name, positions, lambda: with_payoffs(form, payoffs[positions]))


def describe(name: str, count: int, size: str, left_out: int = 0) -> str:
    """For a sentence that begins "Tested on"."""
    if name.startswith(NEW):
        others = describe(name.removeprefix(NEW), count, size)
        return f"{others}, after leaving out {left_out:,} that the players were trained on"
    if name == UNIFORM:
        return f"{count:,} fresh {size} games, uniform on the paper's space"
    if not digests.has_digest(name):
        return f"{count:,} fresh {size} games from the sampler {name}"
    file = digests.name_of(name)
    source = f"that training {file}" if name.startswith(HELD_OUT) else f"from the start of {file}"
    return f"{count:,} {size} games {source}, normalised"
