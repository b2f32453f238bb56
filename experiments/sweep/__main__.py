"""Trains several seeds, or learning rates, and reports their mean and spread.

    nngames sweep --config=quick_2x2 --seeds=0,1,2 [--config.steps=1000 ...]

Finished runs are skipped. The exit status is non-zero if any run failed.
"""

import logging
from pathlib import Path

import jax
import numpy as np
from absl import flags

import nngames
from experiments.cli import command, configs, devices, reporting, studies
from nngames.errors import InputError
from nngames.machine import cores
from nngames.markup import aligned
from nngames.report.results import lookup
from nngames.report.table import number
from nngames.runs.reporting import report_seeds
from nngames.storage import local_path
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

_CONFIG = flags.DEFINE_string("config", None, "FILE[:variant], or a shipped config's name.")
_SEEDS = flags.DEFINE_list("seeds", [], "Seeds. Default: the config's.")
_RATES = flags.DEFINE_list("learning_rates", [], "Learning rates. Default: the config's.")
_WORKDIR = flags.DEFINE_string("workdir", None, "The sweep's folder. Default: one under runs/.")
_REPORT = flags.DEFINE_bool("report", True, "Evaluate the players at the end.")
_TOGETHER = flags.DEFINE_integer(
    "together", None, "Runs in one vmapped program. Default: what is fastest.", lower_bound=1
)
flags.adopt_module_key_flags(devices)
flags.adopt_module_key_flags(reporting)

# On a CPU, a core that is given more work than this in a step gains nothing from more runs.
_FLOPS_PER_CORE = 2e8
_log = logging.getLogger("nngames")


def main(overrides: list[str]) -> None:
    devices.start()
    runs = _runs(configs.load(_CONFIG.value, overrides, _WORKDIR.value))
    first = next(iter(runs.values()))
    reporting.check_before_training(first, [*runs, *(run.parent for run in runs)], _REPORT.value)
    failed = _train(runs, _together(first, len(runs)))
    if devices.finish() and _REPORT.value:
        trained = [folder for folder in runs if folder not in failed]
        for parent in dict.fromkeys(folder.parent for folder in trained):
            with reporting.after_training(parent):
                _report(parent, [folder for folder in trained if folder.parent == parent])
    if failed:
        raise InputError(
            f"{len(failed)} of {len(runs)} runs failed: {', '.join(map(str, failed))}."
        )


def _runs(base: Settings) -> dict[Path, Settings]:
    runs: dict[Path, Settings] = {}
    for rate in studies.numbers(_RATES, float) or [base.optimizer.learning_rate]:
        settings = base.with_fields({"optimizer.learning_rate": rate})
        parent = configs.default_folder(_CONFIG.value or "", settings)
        if _WORKDIR.value:
            parent = local_path(_WORKDIR.value) / (f"rate_{rate}" if _RATES.value else "")
        runs |= studies.over_seeds(parent, settings, studies.numbers(_SEEDS, int) or [base.seed])
    return runs


def _together(settings: Settings, n_runs: int) -> int:
    if _TOGETHER.value or jax.default_backend() != "cpu":
        return _TOGETHER.value or n_runs
    return cores() * max(int(_FLOPS_PER_CORE // step_flops(settings)), 1)


def _train(runs: dict[Path, Settings], together: int) -> list[Path]:
    """Trains the runs in groups, and returns the folders of those that failed."""
    failed = []
    for start in range(0, len(runs), together):
        folders = list(runs)[start : start + together]
        group = [runs[folder] for folder in folders]
        _log.info(f"Training in {', '.join(map(str, folders))}")
        results = nngames.sweep(group, folders, devices=devices.choose(group[0], len(group)))
        for folder, result in zip(folders, results, strict=True):
            if isinstance(result, InputError):
                _log.warning(str(result))
                failed.append(folder)
    return failed


def _report(parent: Path, folders: list[Path]) -> None:
    reports, combined = report_seeds(parent, folders, reporting.request(reuse=True))
    reporting.show(combined, parent)
    regrets = {folder.name: lookup(numbers, "nash.all.mean") for folder, numbers in reports.items()}
    if None not in regrets.values():
        values = list(regrets.values())
        spread = np.std(values, ddof=1) if len(values) > 1 else None
        rows = {**regrets, "mean": np.mean(values), "standard deviation": spread}
        rate = lookup(combined, "about.config.optimizer.learning_rate")
        print(f"\nMean MaxReg at learning rate {rate:g}")
        print(aligned([[name, number(value)] for name, value in rows.items()]))


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
