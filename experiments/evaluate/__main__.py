"""Reports on a finished or unfinished run, on all the runs in a sweep's folder, or on players.

nngames evaluate --workdir=runs/quick_2x2/seed_0
nngames evaluate --players=2x2 --test_games=mine.npy --per_game=mine.csv
"""

import itertools
from pathlib import Path

from absl import flags

from experiments.cli import command, own_parts, reporting, studies
from experiments.compare.page import write_comparison
from nngames.evaluation.per_game import per_game, selection_per_game
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.report import questions
from nngames.report.table import to_csv
from nngames.runs import records
from nngames.runs.reporting import context_of, report_folder, report_players
from nngames.system import storage
from nngames.system.storage import local_path

_WORKDIR = flags.DEFINE_string(
    "workdir", None, "The folder of a run or of a sweep. With --players, the report's folder."
)
_PLAYERS = flags.DEFINE_string(
    "players",
    None,
    "A shipped name, a weights file or a run, reported in runs/report_NAME if that is free.",
)
_PER_GAME = flags.DEFINE_string("per_game", None, "A CSV file to write, with a row for each game.")
_CONFIG = own_parts.config_flag()
flags.adopt_module_key_flags(reporting)


def main(_: list[str]) -> None:
    if not (source := _PLAYERS.value or _WORKDIR.value):
        raise InputError("Give --workdir the folder of a run or of a sweep, or give --players.")
    own_parts.enter(_CONFIG.value)
    if _PLAYERS.value:
        folder = studies.folder(_WORKDIR.value or str(_default_folder(source)))
        _write_per_game(source)
        reporting.show(report_players(source, folder, reporting.request()), folder)
        return

    runs = records.runs_in(folder := local_path(source))
    if _PER_GAME.value and runs[1:]:
        raise InputError(f"--per_game is for one run. Give its folder, such as {runs[0]}.")
    _write_per_game(runs[0])
    if any(folder in (run, run.parent) for run in runs):
        reporting.show(report_folder(folder, reporting.request()), folder)
        return
    for setting in dict.fromkeys(run.parent for run in runs):
        report_folder(setting, reporting.request())
    write_comparison([folder], folder, reporting.request())


def _default_folder(source: str) -> Path:
    question = questions.answered_by({"about": {"sha256": weights.load(source).checksum}})
    return questions.default_folder(Path("runs", f"report_{Path(source).stem[:50]}"), question)


def _write_per_game(source: storage.PathLike) -> None:
    if not _PER_GAME.value:
        return
    path, context = local_path(_PER_GAME.value), context_of(source, reporting.request())
    assert context.players
    measured = per_game(context.players, context.games, context.opponents)
    columns = {"game": context.tested.positions, **measured}
    if not context.form and (context.is_small or "selection" in context.options.analyses):
        priors = context.options.priors
        columns |= selection_per_game(context.players, context.solvable_games, priors)
    # Where listing the equilibria is slow, only the first games have those columns.
    rows = itertools.zip_longest(*(column.tolist() for column in columns.values()))
    sheet = to_csv(itertools.chain([columns], rows))
    if path.exists() and not (path.is_file() and path.read_bytes() == sheet.encode()):
        raise InputError(f"{path} exists. Move it away, or give --per_game another file.")
    storage.write_atomically(path, sheet)


if __name__ == "__main__":
    command.run(main)
