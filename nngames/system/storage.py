"""What all stored formats share: atomic writes, a checksum and a version."""

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from nngames.messages.errors import InputError

PathLike = str | os.PathLike[str]


class Damaged(InputError):
    """A stored file cannot be parsed."""


def local_path(given: PathLike) -> Path:
    """A path that a user gave, with `~` expanded. An address such as gs://… is refused."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{given!r} is no path. Give a string or a Path.")
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+:/", os.fspath(given)):  # One letter is a drive.
        raise InputError(
            f"{os.fspath(given)} is not a local path. Use a local or mounted folder, and copy it."
        )
    return Path(os.path.expanduser(given))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replaces `path`, so that a crash leaves either the old file or the new one."""
    content = content.encode() if isinstance(content, str) else content
    if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
        return
    with replacing(path) as file:
        file.write(content)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name[:50]}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def checksum(arrays: Iterable[Any]) -> str:
    """The SHA-256 of the arrays' bytes."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).view(np.uint8).data)
    return digest.hexdigest()


def check_version(found: object, supported: int, source: PathLike) -> None:
    """Raises unless `found` is a format version that this release reads."""
    if not str(found).isdecimal() or int(str(found)) < 1:
        raise InputError(f"{source} has no format version, so nngames did not write it.")
    if int(str(found)) > supported:
        raise InputError(
            f"{source} has format version {found}, and this nngames reads up to {supported}. "
            "Upgrade nngames."
        )


def write_json(path: Path, content: dict[str, Any], version: int) -> None:
    """Stores `content` with its format version."""
    text = json.dumps({"format_version": version, **content}, indent=1, allow_nan=False)
    one_line_lists = re.sub(r"\[\n[-+.,\de\s]+\]", lambda m: "".join(m[0].split()), text)
    write_atomically(path, one_line_lists + "\n")


def read_json(path: Path, version: int) -> dict[str, Any]:
    """The content that `write_json` stored."""
    try:
        content = json.loads(path.read_bytes())
    except ValueError as error:
        raise Damaged(f"{path} is damaged ({error}). Restore it from a copy.") from None
    found = content.pop("format_version", None) if isinstance(content, dict) else None
    check_version(found, version, path)
    return content
