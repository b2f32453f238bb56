"""Trains players, or resumes their run, and then reports on them.

nngames train --config=quick_2x2 [--config.seed=1 ...]
"""

import logging

from absl import flags

import nngames
from experiments.cli import command, configs, devices, reporting
from nngames.runs.reporting import report_run
from nngames.storage import local_path

_CONFIG = flags.DEFINE_string("config", None, "FILE[:variant], or a shipped config's name.")
_WORKDIR = flags.DEFINE_string("workdir", None, "The run's folder. Default: one under runs/.")
_REPORT = flags.DEFINE_bool("report", True, "Evaluate the players at the end.")
flags.adopt_module_key_flags(devices)
flags.adopt_module_key_flags(reporting)


def main(overrides: list[str]) -> None:
    devices.start()
    settings = configs.load(_CONFIG.value, overrides)
    default = configs.default_folder(_CONFIG.value or "", settings) / f"seed_{settings.seed}"
    folder = local_path(_WORKDIR.value or default)
    reporting.check_before_training(settings, [folder], _REPORT.value)

    chosen = devices.choose(settings)
    logging.getLogger("nngames").info(f"Training in {folder}")
    nngames.train(settings, folder, devices=chosen)
    if devices.finish() and _REPORT.value:
        with reporting.after_training(folder):
            reporting.show(report_run(folder, reporting.request(reuse=True)), folder)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
