"""Trains and evaluates every experiment in the paper, and writes one report.

    nngames replicate --scale=laptop

The same command resumes. On a cluster, give each task of a job array `--only=NUMBER --noreport`,
and finish with `--notrain`.
"""

import logging
from pathlib import Path

from absl import flags

import nngames
from experiments.cli import command, devices
from experiments.replicate import estimate, study
from experiments.replicate.page import write_replication
from experiments.replicate.scales import SCALES
from nngames.messages.errors import InputError, check_name
from nngames.messages.markup import aligned
from nngames.messages.progress import duration, share_done
from nngames.report import output, ownership
from nngames.report.table import to_text
from nngames.system.storage import local_path
from nngames.training.settings import Settings

_SCALE = flags.DEFINE_string("scale", None, f"One of {', '.join(SCALES)}.")
_WORKDIR = flags.DEFINE_string("workdir", None, "Default: runs/replicate_SCALE.")
_ONLY = flags.DEFINE_list("only", [], "The runs to train, by name or number. Default: all.")
_LIST = flags.DEFINE_bool("list", False, "List the runs with their time, and stop.")
_TRAIN = flags.DEFINE_bool("train", True, "Train the runs that are not finished.")
_REPORT = flags.DEFINE_bool("report", True, "Report on the runs that exist.")
flags.adopt_module_key_flags(devices)

_log = logging.getLogger("nngames")


def main(_: list[str]) -> None:
    if not _SCALE.value:
        raise InputError(f"Give --scale one of: {', '.join(SCALES)}.")
    check_name("scale", _SCALE.value, SCALES)
    devices.start()
    scale = SCALES[_SCALE.value]
    folder = local_path(_WORKDIR.value or f"runs/replicate_{_SCALE.value}")
    runs = study.plan(scale)
    chosen = _chosen(list(runs))
    reached = {name: study.step_reached(folder / name, settings) for name, settings in runs.items()}
    print(f"{scale.describe()}\n\n{_listing(folder, runs, chosen, reached)}\n", flush=True)
    if _LIST.value:
        return
    if _REPORT.value:
        ownership.check_folder(folder)

    failed = [name for name in chosen if _TRAIN.value and not _train(folder / name, runs[name])]
    if devices.finish() and _REPORT.value:
        numbers, unreadable = study.measure(folder, list(runs), scale.test_games)
        failed += [name for name in unreadable if name not in failed]
        note = f"Scale: {_SCALE.value}. {scale.describe()} Tests use {scale.test_games:,} games."
        numbers = {"scale": _SCALE.value, "failed": failed, **numbers}
        overview = write_replication(numbers, list(runs), note, folder)
        print(f"\n{to_text(overview)}\n\nFull report: {folder / output.PAGE}")
    if failed:
        raise InputError(f"These runs failed, as the warnings above say: {', '.join(failed)}.")


def _chosen(names: list[str]) -> list[str]:
    numbered = {str(number): name for number, name in enumerate(names)}
    chosen = [numbered.get(given, given) for given in _ONLY.value]
    for name in chosen:
        check_name(f"run (numbers go from 0 to {len(names) - 1})", name, names)
    return list(dict.fromkeys(chosen or names))


def _listing(
    folder: Path, runs: dict[str, Settings], chosen: list[str], reached: dict[str, int]
) -> str:
    flops, total = estimate.measure_flops(), 0.0
    lines = [["Run", "Network", "Batch", "Steps", "Done", "Time left"]]
    for number, (name, run) in enumerate(runs.items()):
        if name in chosen:
            seconds = estimate.seconds_left(run, reached[name], flops)
            total += seconds
            sizes = dict.fromkeys(f"{n.depth}×{n.width}" for n in run.network.for_each_network())
            cells = [", ".join(sizes), f"{run.batch_size}", f"{run.steps:,}"]
            done = share_done(reached[name], run.steps)
            lines.append([f"{number:2} {name}", *cells, done, duration(seconds)])
    return f"{aligned(lines)}\nRoughly {duration(total)} in all, in {folder}."


def _train(folder: Path, settings: Settings) -> bool:
    _log.info(f"Training in {folder}")
    try:
        nngames.train(settings, folder, devices=devices.choose(settings))
    except Exception as error:  # Whatever stops one run must not cost the others.
        _log.warning(f"{folder.name} failed: {error}")
        return False
    return True


if __name__ == "__main__":
    command.run(main)
