"""Opens the file of games and the fixed opponents that a config names."""

import contextlib
import functools
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nngames.evaluation import entrants, inputs
from nngames.evaluation.playing import fresh_games
from nngames.games import datasets
from nngames.games.arrays import SolutionConcept
from nngames.games.datasets import Dataset
from nngames.games.forms import with_payoffs
from nngames.messages.errors import InputError
from nngames.players.players import Players
from nngames.players.provenance import Provenance
from nngames.system import digests
from nngames.training.settings import Settings


class Inputs(NamedTuple):
    """What the first host reads, and sends to the others."""

    files: tuple[tuple[str, str, Path], ...] = ()  # Each name with its digest, suffix and path.
    dataset: Dataset | None = None
    players: tuple[Players | None, ...] = ()  # For each opponent that is a weights file.
    trained_on: tuple[Dataset, ...] = ()  # `dataset`, and the files that its `init` met.

    def named_opponents(self, settings: Settings) -> list[tuple[str, SolutionConcept]]:
        named = zip(settings.opponents, self.players, strict=True)
        return [(name, own or entrants.find(name, extra=settings.extra)) for name, own in named]

    def opponents(self, settings: Settings) -> SolutionConcept | None:
        """The mean play of the fixed opponents, on the host."""
        return inputs.mean_play_of(self.named_opponents(settings)) if settings.against else None

    def training_games(self) -> np.ndarray | None:
        return self.dataset.payoffs[~self.dataset.is_held_out] if self.dataset else None

    def held_out(self, settings: Settings) -> np.ndarray | None:
        """The file's games for the learning curve, if it holds any that training never meets."""
        if not self.dataset:
            return None
        games = self.dataset.payoffs[self.dataset.positions(True, settings.validation_games)]
        games = games[
            datasets.are_new(with_payoffs(settings.form_cycle[0], games), self.trained_on)
        ]
        if not len(games):
            logging.getLogger("nngames").warning(
                "The players were trained on every held-out game, so the learning curve is "
                "measured on uniform games."
            )
        return games if len(games) else None

    def describe(self, settings: Settings) -> None:
        if dataset := self.dataset:
            held_out = dataset.is_held_out.sum()
            _announce(
                f"Training on {len(dataset.payoffs) - held_out:,} games of "
                f"{digests.name_of(settings.games)}, with {held_out:,} held out for testing."
                + (" Their payoffs are normalised first." if dataset.was_rescaled else "")
            )


@functools.lru_cache(maxsize=1)  # Once for all the seeds of a sweep.
def _announce(text: str) -> None:
    logging.getLogger("nngames").info(text)


def read(settings: Settings, provenance: Provenance, runs: Sequence[Path]) -> Inputs:
    """Opens and checks the inputs. `runs` are the folders that may hold copies."""
    files, dataset, players = [], None, []
    if name := settings.games:
        files.append((name, datasets.SUFFIX, digests.locate(name, datasets.SUFFIX, runs)))
        together = bool(settings.utilities)
        dataset = inputs.dataset(name, settings.form_cycle[0], runs, provenance.split, together)
        if dataset.is_held_out.all():
            raise InputError(
                f"{digests.name_of(name)} holds only one game, so none can be held out for "
                "testing. Give at least two different games, and not one game in other units."
            )
    for name, _ in provenance.init_games:
        with contextlib.suppress(InputError):  # A report then warns of it.
            files.append((name, datasets.SUFFIX, digests.locate(name, datasets.SUFFIX, runs)))
    met = provenance.files_of_games(settings.games) if dataset else []
    trained_on = inputs.trained_on(met, settings.form_cycle[0], runs)
    for name in settings.opponents:
        concept = entrants.find(name, runs, settings.extra)
        for form in settings.game_forms:
            inputs.mean_play_of([(name, concept)])(fresh_games(8, form))
        players.append(concept if isinstance(concept, Players) else None)
        if digests.has_digest(name):
            files.append((name, ".safetensors", entrants.locate(name, runs)))
    return Inputs(tuple(files), dataset, tuple(players), tuple(trained_on))
