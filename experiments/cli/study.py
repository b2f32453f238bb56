"""What the commands share that train several runs and then answer one question."""

import logging
from collections.abc import Mapping
from pathlib import Path

from absl import flags

import nngames
from experiments.cli import devices
from nngames.errors import InputError
from nngames.report import output, ownership
from nngames.runs import origin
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


def train(runs: Mapping[Path, Settings]) -> None:
    """Trains or resumes each run. Those in one folder differ in seed, and share a program."""
    if not runs:
        raise InputError("There is nothing to train. Give each list flag at least one value.")
    runs = {path: origin.find(settings, path).settings for path, settings in runs.items()}
    for parent in dict.fromkeys(path.parent for path in runs):
        paths = [path for path in runs if path.parent == parent]
        group = [runs[path] for path in paths]
        logging.getLogger("nngames").info(f"Training in {parent}")
        for result in nngames.sweep(group, paths, devices=devices.choose(group[0], len(group))):
            if isinstance(result, InputError):
                raise result


def show(page: output.Page, numbers: dict, path: Path) -> None:
    output.write_page(page, numbers, path)
    print(f"\n{page.to_text()}\n\nFull report: {path / output.PAGE}")
