"""Plots MaxReg against training FLOPs for some runs, with the paper's points.

nngames frontier --workdirs=runs/fast_2x2/seed_0,runs/joint_2x2/seed_0
"""

from absl import flags

from experiments.cli import command
from experiments.frontier import study
from experiments.frontier.page import frontier
from nngames.errors import InputError
from nngames.report.output import write_figure
from nngames.storage import local_path

_WORKDIRS = flags.DEFINE_list("workdirs", [], "The runs' folders.")
_PLAYERS = flags.DEFINE_list("players", [], "Shipped names or weights files, each as a point.")
_OUTPUT = flags.DEFINE_string("output", "runs", "The folder for frontier.pdf and frontier.png.")


def main(_: list[str]) -> None:
    if not _WORKDIRS.value and not _PLAYERS.value:
        raise InputError("Give --workdirs the folders of some runs, with commas between them.")
    output = local_path(_OUTPUT.value)
    write_figure(frontier(study.curves(_WORKDIRS.value, _PLAYERS.value)), output)
    print(output / "frontier.png")


if __name__ == "__main__":
    command.run(main)
