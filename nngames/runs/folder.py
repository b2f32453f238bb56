"""A run's folder while a job owns it: locking, resuming and saving."""

import contextlib
from pathlib import Path
from typing import Any

import jax

from nngames.errors import InputError
from nngames.games.forms import moves
from nngames.players import weights
from nngames.players.players import Players
from nngames.runs import records
from nngames.runs.checkpoints import Checkpoint, Checkpoints
from nngames.runs.events import Events
from nngames.runs.lock import locked
from nngames.training.program import initial_state
from nngames.training.settings import Settings
from nngames.training.state import init_state, network_params

_OWN_FILES = (records.CONFIG, records.METRICS, weights.FILE_NAME)


def players_of(settings: Settings, checkpoint: Checkpoint) -> Players:
    params, shapes = network_params(checkpoint.state), tuple(map(moves, settings.game_forms))
    config, step = settings.to_dict(), checkpoint.step
    return Players(shapes[0][0], settings.network, params, config, step, shapes, settings.form)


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
        self._checkpoints = Checkpoints(path / "checkpoints")

    def resume(self) -> Checkpoint:
        """The newest saved state, or the initial one. The folder's files are made to match it."""
        template = jax.eval_shape(lambda: init_state(self._settings, 0))
        checkpoint = self._checkpoints.restore(template)
        if checkpoint is None:
            if (self._path / weights.FILE_NAME).exists() and weights.load(self._path).step:
                raise InputError(
                    f"{self._path} holds trained players but no checkpoint to continue from. "
                    "Use `evaluate` to report on them, or train in another --workdir."
                )
            checkpoint = Checkpoint(0, 0.0, initial_state(self._settings))
        for name in _OWN_FILES:
            for partial in self._path.glob(f".{name}.*.partial"):
                partial.unlink()
        records.write_config(self._path, self._settings.to_dict())
        records.rewind_metrics(self._path, checkpoint.step)
        self._events = Events(self._path, records.read_metrics(self._path))
        self._cleanup.callback(self._events.close)
        self.save(checkpoint)
        return checkpoint

    def save(self, checkpoint: Checkpoint) -> None:
        """Writes the weights first, so that they are never older than the newest checkpoint."""
        weights.save(players_of(self._settings, checkpoint), self._path / weights.FILE_NAME)
        self._checkpoints.save(checkpoint)

    def record(self, metrics: dict[str, Any]) -> None:
        records.append_metrics(self._path, metrics)
        self._events.add(metrics)

    def save_snapshot(self, checkpoint: Checkpoint) -> None:
        path = records.snapshot_path(self._path, checkpoint.step)
        weights.save(players_of(self._settings, checkpoint), path)

    def _check_continues(self) -> None:
        path, new = self._path, self._settings
        if not (path / records.CONFIG).exists():
            for name in (
                *_OWN_FILES,
                "checkpoints",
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
            listed = ", ".join(
                f"{k} ({old.fields()[k]!s:.60} there, {v!s:.60} now)" for k, v in changes.items()
            )
            raise InputError(
                f"{path} holds a run with other settings: {listed}.{hint} "
                "Restore them to resume it, or use another --workdir."
            )
