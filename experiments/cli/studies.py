"""What the commands share that train several runs and then answer one question."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

from absl import flags

import nngames
from experiments.cli import devices
from nngames.errors import InputError
from nngames.evaluation.statistics import Numbers
from nngames.report import output, ownership
from nngames.runs import origin
from nngames.runs.reporting import Request, report_seeds
from nngames.storage import local_path
from nngames.training.settings import Settings


def numbers(flag: flags.FlagHolder, kind: type) -> list:
    """The distinct numbers of a list flag."""
    try:
        return list(dict.fromkeys(kind(text) for text in flag.value))
    except ValueError:
        given = ",".join(flag.value)
        raise InputError(f"--{flag.name} takes numbers, as in 1,2,3, not {given!r}.") from None


def folder(given: str) -> Path:
    """The study's folder, checked before any work."""
    path = local_path(given)
    ownership.check_folder(path)
    if (path / "config.json").exists():
        raise InputError(
            f"{path} holds a run, whose report this would replace. Use another folder."
        )
    return path


def over_seeds(folder: Path, settings: Settings, seeds: Iterable[int]) -> dict[Path, Settings]:
    """A run for each seed, in a folder of its own."""
    runs = {folder / f"seed_{seed}": settings.with_fields({"seed": seed}) for seed in seeds}
    return {path: origin.find(run, path).settings for path, run in runs.items()}


def train(folder: Path, groups: Mapping[str, Settings], seeds: list[int]) -> dict[str, list[Path]]:
    """Trains or resumes the seeds of each group in one program, and gives their folders."""
    if not groups or not seeds:
        raise InputError("There is nothing to train. Give each list flag at least one value.")
    grid = {name: over_seeds(folder / name, settings, seeds) for name, settings in groups.items()}
    for name, runs in grid.items():
        logging.getLogger("nngames").info(f"Training in {folder / name}")
        group = list(runs.values())
        chosen = devices.choose(group[0], len(group))
        for result in nngames.sweep(group, list(runs), devices=chosen):
            if isinstance(result, InputError):
                raise result
    return {name: list(runs) for name, runs in grid.items()}


def reports(runs: Mapping[str, list[Path]], request: Request) -> Numbers:
    """Under `runs`, the report on each group's seeds together."""
    return {
        "runs": {k: report_seeds(paths[0].parent, paths, request)[1] for k, paths in runs.items()}
    }


def show(page: output.Page, numbers: dict, path: Path) -> None:
    output.write_page(page, numbers, path)
    print(f"\n{page.to_text()}\n\nFull report: {path / output.PAGE}")
