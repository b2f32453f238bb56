"""The files of a run's folder that training writes and evaluation reads."""

import dataclasses
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.players.players import Players
from nngames.players.provenance import Provenance
from nngames.system import storage

CONFIG_VERSION = 1
METRICS_VERSION = 1
ORIGIN_VERSION = 1
PROVENANCE_VERSION = 1
CONFIG = "config.json"
METRICS = "metrics.jsonl"
ORIGIN = "origin.json"
PROVENANCE = "provenance.json"
SNAPSHOTS = "snapshots"


def write_config(folder: Path, config: dict[str, Any]) -> None:
    storage.write_json(folder / CONFIG, config, CONFIG_VERSION)


def read_config(folder: storage.PathLike) -> dict[str, Any]:
    """The config of the run in `folder`."""
    return storage.read_json(Path(folder) / CONFIG, CONFIG_VERSION)


def is_run(folder: Path) -> bool:
    return (folder / weights.FILE_NAME).exists() or (folder / CONFIG).exists()


def runs_in(folder: Path) -> list[Path]:
    """The folder itself if it is a run's, and otherwise the runs up to three levels below it."""

    def search(place: Path, depth: int) -> list[Path]:
        if is_run(place):
            return [place]
        inner = sorted(filter(Path.is_dir, place.glob("[!.]*"))) if depth else []
        return [run for each in inner for run in search(each, depth - 1)]

    if not (runs := search(folder, 3)):
        raise InputError(f"{folder} holds no run. Give the folder of a run or of a sweep.")
    return runs


def write_origin(folder: Path, source: str, players: Players) -> None:
    about = {"source": source, "step": players.step, "sha256": players.checksum}
    storage.write_json(folder / ORIGIN, about, ORIGIN_VERSION)


def read_origin(folder: Path) -> dict[str, Any]:
    """The players from which the run in `folder` began. Empty if it began from none."""
    return storage.read_json(path, ORIGIN_VERSION) if (path := folder / ORIGIN).exists() else {}


def write_provenance(folder: Path, provenance: Provenance) -> None:
    storage.write_json(folder / PROVENANCE, dataclasses.asdict(provenance), PROVENANCE_VERSION)


def read_provenance(folder: Path) -> Provenance:
    """The provenance of the run in `folder`. If its file is missing, the weights still hold it."""
    if (path := folder / PROVENANCE).exists():
        return Provenance(**storage.read_json(path, PROVENANCE_VERSION))
    try:
        return weights.load(folder).provenance
    except InputError:
        return Provenance()


def read_metrics(folder: storage.PathLike) -> list[dict[str, Any]]:
    """The whole lines of a run's metrics. A crash or a running job may leave part of one."""
    return _read_lines(Path(folder) / METRICS)


def metrics_of(source: storage.PathLike, players: Players) -> list[dict[str, Any]]:
    """The metrics that lead up to the players that were loaded from `source`.

    A file of metrics beside the weights also has the times, and so is preferred if it is theirs.
    """
    file = weights.locate(source) or weights.shipped_path(os.fspath(source))
    name = METRICS if file.name == weights.FILE_NAME else f"{file.stem}.{METRICS}"
    lines = [line for line in _read_lines(file.with_name(name)) if line["step"] <= players.step]
    beside = list(map(untimed, lines))
    if all(point in beside for point in players.curve):
        return lines
    return [{"step": point["step"], "seconds": 0.0, **point} for point in players.curve]


def folders_of(source: storage.PathLike) -> list[Path]:
    """Where the run of some players may be: around their file, or around its `snapshots`."""
    file = weights.locate(source)
    return list(file.absolute().parents[:2]) if file else []


def untimed(line: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in line.items() if name != "seconds"}


def _read_lines(path: Path) -> list[dict[str, Any]]:
    records = []
    for line in path.read_bytes().splitlines() if path.exists() else []:
        try:
            record = json.loads(line)
        except ValueError:
            continue
        if isinstance(record, dict) and {"step", "seconds", "max_regret"} <= record.keys():
            storage.check_version(record.pop("format_version", 1), METRICS_VERSION, path)
            records.append(record)
    return records


def append_metrics(folder: Path, record: dict[str, Any]) -> None:
    with (folder / METRICS).open("ab", buffering=0) as file:
        file.write(_line(record).encode())
        os.fsync(file.fileno())


def write_metrics(folder: Path, lines: Iterable[dict[str, Any]]) -> None:
    storage.write_atomically(folder / METRICS, "".join(map(_line, lines)))


def snapshot_path(folder: Path, step: int) -> Path:
    return folder / SNAPSHOTS / f"step_{step}.safetensors"


def snapshot_paths(folder: Path) -> dict[int, Path]:
    """The weights that a run kept on its way, by step."""
    steps = (path.stem.removeprefix("step_") for path in folder.glob(f"{SNAPSHOTS}/*.safetensors"))
    return {
        step: snapshot_path(folder, step) for step in sorted(map(int, filter(str.isdecimal, steps)))
    }


def _line(record: dict[str, Any]) -> str:
    return json.dumps({**record, "format_version": METRICS_VERSION}, allow_nan=False) + "\n"
