"""Trains several seeds of each setting in a grid, reports their mean and spread, and compares them.

    nngames sweep --config=quick_2x2 --seeds=0,1,2 [--config.steps=1000 ...]
    nngames sweep --config=quick_2x2 --seeds=0,1,2 --over=network.width=32,64 [--over=...]

Finished runs are skipped. The exit status is non-zero if any run failed.
"""

import logging
from pathlib import Path

import numpy as np
from absl import flags

from experiments.cli import command, configs, devices, grids, reporting, studies
from experiments.compare.page import write_comparison
from experiments.sweep.axes import folder_name, parse_axes, points
from nngames.messages.errors import InputError
from nngames.messages.markup import aligned
from nngames.report.collapsed_seeds import WITHOUT
from nngames.report.results import lookup
from nngames.report.table import number
from nngames.runs import records
from nngames.runs.reporting import report_seeds
from nngames.system.storage import local_path
from nngames.training.settings import Settings

_CONFIG = flags.DEFINE_string("config", None, "FILE[:variant], or a shipped config's name.")
_SEEDS = flags.DEFINE_list("seeds", [], "Seeds. Default: the config's.")
_OVER = flags.DEFINE_multi_string(
    "over", [], "FIELD=A,B,…: values of any field. Repeat for a grid."
)
_RATES = flags.DEFINE_list("learning_rates", [], "Learning rates. Default: the config's.")
_WORKDIR = flags.DEFINE_string("workdir", None, "The sweep's folder. Default: one under runs/.")
_REPORT = flags.DEFINE_bool("report", True, "Evaluate the players at the end.")
_TOGETHER = flags.DEFINE_integer(
    "together", None, "Runs in one vmapped program. Default: what is fastest.", lower_bound=1
)
flags.adopt_module_key_flags(devices)
flags.adopt_module_key_flags(reporting)

_RATE = "optimizer.learning_rate"
_log = logging.getLogger("nngames")


def main(overrides: list[str]) -> None:
    devices.start()
    home, runs = _runs(overrides)
    for parent, settings in {run.parent: settings for run, settings in runs.items()}.items():
        folders = [parent, *(run for run in runs if run.parent == parent), *filter(None, [home])]
        reporting.check_before_training(settings, folders, _REPORT.value)
    failed = []
    for folder, error in grids.train(runs, _TOGETHER.value, goes_on=bool(_OVER.value)):
        _log.warning(str(error))
        failed.append(folder)
    if devices.finish() and _REPORT.value:
        trained = [folder for folder in runs if folder not in failed]
        for parent in dict.fromkeys(folder.parent for folder in trained):
            with reporting.after_training(parent):
                _report(parent, [folder for folder in trained if folder.parent == parent])
        if home and trained:
            with reporting.after_training(home):
                begun = list(filter(records.is_run, runs))
                others = [run for run in runs if run not in begun]
                request, is_default = reporting.request(), not _WORKDIR.value
                write_comparison(begun, home, request, unstarted=others, is_default=is_default)
    if failed:
        raise InputError(
            f"{len(failed)} of {len(runs)} runs failed: {', '.join(map(str, failed))}."
        )


def _runs(overrides: list[str]) -> tuple[Path | None, grids.Runs]:
    """The folder that holds several settings, if one does, and the settings of each run."""
    spec, rates = _CONFIG.value or "", studies.numbers(_RATES, float)
    axes = parse_axes([*_OVER.value, *([f"{_RATE}={','.join(map(str, rates))}"] if rates else [])])
    if "seed" in axes and _SEEDS.value:
        raise InputError("Give the seeds either in --seeds or in --over.")
    over = bool(_OVER.value)
    home = local_path(_WORKDIR.value) if _WORKDIR.value else None
    home = home or (configs.grid_folder(spec, overrides) if over else None)
    if home and axes:
        studies.folder(str(home))
    runs: grids.Runs = {}
    for point in points(axes):
        changes = [f"--config.{name}={value}" for name, value in point.items()]
        settings = configs.load(spec, [*overrides, *changes], str(home) if home else None)
        values = {name: settings.fields()[name] for name in point if name != "seed"}
        if not home:
            parent = configs.default_folder(spec, settings)
        elif over:
            texts = {name: point[name] for name in values if isinstance(values[name], str)}
            parent = home / folder_name(values | texts)
        else:
            parent = home / (f"rate_{values[_RATE]}" if rates else "")
        seeds = studies.numbers(_SEEDS, int) or [settings.seed]
        runs |= grids.over_seeds(parent, settings, seeds)
    _check_nothing_is_ignored(overrides, axes, runs)
    return home if axes.keys() - {"seed"} else None, runs


def _check_nothing_is_ignored(
    overrides: list[str], axes: dict[str, list[str]], runs: grids.Runs
) -> None:
    settings = list(runs.values())
    configs.check_used(overrides, settings, varied=[*axes, "seed"])
    for name, values in axes.items():
        for value in values:
            configs.check_used([f"--config.{name}={value}"], settings)
    folders: dict[Settings, Path] = {}
    for folder, run in runs.items():
        if (first := folders.setdefault(run, folder)) != folder:
            raise InputError(
                f"{first} and {folder} would be the same run, since init decides the network. "
                "Sweep the networks' settings without init."
            )


def _report(parent: Path, folders: list[Path]) -> None:
    reports, combined = report_seeds(parent, folders, reporting.request(reuse=True))
    if _OVER.value:  # The comparison follows.
        _log.info(f"Reported on {parent}")
        return
    reporting.show(combined, parent)
    regrets = {}
    for folder, numbers in reports.items():
        mark = " (collapsed)" if numbers["about"]["collapsed"] else ""
        regrets[folder.name + mark] = lookup(numbers, "nash.all.mean")
    if None not in regrets.values():
        values = list(regrets.values())
        spread = np.std(values, ddof=1) if len(values) > 1 else None
        rows = {**regrets, "mean": np.mean(values), "standard deviation": spread}
        if WITHOUT in combined:
            rows["mean without collapsed seeds"] = lookup(combined[WITHOUT], "nash.all.mean")
        rate = lookup(combined, "about.config.optimizer.learning_rate")
        print(f"\nMean MaxReg at learning rate {rate:g}")
        print(aligned([[name, number(value)] for name, value in rows.items()]))


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
