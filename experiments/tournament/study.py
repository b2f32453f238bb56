"""The games of a tournament, the networks that it trains, and every entrant's play."""

import functools
import logging
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import nngames
from experiments.cli import configs, studies
from experiments.tournament.round_robin import round_robin
from nngames.evaluation.playing import fresh_games, play
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept, Strategies
from nngames.games.shapes import Shape, shape_name
from nngames.messages.errors import InputError, cause
from nngames.messages.progress import Progress

_log = logging.getLogger("nngames")

Games = dict[str, list[np.ndarray]]  # By sampler, and then by shape.


def seed_of(name: str) -> int | None:
    """The seed of an entrant such as `seed_1`, which the command trains."""
    match = re.fullmatch(r"seed_([0-9]{1,9})", name)
    return int(match[1]) if match and not Path(name).exists() else None


def draw_games(count: int, shapes: list[Shape], chosen: list[str] | None) -> Games:
    samplers = ["uniform", "zero_sum", "covariant:1"]
    if all(rows == cols for rows, cols in shapes):
        samplers.append("symmetric")
    elif not chosen:
        _log.warning("Left out symmetric games, which need equally many actions for both.")

    def draw(sampler: str, shape: Shape) -> np.ndarray:
        games = np.asarray(fresh_games(count, shape, sampler), float)
        return np.asarray(nngames.normalise(games))

    return {s: [draw(s, shape) for shape in shapes] for s in chosen or samplers}


def trained(
    seeds: Mapping[str, int], shapes: list[Shape], folder: Path, overrides: list[str]
) -> dict[str, SolutionConcept]:
    """Learners on the recipe of the shipped ones, for each shape."""
    groups = {}
    for size in map(shape_name, shapes):
        if f"fast_{size}" in configs.shipped_names():
            groups[size] = configs.load(f"fast_{size}", overrides)
        else:
            groups[size] = configs.load("fast_3x3", [f"--config.shapes={size}", *overrides])
    studies.train(folder, groups, list(dict.fromkeys(seeds.values())), overrides)
    load = functools.cache(nngames.load)

    def play_as(seed: int, games: np.ndarray) -> Strategies:
        return load(folder / shape_name(games.shape[-2:]) / f"seed_{seed}")(games)

    return {name: functools.partial(play_as, seed) for name, seed in seeds.items()}


def measure(
    concepts: Mapping[str, SolutionConcept], games: Games
) -> tuple[Numbers, dict[str, str]]:
    """The results of the first class of games and of each, and why any entrant was left out."""
    profiles, left_out = _play_all(concepts, games)
    if len(profiles) < min(2, len(concepts)):
        raise InputError("Too few entrants are left to meet. Mend those above, or add others.")
    results = {s: round_robin(games[s], {k: p[s] for k, p in profiles.items()}) for s in games}
    return {**next(iter(results.values())), "samplers": results}, left_out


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
                left_out[name] = cause(error)
                _log.warning(f"Left out {name}. {left_out[name]}")
    return profiles, left_out


def _play(concept: SolutionConcept, games: np.ndarray) -> Strategies:
    """An entrant gets its own copy of the games, and gains nothing from rounding its sums up."""
    strategies = (np.asarray(s, float).clip(0) for s in play(concept, games.copy()))
    return tuple(strategy / strategy.sum(-1, keepdims=True) for strategy in strategies)
