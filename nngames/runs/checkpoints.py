"""A run's resumable state, in a bounded number of Orbax checkpoints.

A checkpoint holds whole arrays on the host, so any arrangement of devices can resume it.
"""

import logging
import os
import re
import shutil
from pathlib import Path
from typing import Any, NamedTuple

import jax
import numpy as np

from nngames import storage
from nngames.errors import InputError
from nngames.training.state import State

FORMAT_VERSION = 1
FOLDER = "checkpoints"
_KEPT = 3
_log = logging.getLogger("nngames")


class Checkpoint(NamedTuple):
    step: int
    seconds: float  # Of training so far.
    state: State


class Checkpoints:
    """The checkpoints in one folder. The caller holds the run's lock."""

    def __init__(self, folder: Path) -> None:
        import orbax.checkpoint as ocp  # Takes a second, which only training should pay.

        self._ocp = ocp
        self._folder = folder.resolve()
        self._folder.mkdir(exist_ok=True)
        self._options = ocp.CheckpointManagerOptions(
            max_to_keep=_KEPT,
            create=False,
            enable_async_checkpointing=False,
            multiprocessing_options=_alone(ocp),
        )
        self._drop_unfinished()
        self._manager: Any = None

    def save(self, checkpoint: Checkpoint) -> None:
        """Adds a checkpoint, atomically, and then drops the oldest."""
        if checkpoint.step in saved_steps(self._folder):
            return
        if self._manager is None:
            self._manager = self._ocp.CheckpointManager(self._folder, options=self._options)
        arrays, args = _by_name(checkpoint.state), self._ocp.args
        about = {
            "format_version": FORMAT_VERSION,
            "step": checkpoint.step,
            "seconds": checkpoint.seconds,
            "sha256": _digest(arrays),
        }
        items = args.Composite(state=args.PyTreeSave(arrays), about=args.JsonSave(about))
        try:
            self._manager.save(checkpoint.step, args=items, force=True)
        except Exception as error:  # Orbax and TensorStore raise many types for a failed write.
            self._manager = None
            self._drop_unfinished()
            known = re.search(
                r"No space left|quota exceeded|File too large|Permission denied", str(error)
            )
            raise InputError(
                f"Cannot write a checkpoint in {self._folder}: "
                f"{known[0] if known else str(error)[:200]}. "
                "Check the free space and the permissions. The same command then resumes."
            ) from None

    def restore(self, template: State) -> Checkpoint | None:
        """The newest whole checkpoint. Damaged newer ones move to `damaged/`, with a warning."""
        damaged: list[int] = []
        for step in reversed(saved_steps(self._folder)):
            try:
                checkpoint = _read(self._folder, step, template)
            except InputError:
                raise
            except Exception:  # Orbax and TensorStore raise many types for a broken file.
                _check_readable(self._folder / str(step))
                damaged.append(step)
                continue
            for bad in damaged:
                _log.warning(f"Checkpoint {bad} in {self._folder} is damaged; using {step}.")
                aside = self._folder / "damaged" / str(bad)
                while aside.exists():
                    aside = aside.with_name(f"{aside.name}_")
                aside.parent.mkdir(exist_ok=True)
                (self._folder / str(bad)).rename(aside)
            return checkpoint
        if damaged:
            raise InputError(
                f"Every checkpoint in {self._folder} is damaged. "
                "Restore them from a copy, or start again with another --workdir."
            )
        return None

    def _drop_unfinished(self) -> None:
        for unfinished in self._folder.glob("*.orbax-checkpoint-tmp*"):
            shutil.rmtree(unfinished, ignore_errors=True)


def saved_steps(folder: Path) -> list[int]:
    return sorted(int(path.name) for path in folder.glob("*") if path.name.isdecimal())


def read_if_whole(folder: Path, step: int, template: State) -> Checkpoint | None:
    """One checkpoint of another job's run, whose folder stays as it is."""
    try:
        return _read(folder.resolve(), step, template) if step in saved_steps(folder) else None
    except InputError:
        raise
    except Exception:  # Orbax and TensorStore raise many types for a broken file.
        _check_readable(folder / str(step))
        return None


def _read(folder: Path, step: int, template: State) -> Checkpoint:
    import orbax.checkpoint as ocp

    path = folder / str(step)
    about = ocp.JsonCheckpointHandler().restore(path / "about")
    storage.check_version(int(about["format_version"]), FORMAT_VERSION, path)
    names = list(_by_name(template))
    on_host = {name: ocp.RestoreArgs(restore_type=np.ndarray) for name in names}
    handler = ocp.PyTreeCheckpointHandler(multiprocessing_options=_alone(ocp))
    arrays = handler.restore(path / "state", args=ocp.args.PyTreeRestore(restore_args=on_host))
    if (about["step"], about["sha256"]) != (step, _digest(arrays)):
        raise ValueError("the checksum differs")
    state = jax.tree.unflatten(jax.tree.structure(template), [arrays[name] for name in names])
    return Checkpoint(step, float(about["seconds"]), state)


def _alone(ocp: Any) -> Any:
    """Orbax would otherwise wait for the other hosts, which never touch the folder."""
    return ocp.options.MultiprocessingOptions(jax.process_index(), {jax.process_index()}, "nngames")


def _check_readable(checkpoint: Path) -> None:
    """A checkpoint that the system will not let us read may be perfectly whole."""

    def refuse(error: OSError) -> None:
        raise InputError(
            f"Cannot read {error.filename} ({error.strerror}). Correct its permissions, or its "
            "disk."
        ) from None

    for folder, _, names in os.walk(checkpoint, onerror=refuse):
        for name in names:
            try:
                Path(folder, name).open("rb").close()
            except OSError as error:
                refuse(error)


def _by_name(state: State) -> dict[str, Any]:
    return {
        jax.tree_util.keystr(path, simple=True, separator="-"): leaf
        for path, leaf in jax.tree.leaves_with_path(state)
    }


def _digest(arrays: dict[str, Any]) -> str:
    return storage.checksum(arrays[name] for name in sorted(arrays))
