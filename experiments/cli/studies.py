"""What the commands share that train several runs and then answer one question."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from absl import flags

from experiments.cli import configs, grids
from nngames.analyses.page import collapsed
from nngames.evaluation.statistics import Numbers
from nngames.messages.errors import InputError
from nngames.report import collapsed_seeds, output, ownership, questions
from nngames.report.collapsed_seeds import WITHOUT
from nngames.report.results import Results
from nngames.runs.reporting import Request, context_of, report_seeds
from nngames.system import digests
from nngames.system.storage import PathLike, local_path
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


def train(
    folder: Path, groups: Mapping[str, Settings], seeds: list[int], overrides: Sequence[str]
) -> dict[str, list[Path]]:
    """Trains or resumes the seeds of each group in one program, and gives their folders."""
    if not groups or not seeds:
        raise InputError("There is nothing to train. Give each list flag at least one value.")
    grid = {name: grids.over_seeds(folder / name, each, seeds) for name, each in groups.items()}
    configs.check_used(overrides, [run for runs in grid.values() for run in runs.values()])
    for runs in grid.values():
        for _, error in grids.train(runs, together=len(seeds)):
            raise error
    return {name: list(runs) for name, runs in grid.items()}


def reports(runs: Mapping[str, list[Path]], request: Request) -> Numbers:
    """Under `runs`, the report on each group's seeds together."""
    return {
        "runs": {k: report_seeds(paths[0].parent, paths, request)[1] for k, paths in runs.items()}
    }


def page_of_reports(make: Callable[[Numbers], output.Page], runs: Numbers) -> output.Page:
    """The page on `reports`' runs, with its results without any collapsed seeds alongside."""
    counts = {name: collapsed(Results(report)) for name, report in runs.items()}
    left = {k: r.get(WITHOUT, r) for k, r in runs.items() if counts[k].collapsed < counts[k].seeds}
    is_needed = left and collapsed_seeds.listed(counts)
    return collapsed_seeds.beside(make(runs), make(left) if is_needed else None, counts)


def has_collapsed(source: PathLike) -> bool:
    return context_of(source, Request()).has_collapsed


def identity(name: str) -> str:
    """What a name stands for in a question: a file by its content, and a folder by its place."""
    if (path := local_path(name)).is_file():
        return digests.content_of(digests.with_digest(name, path))
    return str(path.resolve()) if path.is_dir() else name


def show(
    page: output.Page, numbers: Numbers, folder: Path, is_default: bool, question: Any
) -> None:
    """Writes and prints the answer to `question`, which holds all that was asked.

    If the folder holds the answer to another, a default folder gives way to one beside it, and
    one that the user chose keeps that answer among its earlier reports.
    """
    numbers = numbers | {questions.KEY: questions.digest(page.title, question)}
    if is_default:
        folder = questions.default_folder(folder, numbers[questions.KEY])
    questions.keep_earlier(folder, numbers)
    output.write_page(page, numbers, folder)
    print(f"\n{page.to_text()}\n\nFull report: {folder / output.PAGE}")
