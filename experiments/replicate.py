"""Trains and evaluates every experiment in the paper, and writes one report.

    python -m experiments.replicate --scale=laptop

The same command resumes. On a cluster, give each task of a job array `--only=NUMBER --noreport`,
and finish with `--notrain`.
"""

import logging
from pathlib import Path

from absl import flags

import nngames
from experiments.cli import command, devices
from experiments.replication import plan
from experiments.replication.measure import measure
from nngames.errors import InputError, check_name
from nngames.progress import duration
from nngames.report import output
from nngames.report.table import aligned, to_text
from nngames.training.settings import Settings

_SCALE = flags.DEFINE_string("scale", None, f"One of {', '.join(plan.SCALES)}.")
_WORKDIR = flags.DEFINE_string("workdir", None, "Default: runs/replicate_SCALE.")
_ONLY = flags.DEFINE_list("only", [], "The runs to train, by name or number. Default: all.")
_LIST = flags.DEFINE_bool("list", False, "List the runs with their time, and stop.")
_TRAIN = flags.DEFINE_bool("train", True, "Train the runs that are not finished.")
_REPORT = flags.DEFINE_bool("report", True, "Report on the runs that exist.")
flags.adopt_module_key_flags(devices)

_log = logging.getLogger("nngames")


def main(_: list[str]) -> None:
    if not _SCALE.value:
        raise InputError(f"Give --scale one of: {', '.join(plan.SCALES)}.")
    check_name("scale", _SCALE.value, plan.SCALES)
    devices.start()
    scale = plan.SCALES[_SCALE.value]
    folder = Path(_WORKDIR.value or f"runs/replicate_{_SCALE.value}").expanduser()
    runs = plan.runs(scale)
    chosen = _chosen(list(runs))
    print(f"{scale.describe()}\n\n{_listing(folder, runs, chosen)}\n", flush=True)
    if _LIST.value:
        return

    failed = [name for name in chosen if _TRAIN.value and not _train(folder / name, runs[name])]
    if devices.finish() and _REPORT.value:
        from nngames.report.replication import write_replication  # Imports Matplotlib.

        _check_scale(folder, runs)
        numbers, unreadable = measure(folder, list(runs), scale.test_games)
        failed += [name for name in unreadable if name not in failed]
        note = f"Scale: {_SCALE.value}. {scale.describe()} Tests use {scale.test_games:,} games."
        overview = write_replication({"scale": _SCALE.value, **numbers}, list(runs), note, folder)
        print(f"\n{to_text(overview)}\n\nFull report: {folder / output.PAGE}")
    if failed:
        raise InputError(f"These runs failed, as the warnings above say: {', '.join(failed)}.")


def _chosen(names: list[str]) -> list[str]:
    numbered = {str(number): name for number, name in enumerate(names)}
    chosen = [numbered.get(given, given) for given in _ONLY.value]
    for name in chosen:
        check_name(f"run (numbers go from 0 to {len(names) - 1})", name, names)
    return list(dict.fromkeys(chosen or names))


def _stored(folder: Path) -> nngames.Players | None:
    try:
        return nngames.load(folder)
    except InputError:
        return None


def _listing(folder: Path, runs: dict[str, Settings], chosen: list[str]) -> str:
    flops, total = plan.measure_flops(), 0.0
    lines = [["Run", "Network", "Batch", "Steps", "Done", "Time left"]]
    for number, (name, run) in enumerate(runs.items()):
        if name in chosen:
            players = _stored(folder / name)
            done = min(players.step if players else 0, run.steps)
            seconds = plan.estimate_seconds(run, run.steps - done, flops)
            total += seconds
            sizes = dict.fromkeys(f"{n.depth}×{n.width}" for n in run.network.for_each_network())
            cells = [", ".join(sizes), run.batch_size, f"{run.steps:,}", f"{done / run.steps:.0%}"]
            lines.append([f"{number:2} {name}", *map(str, cells), duration(seconds)])
    return f"{aligned(lines)}\nRoughly {duration(total)} in all, in {folder}."


def _train(folder: Path, settings: Settings) -> bool:
    _log.info(f"Training in {folder}")
    try:
        nngames.train(settings, folder, devices=devices.choose(settings))
    except Exception as error:  # Whatever stops one run must not cost the others.
        _log.warning(f"{folder.name} failed: {error}")
        return False
    return True


def _check_scale(folder: Path, runs: dict[str, Settings]) -> None:
    """A report must not describe runs by a scale that they were not trained at."""
    for name, settings in runs.items():
        players = _stored(folder / name)
        if players and Settings.from_config(players.config).changes_from(settings):
            raise InputError(
                f"{folder / name} was not trained at this scale. "
                "Give its --scale, move it away, or use another --workdir."
            )


if __name__ == "__main__":
    command.run(main)
