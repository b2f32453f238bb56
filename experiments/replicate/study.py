"""The paper's runs, and the numbers of those that exist, alone and against each other."""

import itertools
import logging
from pathlib import Path

import numpy as np

from experiments import robustness
from experiments.cli import configs
from experiments.replicate.scales import Scale
from nngames.analyses.extensions.seed_distance import seed_distance
from nngames.analyses.paper.independence import independence_of_sizes
from nngames.evaluation import Options, distance_between, fresh_games
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, Profile
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.players.players import Players
from nngames.report import paper
from nngames.runs.reporting import Request, report_run
from nngames.solvers import level_k
from nngames.training.settings import Settings

_BASELINE = "baseline_2x2"
_SHORT_REPORT = ("nash", "selection", "out_of_distribution", "dynamics")
_FULL_REPORT = (*_SHORT_REPORT, "rationality", "axioms", "torus", "classics")  # The paper's own.
_log = logging.getLogger("nngames")


def plan(scale: Scale) -> dict[str, Settings]:
    """Every run by name, in the order of training."""
    published = {f"baseline_{n}x{n}": configs.load(f"baseline_{n}x{n}") for n in range(2, 6)}
    published |= {name: configs.load(f"robustness:{name}") for name in robustness.VARIANTS}
    for seed in (1, 2):
        published[f"seed_{seed}"] = published["baseline_2x2"].with_fields({"seed": seed})
    return {name: scale.apply(settings) for name, settings in published.items()}


def step_reached(folder: Path, settings: Settings) -> int:
    """How far a run is. A report must not describe it by a scale that it was not trained at."""
    try:
        players = weights.load(folder)
    except InputError:  # Training makes the weights, or brings them back from a checkpoint.
        return 0
    if changes := Settings.from_config(players.config).changes_from(settings):
        raise InputError(
            f"{folder} was not trained at this scale: it differs in {', '.join(changes)}. "
            "Give its --scale, move it away, or use another --workdir."
        )
    return players.step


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
