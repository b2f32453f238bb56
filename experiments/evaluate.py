"""Reports on a finished or unfinished run, or on all the seeds in a sweep's folder.

python -m experiments.evaluate --workdir=runs/quick_2x2/seed_0
"""

from pathlib import Path

from absl import flags

from experiments.cli import command, reporting
from nngames.errors import InputError
from nngames.runs.reporting import report_folder

_WORKDIR = flags.DEFINE_string("workdir", None, "The folder of a run or of a sweep.")
flags.adopt_module_key_flags(reporting)


def main(_: list[str]) -> None:
    if not _WORKDIR.value:
        raise InputError("Give --workdir the folder of a run or of a sweep.")
    folder = Path(_WORKDIR.value).expanduser()
    reporting.show(report_folder(folder, reporting.request()), folder)


if __name__ == "__main__":
    command.run(main)
