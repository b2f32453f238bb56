"""Plays every pair of entrants on the same fresh two-player games, in both seats.

    nngames tournament [--entrants=3x3,level_2,logit,mine.py:play] [--shapes=3x3]

An entrant is shipped players, a run, a solver or rule, or a function from games to a profile.
`seed_1` and the like are networks that it trains first, with any --config.x=… overrides.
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
from experiments.tournament import entrants
from nngames.analyses.analysis import RULE_GAMES
from nngames.errors import InputError
from nngames.evaluation.playing import check_fits_memory, fresh_games, play
from nngames.evaluation.tournament import round_robin
from nngames.games.arrays import SolutionConcept, Strategies
from nngames.games.shapes import Shape, parse_shapes, shape_name
from nngames.players import shipped_names
from nngames.progress import Progress
from nngames.report.tournament import tournament_page
from nngames.training.settings import Settings

_ENTRANTS = flags.DEFINE_list(
    "entrants",
    None,
    f"Shipped players, runs, file.py:name, seed_N, level_K, logit:PRECISION, or one of: "
    f"{', '.join(entrants.RULES)}. Default: a dozen of these.",
)
_SHAPES = flags.DEFINE_string("shapes", "3x3", "Shapes of two-player games. Results are pooled.")
_SAMPLERS = flags.DEFINE_list(
    "samplers", None, "Classes of game. Default: uniform,zero_sum,covariant:1,symmetric."
)
_GAMES = command.count_flag("games", RULE_GAMES, "Games of each class and shape.", least=2)
_WORKDIR = flags.DEFINE_string("workdir", "runs/tournament", "The folder for the report and runs.")
flags.adopt_module_key_flags(devices)

_OTHERS = ["seed_1", "seed_2", "any", "trace", "logit", "regret_matching", "logit:2"]
_OTHERS += ["level_1", "level_2", "maxmin", "uniform"]
_MOST_ENTRANTS, _MOST_ACTIONS = 40, 32
_log = logging.getLogger("nngames")

Games = dict[str, list[np.ndarray]]  # By sampler, and then by shape.


def main(overrides: list[str]) -> None:
    devices.start()
    folder, shapes = study.folder(_WORKDIR.value), _shapes()
    names = _names(shapes)
    seeds = {name: seed for name in names.values() if (seed := entrants.seed_of(name)) is not None}
    if overrides and not seeds:
        command.refuse_argument(overrides[0])
    concepts = {name: entrants.find(name) for name in names.values() if name not in seeds}
    check_fits_memory(_GAMES.value * len(shapes) * len(names), max(shapes, key=np.prod))
    games = _games(shapes)
    concepts |= _trained(seeds, shapes, folder, overrides) if seeds else {}
    if not devices.finish():
        return
    profiles, left_out = _play_all({label: concepts[name] for label, name in names.items()}, games)
    if len(profiles) < min(2, len(names)):
        raise InputError("Too few entrants are left to meet. Mend those above, or add others.")
    results = {s: round_robin(games[s], {k: p[s] for k, p in profiles.items()}) for s in games}
    about = {"games": _GAMES.value, "shapes": list(map(shape_name, shapes)), "left_out": left_out}
    numbers = {"about": about, **next(iter(results.values())), "samplers": results}
    study.show(tournament_page(numbers), numbers, folder)


def _shapes() -> list[Shape]:
    shapes = list(dict.fromkeys(parse_shapes(_SHAPES.value)))
    for shape in shapes:
        if len(shape) != 2 or max(shape) > _MOST_ACTIONS:
            raise InputError(
                f"A tournament is for two players with up to {_MOST_ACTIONS} actions each, unlike "
                f"{shape_name(shape)}."
            )
    return shapes


def _names(shapes: list[Shape]) -> dict[str, str]:
    """Each entrant's name by its label, which numbers any copies."""
    shipped = [name for name in shipped_names() if [name] == list(map(shape_name, shapes))]
    listed = shipped + _OTHERS if _ENTRANTS.value is None else _ENTRANTS.value
    if not 1 <= len(listed) <= _MOST_ENTRANTS or not all(listed):
        raise InputError(f"Give --entrants from 1 to {_MOST_ENTRANTS} names, with commas between.")
    names, seen = {}, collections.Counter[str]()
    for name in listed:
        seen[name] += 1
        names[name if seen[name] == 1 else f"{name} #{seen[name]}"] = name
    return names


def _games(shapes: list[Shape]) -> Games:
    samplers = ["uniform", "zero_sum", "covariant:1"]
    if all(rows == cols for rows, cols in shapes):
        samplers.append("symmetric")
    elif not _SAMPLERS.value:
        _log.warning("Left out symmetric games, which need equally many actions for both.")

    def draw(sampler: str, shape: Shape) -> np.ndarray:
        games = np.asarray(fresh_games(_GAMES.value, shape, sampler), float)
        return np.asarray(nngames.normalise(games))

    return {s: [draw(s, shape) for shape in shapes] for s in _SAMPLERS.value or samplers}


def _trained(
    seeds: Mapping[str, int], shapes: list[Shape], folder: Path, overrides: list[str]
) -> dict[str, SolutionConcept]:
    """Learners on the recipe of the shipped ones, for each shape."""
    runs: dict[Path, Settings] = {}
    for size in map(shape_name, shapes):
        if f"fast_{size}" in configs.shipped_names():
            settings = configs.load(f"fast_{size}", overrides)
        else:
            settings = configs.load("fast_3x3", [f"--config.shapes={size}", *overrides])
        runs |= {folder / size / k: settings.with_fields({"seed": n}) for k, n in seeds.items()}
    study.train(runs)
    load = functools.cache(nngames.load)

    def play_as(name: str, games: np.ndarray) -> Strategies:
        return load(folder / shape_name(games.shape[-2:]) / name)(games)

    return {name: functools.partial(play_as, name) for name in seeds}


def _play_all(
    concepts: Mapping[str, SolutionConcept], games: Games
) -> tuple[dict[str, dict[str, list[Strategies]]], dict[str, str]]:
    """Each entrant's profiles, and for those that fail in any game, the reason."""
    profiles, left_out = {}, {}
    with Progress("entrant", len(concepts)) as bar:
        for done, (name, concept) in enumerate(concepts.items()):
            bar.update(done, name)
            try:
                profiles[name] = {s: [_play(concept, g) for g in games[s]] for s in games}
            except (Exception, SystemExit) as error:  # It may be the user's own code.
                kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                left_out[name] = kind + str(error).partition("\n")[0]
                _log.warning(f"Left out {name}. {left_out[name]}")
    return profiles, left_out


def _play(concept: SolutionConcept, games: np.ndarray) -> Strategies:
    """An entrant gets its own copy of the games, and gains nothing from rounding its sums up."""
    strategies = (np.asarray(s, float).clip(0) for s in play(concept, games.copy()))
    return tuple(strategy / strategy.sum(-1, keepdims=True) for strategy in strategies)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
