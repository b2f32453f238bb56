"""Trains players, or resumes their run, and then reports on them.

nngames train --config=quick_2x2 [--config.seed=1 ...]
nngames train --continue_from=paper_2x2 --workdir=runs/paper [--config.steps=8.4e6]
"""

import logging
from pathlib import Path

from absl import flags

import nngames
from experiments.cli import command, configs, devices, reporting
from nngames.messages.errors import InputError
from nngames.runs import origin
from nngames.runs.reporting import report_run
from nngames.system.storage import local_path
from nngames.training.settings import Config

_CONFIG = flags.DEFINE_string("config", None, "FILE[:variant], or a shipped config's name.")
_CONTINUE_FROM = flags.DEFINE_string(
    "continue_from", None, "A weights file, shipped players or a run, to go on from in --workdir."
)
_WORKDIR = flags.DEFINE_string("workdir", None, "The run's folder. Default: one under runs/.")
_REPORT = flags.DEFINE_bool("report", True, "Evaluate the players at the end.")
flags.adopt_module_key_flags(devices)
flags.adopt_module_key_flags(reporting)


def main(overrides: list[str]) -> None:
    devices.start()
    config, folder = _config_and_folder(overrides)
    settings = origin.find(config, folder, _CONTINUE_FROM.value).settings
    configs.check_used(overrides, [settings])
    reporting.check_before_training(settings, [folder], _REPORT.value)

    chosen = devices.choose(settings)
    logging.getLogger("nngames").info(f"Training in {folder}")
    nngames.train(settings, folder, continue_from=_CONTINUE_FROM.value, devices=chosen)
    if devices.finish() and _REPORT.value:
        with reporting.after_training(folder):
            reporting.show(report_run(folder, reporting.request(reuse=True)), folder)


def _config_and_folder(overrides: list[str]) -> tuple[Config, Path]:
    if _CONTINUE_FROM.value is None:
        settings = configs.load(_CONFIG.value, overrides, _WORKDIR.value)
        default = configs.default_folder(_CONFIG.value or "", settings) / f"seed_{settings.seed}"
        return settings, local_path(_WORKDIR.value or default)
    if not (_CONTINUE_FROM.value and _WORKDIR.value):
        raise InputError(
            "Give both --continue_from=SOURCE and --workdir=DIR, where the run goes on."
        )
    if _CONFIG.value:
        return configs.load(_CONFIG.value, overrides, _WORKDIR.value), local_path(_WORKDIR.value)
    return configs.overrides_alone(overrides), local_path(_WORKDIR.value)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
