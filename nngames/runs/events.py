"""A run's metrics as TensorBoard events. They are a copy: `metrics.jsonl` is the record."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

FOLDER = "tensorboard"
_NAME = "events.out.tfevents.{}.nngames"


class Events:
    """Starts one new file with `records`, in place of the run's earlier ones.

    So no step shows twice after a resume, even to a TensorBoard that is already running.
    """

    def __init__(self, run: Path, records: Sequence[dict[str, Any]]) -> None:
        from tensorboardX.proto import event_pb2  # Only training should pay for the import.
        from tensorboardX.record_writer import RecordWriter

        (folder := run / FOLDER).mkdir(exist_ok=True)
        for earlier in folder.glob(_NAME.format("*")):
            if earlier.stat().st_size:
                earlier.write_bytes(b"")  # A running TensorBoard would wait for a missing file.
            else:
                earlier.unlink()
        self._event = event_pb2.Event
        self._writer = RecordWriter(str(folder.resolve() / _NAME.format(time.time_ns())))
        self._began = time.time() - (records[-1]["seconds"] if records else 0)
        restart = event_pb2.SessionLog(status=event_pb2.SessionLog.START)
        self._write(self._event(wall_time=self._began, file_version="brain.Event:2"))
        self._write(self._event(wall_time=self._began, session_log=restart))
        for record in records:
            self._write(self._scalars(record))
        self._writer.flush()

    def add(self, record: dict[str, Any]) -> None:
        self._write(self._scalars(record))
        self._writer.flush()

    def close(self) -> None:
        self._writer.close()

    def _scalars(self, record: dict[str, Any]) -> Any:
        event = self._event(wall_time=self._began + record["seconds"], step=record["step"])
        for name, value in record.items():
            if name != "step" and value is not None:
                event.summary.value.add(tag=name, simple_value=value)
        return event

    def _write(self, event: Any) -> None:
        self._writer.write(event.SerializeToString())
