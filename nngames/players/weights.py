"""Players as safetensors files, and the ones that ship with the package."""

from __future__ import annotations

import dataclasses
import json
import os
from pathlib import Path

import jax
import numpy as np
import safetensors
import safetensors.numpy
from flax import traverse_util

from nngames.games.shapes import parse_shapes, shape_name
from nngames.games.trees.builder import parse_form
from nngames.messages.errors import InputError
from nngames.players.architectures import param_shapes
from nngames.players.layers import NetworkSettings
from nngames.players.networks import check_names
from nngames.players.players import Players
from nngames.players.provenance import Provenance, changed_parts, network_fingerprint
from nngames.plugins.extra import as_extra
from nngames.system import storage

FORMAT_VERSION = 1
FILE_NAME = "players.safetensors"
_SHA256 = "sha256:"
_MEND = "Restore it from a copy. If it belongs to a run, the run's train command writes it again."
_SHIPPED = Path(__file__).with_name("shipped")


def shipped_names() -> list[str]:
    """The players that come with the package.

    Returns:
        The names that `load` takes, sorted.
    """
    return sorted(path.stem for path in _SHIPPED.glob("*.safetensors"))


def load_shipped(name: str) -> Players:
    """Shipped players, whatever files of that name lie in the working folder."""
    return _read(shipped_path(name))  # Tests check their shapes, which is slow.


def shipped_path(name: str) -> Path:
    return _SHIPPED / f"{name}.safetensors"


def locate(source: storage.PathLike) -> Path | None:
    """The weights file that `load` reads, or `None` if `source` names shipped players."""
    path = storage.local_path(source)
    if path.is_dir():
        path /= FILE_NAME
    if path.is_file():
        return path
    if os.fspath(source) in shipped_names():
        return None
    raise InputError(
        f"No players at {path}. Give a run's folder, a .safetensors file or one of: "
        f"{', '.join(shipped_names())}."
    )


def save(players: Players, path: storage.PathLike) -> None:
    """Writes players to one safetensors file. Equal players give equal bytes.

    Args:
        players: From `train`, `load` or a learner, with or without a history.
        path: The file, which is replaced if it exists.

    Raises:
        InputError: If the weights do not fit their network or are not finite, since `load` would
            refuse them.
    """
    try:
        _check_weights(players)
    except ValueError as error:
        raise InputError(
            f"Cannot save these players: {error}. Save the players of one seed, from before any "
            "divergence."
        ) from None
    provenance, extra = players.provenance, players.network.extra
    if not players.config:  # Without a history, `load` must still notice a changed network.
        fingerprints = network_fingerprint(players.network, players.forms)
        provenance = dataclasses.replace(provenance, fingerprints=fingerprints or None)
    named = dict(zip(_roles(players.network, len(players.params)), players.params, strict=True))
    tensors = {
        k: np.ascontiguousarray(v) for k, v in traverse_util.flatten_dict(named, sep="/").items()
    }
    metadata = {
        "format_version": str(FORMAT_VERSION),
        "n_actions": str(players.n_actions),
        "shapes": ",".join(map(shape_name, players.shapes)),
        **({"tree": str(players.form)} if players.form else {}),
        "network": json.dumps(players.network.to_dict()),
        **({"extra": json.dumps(dict(extra))} if extra else {}),
        **({"population": str(players.population)} if players.population > 1 else {}),
        **({"utilities": json.dumps(players.utilities)} if players.utilities else {}),
        "config": json.dumps(players.config),
        "step": str(players.step),
        **({"curve": json.dumps(players.curve)} if players.curve else {}),
        "normalises": json.dumps(players.normalises),
        "provenance": json.dumps(dataclasses.asdict(provenance)),
    }
    metadata["checksum"] = _checksum(metadata, tensors)
    file = _sort_header(safetensors.numpy.save(tensors, metadata))
    storage.write_atomically(storage.local_path(path), file)


def load(source: storage.PathLike) -> Players:
    """Loads trained players.

    Args:
        source: A run's folder, a weights file, or a name from `players.shipped_names()`, such as
            "3x3". A file or a run of that name comes first.

    Returns:
        The players.

    Raises:
        InputError: If there are none, if the file is damaged or from a later release, or if
            their network is your own and has changed since they were trained.

    Example:
        >>> players = nngames.load("2x2")
        >>> players(nngames.read_game("stag_hunt")).row.round().tolist()
        [0.0, 1.0]
    """
    if not (path := locate(source)):
        return load_shipped(os.fspath(source))
    try:
        players = _read(path)
        _check_network(players, path)
        _check_weights(players)
    except InputError:
        raise
    except (safetensors.SafetensorError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is damaged or holds no nngames players ({error}). {_MEND}"
        ) from None
    return players


def _read(path: Path) -> Players:
    with safetensors.safe_open(path, framework="numpy") as file:
        metadata = file.metadata() or {}
        storage.check_version(metadata.get("format_version"), FORMAT_VERSION, path)
        names = file.keys()
        tensors = {name: file.get_tensor(name) for name in names}
    # A file may have no checksum. Damage to the checksum's name must not look like that.
    has_one = "checksum" in metadata or any(text.startswith(_SHA256) for text in metadata.values())
    if has_one and metadata.pop("checksum", None) != _checksum(metadata, tensors):
        raise InputError(f"{path} is damaged: it fails its checksum. {_MEND}")
    with jax.ensure_compile_time_eval():  # Loading inside a jitted function leaks no tracer.
        tensors = jax.device_put(tensors)
    config = json.loads(metadata["config"])
    extra = as_extra(json.loads(metadata.get("extra", "null")) or dict(config).get("extra", {}))
    network = NetworkSettings(**json.loads(metadata["network"]), extra=extra)
    check_names(network)
    form = parse_form(metadata["tree"]) if "tree" in metadata else None
    shapes = parse_shapes(metadata["shapes"]) if "shapes" in metadata and not form else ()
    named = traverse_util.unflatten_dict(tensors, sep="/")
    return Players(
        n_actions=int(metadata["n_actions"]),
        network=network,
        params=tuple(named[role] for role in _roles(network, len(named))),
        config=config,
        step=int(metadata["step"]),
        shapes=(form.moves,) if form else shapes,
        form=form,
        curve=tuple(json.loads(metadata.get("curve", "[]"))),
        normalises=json.loads(metadata.get("normalises", "null")),
        provenance=Provenance(**json.loads(metadata.get("provenance", "{}"))),
        population=int(metadata.get("population", 1)),
        utilities=tuple(json.loads(metadata.get("utilities", "[]"))),
    )


def _checksum(metadata: dict[str, str], tensors: dict[str, np.ndarray]) -> str:
    """Of all that a file says: its metadata, and each tensor's name, type, shape and values."""
    names = sorted(tensors)
    layout = [[name, tensors[name].dtype.name, tensors[name].shape] for name in names]
    header = np.frombuffer(json.dumps([metadata, layout], sort_keys=True).encode(), np.uint8)
    return _SHA256 + storage.checksum([header, *(tensors[name] for name in names)])


def _check_network(players: Players, path: Path) -> None:
    stored = {
        k: v for k, v in (players.provenance.fingerprints or {}).items() if k.startswith("network")
    }
    if stored and changed_parts(stored, network_fingerprint(players.network, players.forms)):
        raise InputError(
            f"The network {players.network.name} has changed since {path} was trained, so these "
            "weights would play differently. Restore its code, and give the new one another name."
        )


def _check_weights(players: Players) -> None:
    expected = param_shapes(players.network, players.forms, players.population)
    if jax.tree.map(np.shape, players.params) != jax.tree.map(np.shape, expected):
        raise ValueError("the weights do not fit their network")
    if not all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(players.params)):
        raise ValueError("some weights are not finite")


def role_names(n_players: int) -> tuple[str, ...]:
    """The players' names in stored files."""
    return ("row", "col", *(f"player_{i + 1}" for i in range(2, n_players)))[:n_players]


def _roles(network: NetworkSettings, count: int) -> tuple[str, ...]:
    return ("shared",) if network.shared else role_names(count)


def _sort_header(file: bytes) -> bytes:
    """safetensors writes metadata in a random order; a fixed one makes files comparable."""
    end = 8 + int.from_bytes(file[:8], "little")
    header = json.dumps(json.loads(file[8:end]), sort_keys=True, separators=(",", ":")).encode()
    header += b" " * (-len(header) % 8)
    return len(header).to_bytes(8, "little") + header + file[end:]
