"""Evaluates whichever of the paper's runs exist, alone and against each other."""

import itertools
import logging
from pathlib import Path

import numpy as np

from nngames.analyses.paper.independence import independence_of_sizes
from nngames.evaluation import Options, distance_between, fresh_games
from nngames.evaluation.seeds import seed_distance
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, Profile
from nngames.players import weights
from nngames.players.players import Players
from nngames.report import paper
from nngames.runs.reporting import Request, report_run
from nngames.solvers import level_k

_BASELINE = "baseline_2x2"
_SHORT_REPORT = ("nash", "selection", "out_of_distribution", "dynamics")
_FULL_REPORT = (*_SHORT_REPORT, "rationality", "axioms", "torus", "classics")  # The paper's own.
_log = logging.getLogger("nngames")


def measure(folder: Path, names: list[str], test_games: int) -> tuple[Numbers, list[str]]:
    """The numbers of the replication's report, and the runs that could not be evaluated."""
    runs: Numbers = {}
    failed = []
    for name in names:
        if not (folder / name / weights.FILE_NAME).exists():
            continue
        _log.info(f"Evaluating {name}")
        options = Options(
            test_games, _FULL_REPORT if name in paper.MAIN_EXPERIMENTS else _SHORT_REPORT
        )
        is_variant = not name.startswith("baseline")
        baseline = str(folder / _BASELINE) if is_variant and _BASELINE in runs else ""
        request = Request(options, baseline, reuse=True, progress=False)
        try:
            runs[name] = report_run(folder / name, request)
        except Exception as error:  # Whatever stops one run must not cost the others.
            _log.warning(f"{name} failed: {error}")
            failed.append(name)
    players = {name: weights.load(folder / name) for name in runs}
    return {"runs": runs, **_across_runs(players, test_games)}, failed


def _across_runs(players: dict[str, Players], test_games: int) -> Numbers:
    by_size = {p.n_actions: p for name, p in players.items() if name.startswith("baseline")}
    pairs = [
        independence_of_sizes(dict(pair), test_games)
        for pair in itertools.combinations(by_size.items(), 2)
    ]
    numbers: Numbers = {"independence": {pair["sizes"]: pair for pair in pairs}}

    games = fresh_games(test_games, 2)
    seeds = [p for name, p in players.items() if name == _BASELINE or name.startswith("seed_")]
    if len(seeds) > 1:
        numbers["seed_distance"] = seed_distance(seeds, games)
    if blind := players.get("blind"):
        numbers["blind_distance"] = distance_between(blind, level_k, games)
        numbers["blind_likeliest_distance"] = distance_between(
            lambda g: _pure(*blind(g)), level_k, games
        )
    return numbers


def _pure(*scores: Array) -> Profile:
    """Each player takes its action with the highest score."""
    return Profile(*(np.eye(s.shape[-1])[np.argmax(s, -1)] for s in scores))
