"""What the commands share that train several runs and then answer one question."""

from collections.abc import Mapping
from pathlib import Path

from absl import flags

from experiments.cli import grids
from nngames.errors import InputError
from nngames.evaluation.statistics import Numbers
from nngames.report import output, ownership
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


def train(folder: Path, groups: Mapping[str, Settings], seeds: list[int]) -> dict[str, list[Path]]:
    """Trains or resumes the seeds of each group in one program, and gives their folders."""
    if not groups or not seeds:
        raise InputError("There is nothing to train. Give each list flag at least one value.")
    grid = {name: grids.over_seeds(folder / name, each, seeds) for name, each in groups.items()}
    for runs in grid.values():
        for _, error in grids.train(runs, together=len(seeds)):
            raise error
    return {name: list(runs) for name, runs in grid.items()}


def reports(runs: Mapping[str, list[Path]], request: Request) -> Numbers:
    """Under `runs`, the report on each group's seeds together."""
    return {
        "runs": {k: report_seeds(paths[0].parent, paths, request)[1] for k, paths in runs.items()}
    }


def show(page: output.Page, numbers: dict, path: Path) -> None:
    output.write_page(page, numbers, path)
    print(f"\n{page.to_text()}\n\nFull report: {path / output.PAGE}")
