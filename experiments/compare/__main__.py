"""Compares runs or sweeps on the same test games, by the fields in which they differ.

    nngames compare runs/wide runs/narrow --workdir=runs/widths

It writes a page, comparison.csv, a LaTeX table, and figures of the curves and of the results.
"""

from absl import flags

from experiments.cli import command, own_parts, reporting, studies
from experiments.compare.page import write_comparison
from nngames.messages.errors import InputError
from nngames.system.storage import local_path

_WORKDIR = flags.DEFINE_string("workdir", "runs/comparison", "The folder for the report.")
_MEASURES = flags.DEFINE_list(
    "measures", [], "Paths in a run's report.json, as nash.all.p99. Default: the main ones."
)
_CONFIG = own_parts.config_flag()
flags.adopt_module_key_flags(reporting)


def main(folders: list[str]) -> None:
    for given in folders:
        if given.startswith("-"):
            command.refuse_argument(given)
    if not folders:
        raise InputError("Give the folders of runs or sweeps, as in: nngames compare runs/a runs/b")
    own_parts.enter(_CONFIG.value)
    folder = studies.folder(_WORKDIR.value)
    paths, is_default = list(map(local_path, folders)), not _WORKDIR.present
    write_comparison(paths, folder, reporting.request(), _MEASURES.value, is_default=is_default)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
