"""The games that the `people` command can use, and the networks that play them."""

import collections
import functools
import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

import nngames
from experiments.cli import configs
from experiments.replicate.scales import SCALES
from nngames.formats.choices import Choices
from nngames.games.arrays import Array, SolutionConcept, Strategies, swap_players
from nngames.games.shapes import Shape, shape_name
from nngames.messages.errors import InputError
from nngames.runs.records import snapshot_paths
from nngames.training.settings import Settings

_STEPS, _SNAPSHOTS = 10_000, 10
_MOST_ACTIONS, _MOST_SHAPES = 10, 6


def usable(
    cases: list[Choices], given: list[nngames.Players]
) -> tuple[list[Choices], list[Shape], list[str]]:
    """The cases in the commonest shapes that the networks can play, those shapes, and notes."""
    _check_selfish(given)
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


def _check_selfish(players: Iterable[nngames.Players | Settings]) -> None:
    if any(each.utilities for each in players):
        raise InputError(
            "This comparison normalises each player's payoffs apart, which hides what a social "
            "preference depends on. Use players whose utility is own."
        )


def _names(shapes: Iterable[Shape]) -> str:
    return ", ".join(shape_name(shape, "×") for shape in sorted(shapes))


def groups(shapes: list[Shape], overrides: list[str]) -> dict[str, Settings]:
    settings = {shape_name(shape): _settings(shape, overrides) for shape in shapes}
    _check_selfish(settings.values())
    return settings


def _settings(shape: Shape, overrides: list[str]) -> Settings:
    paper = configs.load("baseline_2x2" if shape == (2, 2) else "baseline_3x3")
    fields = {
        "shapes": shape_name(shape),
        "steps": _STEPS,
        "snapshots": _SNAPSHOTS,
        "validation_games": 512,
    }
    return configs.overridden(SCALES["laptop"].apply(paper).with_fields(fields), overrides)


def as_trained(given: list[nngames.Players]) -> list[dict[int, SolutionConcept]]:
    """Each of the players as a seed with one snapshot, at their mean step."""
    step = round(np.mean([players.step for players in given]))
    return [{step: functools.partial(_play, players)} for players in given]


def snapshots(paths: Mapping[str, list[Path]], folder: Path) -> list[dict[int, SolutionConcept]]:
    """Each seed's networks, at the steps that all runs kept. `paths` has each shape's seeds."""
    kept = [
        dict(zip(paths, map(snapshot_paths, of_seed), strict=True))
        for of_seed in zip(*paths.values(), strict=True)
    ]
    steps = sorted(set.intersection(*(set(files) for runs in kept for files in runs.values())))
    if not steps:
        raise InputError(f"The runs in {folder} have no snapshots. Use another --workdir.")
    return [{s: functools.partial(_play_snapshot, runs, s) for s in steps} for runs in kept]


def _play_snapshot(runs: Mapping[str, Mapping[int, Path]], step: int, games: Array) -> Strategies:
    return _play(nngames.load(runs[shape_name(tuple(sorted(games.shape[-2:])))][step]), games)


def _play(players: nngames.Players, games: Array) -> Strategies:
    """Where the networks know the shape only with the roles swapped, the chooser is the column."""
    if players.fits(games.shape[-2:]):
        return players(games)
    return players(np.asarray(swap_players(games)))[::-1]
