"""The runs of the `rules` command, and what is measured in them."""

from pathlib import Path

from experiments.cli import configs, studies
from experiments.replicate.scales import SCALES
from nngames.analyses.analysis import RULE_GAMES
from nngames.evaluation.options import Options
from nngames.evaluation.statistics import Numbers
from nngames.runs.reporting import Request
from nngames.training.settings import Settings


def groups(overrides: list[str]) -> dict[str, Settings]:
    bases = {
        "paper": SCALES["laptop"].apply(configs.load("baseline_3x3")),
        "ours": configs.load("fast_3x3"),
    }
    return {
        name: configs.overridden(base.with_fields({"snapshots": 4}), overrides)
        for name, base in bases.items()
    }


def measure(runs: dict[str, list[Path]], games: int) -> Numbers:
    options = Options(min(games, RULE_GAMES), ["nash", "rules"])
    return studies.reports(runs, Request(options, reuse=True))
