"""Compares runs, sweeps or weights files on the same test games.

    nngames compare runs/wide runs/narrow --workdir=runs/widths
    nngames compare mine.safetensors paper_2x2

Runs are grouped by the fields in which they differ. Each weights file is a setting of its own.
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
_RENAME = flags.DEFINE_multi_string(
    "rename",
    [],
    "OLD=NEW: your own name for a measure, a metric, a field or a field's value. Repeat it.",
)
_CONFIG = own_parts.config_flag()
flags.adopt_module_key_flags(reporting)


def main(sources: list[str]) -> None:
    for given in sources:
        if given.startswith("-"):
            command.refuse_argument(given)
    if not sources:
        raise InputError("Give runs, sweeps or weights files, as in: nngames compare runs/a runs/b")
    own_parts.enter(_CONFIG.value)
    folder = studies.folder(_WORKDIR.value)
    paths, is_default = list(map(local_path, sources)), not _WORKDIR.present
    request, measures = reporting.request(), _MEASURES.value
    write_comparison(paths, folder, request, measures, is_default=is_default, renames=_RENAME.value)


if __name__ == "__main__":
    command.run(main, takes_overrides=True)
