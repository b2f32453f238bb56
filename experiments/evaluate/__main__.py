"""Reports on a finished or unfinished run, or on all the seeds in a sweep's folder.

nngames evaluate --workdir=runs/quick_2x2/seed_0
"""

from absl import flags

from experiments.cli import command, reporting
from nngames.errors import InputError
from nngames.runs.reporting import report_folder
from nngames.storage import local_path

_WORKDIR = flags.DEFINE_string("workdir", None, "The folder of a run or of a sweep.")
flags.adopt_module_key_flags(reporting)


def main(_: list[str]) -> None:
    if not _WORKDIR.value:
        raise InputError("Give --workdir the folder of a run or of a sweep.")
    folder = local_path(_WORKDIR.value)
    reporting.show(report_folder(folder, reporting.request()), folder)


if __name__ == "__main__":
    command.run(main)
