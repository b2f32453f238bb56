"""The files of a run's folder that training writes and evaluation reads."""

import json
import os
from pathlib import Path
from typing import Any

from nngames import storage

CONFIG_VERSION = 1
METRICS_VERSION = 1
CONFIG = "config.json"
METRICS = "metrics.jsonl"
SNAPSHOTS = "snapshots"


def write_config(folder: Path, config: dict[str, Any]) -> None:
    storage.write_json(folder / CONFIG, config, CONFIG_VERSION)


def read_config(folder: storage.PathLike) -> dict[str, Any]:
    """The config of the run in `folder`."""
    return storage.read_json(Path(folder) / CONFIG, CONFIG_VERSION)


def read_metrics(folder: storage.PathLike) -> list[dict[str, Any]]:
    """The whole lines of a run's metrics. A crash or a running job may leave part of one."""
    return read_metrics_file(Path(folder) / METRICS)


def read_metrics_file(path: Path) -> list[dict[str, Any]]:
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


def rewind_metrics(folder: Path, step: int) -> None:
    """Drops what was recorded after `step`, which a resumed run will record again."""
    kept = {record["step"]: record for record in read_metrics(folder) if record["step"] <= step}
    storage.write_atomically(folder / METRICS, "".join(map(_line, kept.values())))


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
