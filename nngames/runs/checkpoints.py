"""A run's resumable state, in a bounded number of Orbax checkpoints.

A checkpoint holds whole arrays on the host, so any arrangement of devices can resume it.
"""

import contextlib
import functools
import logging
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jax
import numpy as np

from nngames.messages.errors import InputError
from nngames.system import storage
from nngames.training.parts import find_parts
from nngames.training.settings import Settings
from nngames.training.stacking import stack, unstack
from nngames.training.state import State, learning_rates, network_groups, new_state, weight_shapes

FORMAT_VERSION = 1
FOLDER = "checkpoints"
_KEPT = 3
_log = logging.getLogger("nngames")


class Checkpoint(NamedTuple):
    state: State
    seconds: float = 0.0  # Of training so far.

    @property
    def step(self) -> int:
        return int(self.state.step)


class Checkpoints:
    """The checkpoints of one run. The caller holds the run's lock."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        import orbax.checkpoint as ocp  # Takes a second, which only training should pay.

        self._ocp, self._settings = ocp, settings
        self._folder = folder.resolve()
        self._folder.mkdir(exist_ok=True)
        self._options = ocp.CheckpointManagerOptions(
            max_to_keep=_KEPT,
            create=False,
            enable_async_checkpointing=False,
            multiprocessing_options=_alone(ocp),
        )
        self._drop_unfinished()

    def save(self, checkpoint: Checkpoint) -> None:
        """Adds a checkpoint, atomically, and then drops the oldest."""
        if checkpoint.step in saved_steps(self._folder):
            return
        arrays, args = _by_name(_stored(self._settings, checkpoint.state)), self._ocp.args
        about = {
            "format_version": FORMAT_VERSION,
            "step": checkpoint.step,
            "seconds": checkpoint.seconds,
            "sha256": _digest(arrays),
        }
        items = args.Composite(state=args.PyTreeSave(arrays), about=args.JsonSave(about))
        try:
            with _plain_path(self._folder) as folder:
                manager = self._ocp.CheckpointManager(folder, options=self._options)
                manager.save(checkpoint.step, args=items, force=True)
        except Exception as error:  # Orbax and TensorStore raise many types for a failed write.
            self._drop_unfinished()
            known = re.search(
                r"No space left|quota exceeded|File too large|Permission denied", str(error)
            )
            raise InputError(
                f"Cannot write a checkpoint in {self._folder}: "
                f"{known[0] if known else str(error)[:200]}. "
                "Check the free space and the permissions. The same command then resumes."
            ) from None

    def restore(self) -> Checkpoint | None:
        """The newest whole checkpoint. Damaged newer ones move to `damaged/`, with a warning."""
        damaged: list[int] = []
        for step in reversed(saved_steps(self._folder)):
            try:
                checkpoint = _read(self._folder, step, self._settings)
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


def read_if_whole(folder: Path, step: int, settings: Settings) -> Checkpoint | None:
    """One checkpoint of another job's run, whose folder stays as it is."""
    try:
        return _read(folder.resolve(), step, settings) if step in saved_steps(folder) else None
    except InputError:
        raise
    except Exception:  # Orbax and TensorStore raise many types for a broken file.
        _check_readable(folder / str(step))
        return None


def _read(folder: Path, step: int, settings: Settings) -> Checkpoint:
    import orbax.checkpoint as ocp

    template = jax.eval_shape(functools.partial(_stored, settings), _state_shapes(settings))
    on_host = {name: ocp.RestoreArgs(restore_type=np.ndarray) for name in _by_name(template)}
    handler = ocp.PyTreeCheckpointHandler(multiprocessing_options=_alone(ocp))
    with _plain_path(folder / str(step)) as path:
        about = ocp.JsonCheckpointHandler().restore(path / "about")
        storage.check_version(int(about["format_version"]), FORMAT_VERSION, folder / str(step))
        with _indexed(path / "state") as place:
            arrays = handler.restore(place, args=ocp.args.PyTreeRestore(restore_args=on_host))
    if (about["step"], about["sha256"]) != (step, _digest(arrays)):
        raise ValueError("the checksum differs")
    groups = jax.tree.map_with_path(
        lambda path, leaf: arrays[_name(path)] if leaf.size else np.empty(leaf.shape, leaf.dtype),
        template,
    )
    fields = {
        name: unstack([g[name] for g in groups], network_groups(settings)) for name in groups[0]
    }
    params, opt_state = fields.pop("params"), fields.pop("opt_state")
    numbers = np.array(step, np.int32), np.array(settings.seed, np.uint32)
    state = State(*numbers, params, opt_state, learning_rates(settings), fields, {})
    return Checkpoint(state, float(about["seconds"]))


@contextlib.contextmanager
def _plain_path(folder: Path) -> Iterator[Path]:
    """The folder, or a link to it if Orbax might take its path for a pattern or an address."""
    if all(re.fullmatch(r"[\w =+-]*(\.[A-Za-z0-9][\w =+-]*)*", part) for part in folder.parts[1:]):
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="nngames-") as scratch:
        (link := Path(scratch, "link")).symlink_to(folder, target_is_directory=True)
        yield link


@contextlib.contextmanager
def _indexed(state: Path) -> Iterator[Path]:
    """The folder of a checkpoint's arrays, or links that stand in for it if it lacks their index.

    Orbax leaves the index out, without a word, if it is given a path with brackets. It has then
    stored the arrays whole, with an index of their own, one folder further down.
    """
    if (state / "manifest.ocdbt").exists():
        yield state
        return
    with tempfile.TemporaryDirectory(prefix="nngames-") as scratch:
        for entry in (state / "_METADATA", *(state / "ocdbt.process_0").iterdir()):
            Path(scratch, entry.name).symlink_to(entry, target_is_directory=entry.is_dir())
        yield Path(scratch)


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


def is_only_weights(settings: Settings) -> bool:
    """Whether the players' weights are all that a checkpoint holds, as they are with plain SGD."""
    state = _state_shapes(settings)
    return not jax.tree.leaves((state.opt_state, state.averages))


def _state_shapes(settings: Settings) -> State:
    optimizer = find_parts(settings).make_optimizer(settings)
    weights = weight_shapes(settings)
    return jax.eval_shape(functools.partial(new_state, settings, optimizer), np.uint32(0), weights)


def _stored(settings: Settings, state: State) -> list[dict[str, Any]]:
    """For each group of alike networks, their stacked arrays. The settings give all the rest."""
    fields = {"params": state.params, "opt_state": state.opt_state, **state.averages}
    networks = [dict(zip(fields, own, strict=True)) for own in zip(*fields.values(), strict=True)]
    return list(stack(networks, network_groups(settings)))


def _by_name(groups: list[dict[str, Any]]) -> dict[str, Any]:
    """Orbax cannot store an empty array."""
    return {_name(path): leaf for path, leaf in jax.tree.leaves_with_path(groups) if leaf.size}


def _name(path: jax.tree_util.KeyPath) -> str:
    return jax.tree_util.keystr(path, simple=True, separator="-")


def _digest(arrays: dict[str, Any]) -> str:
    return storage.checksum(arrays[name] for name in sorted(arrays))
