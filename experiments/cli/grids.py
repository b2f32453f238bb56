"""Trains a grid of runs, for `sweep` and for the studies. Runs that can share a program do."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path

import jax

import nngames
from experiments.cli import devices
from nngames.messages.errors import InputError
from nngames.runs import origin
from nngames.system.machine import cores
from nngames.training.cost import step_flops
from nngames.training.settings import SWEPT_FIELDS, Settings

Runs = dict[Path, Settings]

# On a CPU, a core that is given more work than this in a step gains nothing from more runs.
_FLOPS_PER_CORE = 2e8


def over_seeds(folder: Path, settings: Settings, seeds: Iterable[int]) -> Runs:
    """A run for each seed, in a folder of its own."""
    runs = {folder / f"seed_{seed}": settings.with_fields({"seed": seed}) for seed in seeds}
    return {path: origin.find(run, path).settings for path, run in runs.items()}


def train(
    runs: Runs, together: int | None = None, goes_on: bool = False
) -> Iterator[tuple[Path, InputError]]:
    """Trains or resumes the runs, at most `together` at a time, and gives those that fail.

    A fault of a whole program, such as too little memory, is raised unless the grid `goes_on`.
    """
    for folders in _programs(runs, together):
        group = [runs[folder] for folder in folders]
        more = f" and {len(folders) - 3} more" if folders[3:] else ""
        logging.getLogger("nngames").info(f"Training in {', '.join(map(str, folders[:3]))}{more}")
        try:
            results = nngames.sweep(group, folders, devices=devices.choose(group[0], len(group)))
        except InputError as error:
            if not goes_on:
                raise
            results = [error] * len(folders)
        for folder, result in zip(folders, results, strict=True):
            if isinstance(result, InputError):
                yield folder, result


def _programs(runs: Runs, together: int | None) -> Iterator[list[Path]]:
    alike: dict[Settings, list[Path]] = {}
    for folder, settings in runs.items():
        alike.setdefault(settings.with_fields(dict.fromkeys(SWEPT_FIELDS, 1)), []).append(folder)
    for settings, folders in alike.items():
        size = together or _fastest(settings, len(folders))
        yield from (folders[start : start + size] for start in range(0, len(folders), size))


def _fastest(settings: Settings, n_runs: int) -> int:
    if jax.default_backend() != "cpu":
        return n_runs
    return cores() * max(int(_FLOPS_PER_CORE // step_flops(settings)), 1)
