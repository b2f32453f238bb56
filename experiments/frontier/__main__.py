"""Plots MaxReg against training FLOPs for some runs, with the paper's points.

nngames frontier --workdirs=runs/fast_2x2/seed_0,runs/joint_2x2/seed_0
"""

import dataclasses

from absl import flags

from experiments.cli import command, studies
from experiments.frontier import study
from experiments.frontier.page import frontier
from nngames.messages.errors import InputError
from nngames.report import questions
from nngames.report.output import write_figure
from nngames.system.storage import local_path

_WORKDIRS = flags.DEFINE_list("workdirs", [], "The runs' folders.")
_PLAYERS = flags.DEFINE_list("players", [], "Shipped names or weights files, each as a point.")
_OUTPUT = flags.DEFINE_string("output", "runs", "The folder for frontier.pdf and frontier.png.")


def main(_: list[str]) -> None:
    if not _WORKDIRS.value and not _PLAYERS.value:
        raise InputError("Give --workdirs the folders of some runs, with commas between them.")
    output = local_path(_OUTPUT.value)
    plot = frontier(study.curves(_WORKDIRS.value, _PLAYERS.value))
    question = questions.digest(list(map(studies.identity, [*_WORKDIRS.value, *_PLAYERS.value])))
    usual = output / f"{plot.name}.png"
    if usual.exists() and question.encode() not in usual.read_bytes():
        plot = dataclasses.replace(plot, name=f"{plot.name}-{question}")
    write_figure(plot, output, question)
    print(output / f"{plot.name}.png")


if __name__ == "__main__":
    command.run(main)
