"""Evaluates whichever of the paper's runs exist, alone and against each other."""

import itertools
import logging
from pathlib import Path

import numpy as np

from nngames.errors import InputError
from nngames.evaluation import Options, distance_between, fresh_games, independence
from nngames.evaluation.seeds import seed_distance
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, Profile
from nngames.players import weights
from nngames.report.folders import Request, report_run

_BASELINE = "baseline_2x2"
_FULL_REPORT = (_BASELINE, "baseline_3x3")
_SHORT_REPORT = ("nash", "selection", "out_of_distribution", "dynamics")
_log = logging.getLogger("nngames")


def measure(folder: Path, names: list[str], test_games: int) -> tuple[Numbers, list[str]]:
    """The numbers of the replication's report, and the runs that could not be evaluated."""
    runs: Numbers = {}
    failed = []
    for name in names:
        if not (folder / name / weights.FILE_NAME).exists():
            continue
        _log.info(f"Evaluating {name}")
        options = Options(test_games, () if name in _FULL_REPORT else _SHORT_REPORT)
        is_variant = not name.startswith("baseline") and _BASELINE in runs
        request = Request(options, str(folder / _BASELINE) * is_variant, reuse=True, progress=False)
        try:
            runs[name] = report_run(folder / name, request)
        except InputError as error:
            _log.warning(str(error))
            failed.append(name)

    players = {name: weights.load(folder / name) for name in runs}
    numbers: Numbers = {"runs": runs, "independence": {}}
    baselines = [p for name, p in players.items() if name.startswith("baseline")]
    for small, large in itertools.combinations(baselines, 2):
        sizes = " and ".join(f"{p.n_actions}×{p.n_actions}" for p in (small, large))
        games = fresh_games(test_games, large.n_actions)
        numbers["independence"][sizes] = {
            "sizes": sizes,
            **independence(large, small, games, small.n_actions),
        }
    games = fresh_games(test_games, 2)
    seeds = [p for name, p in players.items() if name == _BASELINE or name.startswith("seed_")]
    if len(seeds) > 1:
        numbers["seed_distance"] = seed_distance(seeds, games)
    if "blind" in players:
        numbers["blind_distance"] = distance_between(players["blind"], best_reply_to_uniform, games)
    return numbers, failed


def best_reply_to_uniform(games: Array) -> Profile:
    row, col = games[:, 0].mean(-1), games[:, 1].mean(-2)
    return Profile(*(np.eye(means.shape[-1])[means.argmax(-1)] for means in (row, col)))
