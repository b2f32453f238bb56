"""Compares networks that never saw a human choice, and other models, with people's choices.

    nngames people --data=FILE --workdir=DIR [--config.steps=1000 ...]

For each shape of game in the data it trains the paper's method at laptop scale, with snapshots.
"""

import collections
import functools
import logging
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from absl import flags

import nngames
from experiments.cli import command, configs, devices, study
from experiments.replicate.scales import SCALES
from nngames.errors import InputError
from nngames.formats.choices import read_choices
from nngames.games.arrays import Array, Strategies, swap_players
from nngames.games.choices import Choices
from nngames.games.shapes import Shape, shape_name
from nngames.report.people import people_page
from nngames.runs.records import snapshot_paths
from nngames.training.settings import Settings

_DATA = flags.DEFINE_string("data", None, "Games and choices: see docs/findings/people.md.")
_WORKDIR = flags.DEFINE_string("workdir", "runs/people", "The folder for the runs and the report.")
_SEEDS = flags.DEFINE_list("seeds", list(map(str, range(20))), "Seeds of the networks.")
_SHUFFLE = flags.DEFINE_bool("shuffle", False, "Deal the choices to other games, as a check.")
flags.adopt_module_key_flags(devices)

_STEPS, _SNAPSHOTS = 10_000, 10
_MOST_ACTIONS, _MOST_SHAPES = 10, 6


def main(overrides: list[str]) -> None:
    from nngames.evaluation.people import comparison, sample  # These are slow to import.

    if not _DATA.value:
        raise InputError("Give --data a file of games and choices.")
    devices.start()
    folder, seeds = study.folder(_WORKDIR.value), study.numbers(_SEEDS, int)
    cases, shapes, left_out = _usable(read_choices(_DATA.value))
    data = sample.Sample(cases).shuffled() if _SHUFFLE.value else sample.Sample(cases)
    comparison.check_sample(data)
    paths = [
        {shape: folder / shape_name(shape) / f"seed_{seed}" for shape in shapes} for seed in seeds
    ]
    study.train(
        {
            of_seed[shape]: _settings(shape, overrides).with_fields({"seed": seed})
            for shape in shapes
            for seed, of_seed in zip(seeds, paths, strict=True)
        }
    )
    if devices.finish():
        kept = [[snapshot_paths(path) for path in of_seed.values()] for of_seed in paths]
        steps = sorted(set.intersection(*(set(files) for of_seed in kept for files in of_seed)))
        if not steps:
            raise InputError(f"The runs in {folder} have no snapshots. Use another --workdir.")
        players = [
            {
                s: functools.partial(
                    _play, {shape: files[s] for shape, files in zip(shapes, of_seed, strict=True)}
                )
                for s in steps
            }
            for of_seed in kept
        ]
        numbers = comparison.compare(data, players)
        numbers["about"] |= {
            "data": Path(_DATA.value).name,
            "shuffled": _SHUFFLE.value,
            "left_out": left_out,
        }
        study.show(people_page(numbers), numbers, folder)


def _usable(cases: list[Choices]) -> tuple[list[Choices], list[Shape], list[str]]:
    """The cases in the commonest shapes that an MLP can learn, those shapes, and notes."""
    case_shapes = [tuple(sorted(case.game.shape[1:])) for case in cases]
    common = (shape for shape, _ in collections.Counter(case_shapes).most_common())
    shapes = [s for s in common if min(s) > 1 and max(s) <= _MOST_ACTIONS][:_MOST_SHAPES]
    limits = f"from 2 to {_MOST_ACTIONS} actions for each player, in at most {_MOST_SHAPES} shapes"
    if not shapes:
        raise InputError(f"No game can be used. Give games with {limits}.")
    others = {
        case.name: shape
        for case, shape in zip(cases, case_shapes, strict=True)
        if shape not in shapes
    }
    names = ", ".join(shape_name(shape, "×") for shape in sorted(set(others.values())))
    notes = [f"Left out {len(others)} games ({names}): the limit is {limits}."] * bool(others)
    for note in notes:
        logging.getLogger("nngames").warning(note)
    return (
        [case for case, shape in zip(cases, case_shapes, strict=True) if shape in shapes],
        shapes,
        notes,
    )


def _settings(shape: Shape, overrides: list[str]) -> Settings:
    paper = configs.load("baseline_2x2" if shape == (2, 2) else "baseline_3x3")
    fields = {
        "shapes": shape_name(shape),
        "steps": _STEPS,
        "snapshots": _SNAPSHOTS,
        "validation_games": 512,
    }
    return configs.overridden(SCALES["laptop"].apply(paper).with_fields(fields), overrides)


def _play(files: Mapping[Shape, Path], games: Array) -> Strategies:
    """A chooser with more actions than its opponent is the column network."""
    if games.shape[-2:] in files:
        return nngames.load(files[games.shape[-2:]])(games)
    return _play(files, np.asarray(swap_players(games)))[::-1]


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
