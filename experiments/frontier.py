"""Plots MaxReg against training FLOPs for some runs, with the paper's points.

python -m experiments.frontier --workdirs=runs/fast_2x2/seed_0,runs/joint_2x2/seed_0
"""

from pathlib import Path

from absl import flags

import nngames
from experiments.cli import command
from nngames.errors import InputError
from nngames.report.figures import frontier
from nngames.report.output import write_figure
from nngames.runs.records import read_metrics
from nngames.runs.reporting import run_name
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

_WORKDIRS = flags.DEFINE_list("workdirs", [], "The runs' folders.")
_OUTPUT = flags.DEFINE_string("output", "runs", "The folder for frontier.pdf and frontier.png.")


def main(_: list[str]) -> None:
    if not _WORKDIRS.value:
        raise InputError("Give --workdirs the folders of some runs, with commas between them.")
    curves = {}
    for given in _WORKDIRS.value:
        folder = Path(given).expanduser()
        if not (metrics := read_metrics(folder)):
            raise InputError(f"{folder} holds no metrics. Give the folder of a single run.")
        settings = Settings.from_config(nngames.load(folder).config)
        per_step = step_flops(settings)
        flops = [line["step"] * per_step for line in metrics]
        name = given if run_name(folder) in curves else run_name(folder)
        curves[name] = settings.n_actions, flops, [line["max_regret"] for line in metrics]
    write_figure(frontier(curves), Path(_OUTPUT.value))
    print(Path(_OUTPUT.value) / "frontier.png")


if __name__ == "__main__":
    command.run(main)
