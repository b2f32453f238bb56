"""Plots MaxReg against training FLOPs for some runs, with the paper's points.

nngames frontier --workdirs=runs/fast_2x2/seed_0,runs/joint_2x2/seed_0
"""

from absl import flags

import nngames
from experiments.cli import command
from nngames.errors import InputError
from nngames.games.shapes import shape_name
from nngames.report.figures import Curve, frontier
from nngames.report.output import write_figure
from nngames.runs.records import read_metrics
from nngames.runs.reporting import run_name
from nngames.storage import local_path
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

_WORKDIRS = flags.DEFINE_list("workdirs", [], "The runs' folders.")
_OUTPUT = flags.DEFINE_string("output", "runs", "The folder for frontier.pdf and frontier.png.")


def main(_: list[str]) -> None:
    if not _WORKDIRS.value:
        raise InputError("Give --workdirs the folders of some runs, with commas between them.")
    output, curves = local_path(_OUTPUT.value), list[Curve]()
    for given in _WORKDIRS.value:
        folder = local_path(given)
        if not (metrics := read_metrics(folder)):
            raise InputError(f"{folder} holds no metrics. Give the folder of a single run.")
        settings = Settings.from_config(nngames.load(folder).config)
        per_step = step_flops(settings)
        flops = [line["step"] * per_step for line in metrics]
        name = given if run_name(folder) in (curve.name for curve in curves) else run_name(folder)
        for shape in settings.game_shapes:
            key = f"max_regret_{shape_name(shape)}"
            regrets = [line.get(key, line["max_regret"]) for line in metrics]
            curves.append(Curve(name, shape, flops, regrets))
    write_figure(frontier(curves), output)
    print(output / "frontier.png")


if __name__ == "__main__":
    command.run(main)
