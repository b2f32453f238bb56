"""A run's folder while a job owns it: locking, resuming and saving."""

import contextlib
import shutil
from pathlib import Path
from typing import Any

from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.players.players import Players
from nngames.runs import checkpoints, fingerprints, records
from nngames.runs.checkpoints import Checkpoint, Checkpoints
from nngames.runs.configs import differences
from nngames.runs.events import Events
from nngames.runs.lock import locked
from nngames.runs.origin import Origin
from nngames.system import digests, storage
from nngames.training.inputs import Inputs
from nngames.training.settings import Settings

_OWN_FILES = (
    records.CONFIG,
    records.METRICS,
    records.ORIGIN,
    records.PROVENANCE,
    weights.FILE_NAME,
)


class RunFolder:
    """Locks `path` until `cleanup` closes, and refuses settings that do not continue its run."""

    def __init__(self, path: Path, settings: Settings, cleanup: contextlib.ExitStack) -> None:
        self._path, self._settings, self._cleanup = path, settings, cleanup
        try:
            path.mkdir(parents=True, exist_ok=True)
            cleanup.enter_context(locked(path))
        except OSError as error:
            raise InputError(
                f"Cannot use {path} as a run's folder ({error.strerror}). Use another --workdir."
            ) from None
        self._check_continues()
        if not (path / records.CONFIG).exists():
            records.write_config(path, settings.to_dict())
        self._checkpoints = Checkpoints(path / checkpoints.FOLDER, settings)
        self._origin = Origin(settings)
        self.metrics: list[dict[str, Any]] = []

    def resume(self, origin: Origin) -> Checkpoint:
        """The newest saved state, or the origin's. The folder's files are made to match it."""
        self._origin = origin
        self._check_same_code(origin)
        if checkpoint := self._checkpoints.restore():
            self._check_not_behind(checkpoint, origin)
            lines = records.read_metrics(self._path)
        else:
            self._check_loses_nothing(origin)
            checkpoint, lines = origin.first_checkpoint()
            if origin.players:
                records.write_origin(self._path, origin.source, origin.players)
        for pattern in (*(f".{name}" for name in _OWN_FILES), f"{digests.FOLDER}/.*"):
            for partial in self._path.glob(f"{pattern}.*.partial"):
                partial.unlink()
        self._copy_inputs(origin.inputs)
        records.write_config(self._path, self._settings.to_dict())
        records.write_provenance(self._path, origin.provenance)
        # What was recorded after the checkpoint will be recorded again.
        kept = {line["step"]: line for line in lines if line["step"] <= checkpoint.step}
        self.metrics = list(kept.values())
        records.write_metrics(self._path, self.metrics)
        self._events = Events(self._path, self.metrics)
        self._cleanup.callback(self._events.close)
        self.save(checkpoint)
        return checkpoint

    def save(self, checkpoint: Checkpoint) -> None:
        """Writes the weights first, so that they are never older than the newest checkpoint."""
        weights.save(self._players(checkpoint), self._path / weights.FILE_NAME)
        self._checkpoints.save(checkpoint)

    def record(self, metrics: dict[str, Any]) -> None:
        records.append_metrics(self._path, metrics)
        self._events.add(metrics)
        self.metrics.append(metrics)

    def save_snapshot(self, checkpoint: Checkpoint) -> None:
        weights.save(self._players(checkpoint), records.snapshot_path(self._path, checkpoint.step))

    def _players(self, checkpoint: Checkpoint) -> Players:
        return self._origin.players_at(checkpoint, self.metrics)

    def _copy_inputs(self, inputs: Inputs) -> None:
        for name, suffix, file in inputs.files:
            if (copy := digests.copy_in(self._path, name, suffix)).resolve() != file.resolve():
                with storage.replacing(copy) as target, file.open("rb") as source:
                    shutil.copyfileobj(source, target)

    def _check_same_code(self, origin: Origin) -> None:
        if steps := checkpoints.saved_steps(self._path / checkpoints.FOLDER):
            old, new = records.read_provenance(self._path), origin.provenance
            has_trained = steps[-1] > 0
            fingerprints.check_unchanged(
                old.fingerprints, new.fingerprints or {}, self._path, has_trained
            )

    def _check_not_behind(self, checkpoint: Checkpoint, origin: Origin) -> None:
        if origin.continues and origin.players and checkpoint.step < origin.players.step:
            raise InputError(
                f"{self._path} holds this run at step {checkpoint.step:,}, and {origin.source} is "
                f"at step {origin.players.step:,}. Continue from that in another --workdir."
            )

    def _check_loses_nothing(self, origin: Origin) -> None:
        if not (self._path / weights.FILE_NAME).exists():
            return
        found = weights.load(self._path)
        continued = origin.players.checksum if origin.continues and origin.players else None
        if found.step and found.checksum != continued:
            raise InputError(
                f"{self._path} holds trained players but no checkpoint to continue from. To go on "
                f"from their weights, add --continue_from={self._path}. Or use another --workdir."
            )

    def _check_continues(self) -> None:
        path, new = self._path, self._settings
        if not (path / records.CONFIG).exists():
            for name in (
                *_OWN_FILES,
                checkpoints.FOLDER,
                records.SNAPSHOTS,
                "report.json",
                "report.html",
                "figures",
            ):
                if (path / name).exists():
                    raise InputError(
                        f"{path} holds {name} but no {records.CONFIG}, so training could overwrite "
                        "other work. Use another --workdir."
                    )
            return
        old = Settings.from_config(records.read_config(path))
        changes, hint = new.changes_from(old), ""
        if new.steps > old.steps:
            if old.optimizer.schedule == "linear":
                hint = (
                    " Its learning rate falls to zero at its last step, so it cannot be extended."
                )
            else:
                del changes["steps"]
        if changes:
            raise InputError(
                f"{path} holds a run with other settings: {differences(old, changes)}.{hint} "
                "Restore them to resume it, or use another --workdir."
            )
