"""Reports on a finished or unfinished run, on all the seeds in a sweep's folder, or on players.

nngames evaluate --workdir=runs/quick_2x2/seed_0
nngames evaluate --players=2x2
"""

from pathlib import Path

from absl import flags

from experiments.cli import command, reporting, studies
from nngames.errors import InputError
from nngames.runs.reporting import report_folder, report_players
from nngames.storage import local_path

_WORKDIR = flags.DEFINE_string(
    "workdir", None, "The folder of a run or of a sweep. With --players, the report's folder."
)
_PLAYERS = flags.DEFINE_string(
    "players", None, "A shipped name, a weights file or a run, reported in runs/report_NAME."
)
flags.adopt_module_key_flags(reporting)


def main(_: list[str]) -> None:
    if _PLAYERS.value:
        folder = studies.folder(_WORKDIR.value or f"runs/report_{Path(_PLAYERS.value).stem}")
        numbers = report_players(_PLAYERS.value, folder, reporting.request())
    elif _WORKDIR.value:
        folder = local_path(_WORKDIR.value)
        numbers = report_folder(folder, reporting.request())
    else:
        raise InputError("Give --workdir the folder of a run or of a sweep, or give --players.")
    reporting.show(numbers, folder)


if __name__ == "__main__":
    command.run(main)
