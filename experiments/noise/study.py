"""The runs of the `noise` command, and what is measured in them."""

from pathlib import Path
from typing import Any

from experiments.cli import configs, studies
from nngames.evaluation.options import Options
from nngames.evaluation.statistics import Numbers
from nngames.messages.errors import InputError
from nngames.runs.reporting import Request
from nngames.training.settings import Settings

_SQUARED, _NO_ENTROPY = {"loss.name": "squared_regret"}, {"loss.entropy": 0}
_LOSSES: dict[str, dict[str, Any]] = {
    "linear": {},
    "squared_with_entropy": _SQUARED,
    "linear_without_entropy": _NO_ENTROPY,
    "squared": {**_SQUARED, **_NO_ENTROPY},
}
_STEPS = 20_000


def groups(noises: list[float], overrides: list[str]) -> dict[str, Settings]:
    base = configs.overridden(configs.load("noisy_2x2").with_fields({"steps": _STEPS}), overrides)
    if not all(noise >= 0 for noise in noises) or base.sampler != "gaussian":
        raise InputError("Interim regret needs --noises of at least 0, and the sampler gaussian.")
    return {
        f"{loss}_{noise:g}".replace(".", "p"): base.with_fields({**fields, "network.noise": noise})
        for loss, fields in _LOSSES.items()
        for noise in sorted(noises)
    }


def measure(runs: dict[str, list[Path]], games: int) -> Numbers:
    return studies.reports(runs, Request(Options(games, ["signals"]), reuse=True, progress=False))
