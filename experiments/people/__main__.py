"""Compares networks that never saw a human choice, and other models, with people's choices.

    nngames people --data=FILE --workdir=DIR [--config.steps=1000 ...]
    nngames people --data=FILE --workdir=DIR --players=RUN

For each shape of game in the data it trains the paper's method at laptop scale, with snapshots.
With --players it trains nothing, and uses those players in the games that they can play.
"""

import collections
import functools
import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from absl import flags

import nngames
from experiments.cli import command, configs, devices, study
from experiments.replicate.scales import SCALES
from nngames.errors import InputError
from nngames.formats.choices import read_choices
from nngames.games.arrays import Array, SolutionConcept, Strategies, swap_players
from nngames.games.shapes import Shape, shape_name
from nngames.games.single.choices import Choices
from nngames.report.people import people_page
from nngames.runs.records import snapshot_paths
from nngames.training.settings import Settings

_DATA = flags.DEFINE_string("data", None, "Games and choices: see docs/findings/people.md.")
_WORKDIR = flags.DEFINE_string("workdir", "runs/people", "The folder for the runs and the report.")
_SEEDS = flags.DEFINE_list("seeds", list(map(str, range(20))), "Seeds of the networks.")
_PLAYERS = flags.DEFINE_list(
    "players", [], "Runs, weights files or shipped names to use instead. Each counts as a seed."
)
_SHUFFLE = flags.DEFINE_bool("shuffle", False, "Deal the choices to other games, as a check.")
flags.adopt_module_key_flags(devices)

_STEPS, _SNAPSHOTS = 10_000, 10
_MOST_ACTIONS, _MOST_SHAPES = 10, 6


def main(overrides: list[str]) -> None:
    from nngames.evaluation.people import comparison, sample  # These are slow to import.

    if not _DATA.value:
        raise InputError("Give --data a file of games and choices.")
    if _PLAYERS.value and (overrides or _SEEDS.present):
        raise InputError("With --players nothing is trained. Leave out --seeds and --config.")
    devices.start()
    folder, seeds = study.folder(_WORKDIR.value), study.numbers(_SEEDS, int)
    given = {name: nngames.load(name) for name in _PLAYERS.value if name}
    cases, shapes, left_out = _usable(read_choices(_DATA.value), list(given.values()))
    data = sample.Sample(cases).shuffled() if _SHUFFLE.value else sample.Sample(cases)
    comparison.check_sample(data)
    paths = {
        seed: {shape: folder / shape_name(shape) / f"seed_{seed}" for shape in shapes}
        for seed in seeds
    }
    if not given:
        study.train(
            {
                paths[seed][shape]: _settings(shape, overrides).with_fields({"seed": seed})
                for shape in shapes
                for seed in seeds
            }
        )
    if devices.finish():
        players = _as_trained(list(given.values())) if given else _snapshots(paths, folder)
        numbers = comparison.compare(data, players)
        numbers["about"] |= {
            "data": Path(_DATA.value).name,
            "players": list(given),
            "shuffled": _SHUFFLE.value,
            "left_out": left_out,
        }
        study.show(people_page(numbers), numbers, folder)


def _usable(
    cases: list[Choices], given: list[nngames.Players]
) -> tuple[list[Choices], list[Shape], list[str]]:
    """The cases in the commonest shapes that the networks can play, those shapes, and notes."""
    case_shapes = [tuple(sorted(case.game.shape[1:])) for case in cases]
    common = [shape for shape, _ in collections.Counter(case_shapes).most_common()]
    playable = [s for s in common if all(p.fits(s) or p.fits(s[::-1]) for p in given)]
    if given and not playable:
        raise InputError(
            f"The data's games are {_names(common)}, and no shape suits all the players. "
            "Give --players trained on one of them, or `any`."
        )
    shapes = [s for s in playable if min(s) > 1 and max(s) <= _MOST_ACTIONS][:_MOST_SHAPES]
    limits = f"from 2 to {_MOST_ACTIONS} actions for each player, in at most {_MOST_SHAPES} shapes"
    if not shapes:
        raise InputError(f"No game can be used. Give games with {limits}.")
    notes = []
    for others, reason in [
        (set(common) - set(playable), "the players do not play them"),
        (set(playable) - set(shapes), f"the limit is {limits}"),
    ]:
        if games := {c.name for c, s in zip(cases, case_shapes, strict=True) if s in others}:
            notes.append(f"Left out {len(games)} games ({_names(others)}): {reason}.")
            logging.getLogger("nngames").warning(notes[-1])
    return (
        [case for case, shape in zip(cases, case_shapes, strict=True) if shape in shapes],
        shapes,
        notes,
    )


def _names(shapes: Iterable[Shape]) -> str:
    return ", ".join(shape_name(shape, "×") for shape in sorted(shapes))


def _settings(shape: Shape, overrides: list[str]) -> Settings:
    paper = configs.load("baseline_2x2" if shape == (2, 2) else "baseline_3x3")
    fields = {
        "shapes": shape_name(shape),
        "steps": _STEPS,
        "snapshots": _SNAPSHOTS,
        "validation_games": 512,
    }
    return configs.overridden(SCALES["laptop"].apply(paper).with_fields(fields), overrides)


def _as_trained(given: list[nngames.Players]) -> list[dict[int, SolutionConcept]]:
    """Each of the players as a seed with one snapshot, at their mean step."""
    step = round(np.mean([players.step for players in given]))
    return [{step: functools.partial(_play, players)} for players in given]


def _snapshots(
    paths: Mapping[int, Mapping[Shape, Path]], folder: Path
) -> list[dict[int, SolutionConcept]]:
    """Each seed's networks, at the steps that all runs kept."""
    kept = [{shape: snapshot_paths(run) for shape, run in runs.items()} for runs in paths.values()]
    steps = sorted(set.intersection(*(set(files) for runs in kept for files in runs.values())))
    if not steps:
        raise InputError(f"The runs in {folder} have no snapshots. Use another --workdir.")
    return [{s: functools.partial(_play_snapshot, runs, s) for s in steps} for runs in kept]


def _play_snapshot(runs: Mapping[Shape, Mapping[int, Path]], step: int, games: Array) -> Strategies:
    return _play(nngames.load(runs[tuple(sorted(games.shape[-2:]))][step]), games)


def _play(players: nngames.Players, games: Array) -> Strategies:
    """Where the networks know the shape only with the roles swapped, the chooser is the column."""
    if players.fits(games.shape[-2:]):
        return players(games)
    return players(np.asarray(swap_players(games)))[::-1]


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
