"""The files that a run trains on, named by their content, as in `mine.npy#0123456789abcdef`.

A run keeps a copy of each, so that it needs no original, and no edit to one can change it.
"""

import csv
import functools
import hashlib
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path

from nngames.messages.errors import InputError
from nngames.system import storage

FOLDER = "inputs"
_PINNED = re.compile(r"(.*)#([0-9a-f]{16})", re.DOTALL)


def pin(name: str, file: Path) -> str:
    return f"{name}#{_digest(file)}"


def is_pinned(name: str) -> bool:
    return bool(_PINNED.fullmatch(name))


def name_of(pinned: str) -> str:
    """As the user gave it."""
    return match[1] if (match := _PINNED.fullmatch(pinned)) else pinned


def content_of(pinned: str) -> str:
    """What stays the same when the file is moved."""
    return match[2] if (match := _PINNED.fullmatch(pinned)) else pinned


def split_list(text: str) -> list[str]:
    """The names in a list with commas. One that holds a comma stands in double quotes."""
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    return [name.strip() for row in rows for name in row]


def join_list(names: Iterable[str]) -> str:
    """The inverse of `split_list`."""
    special = re.compile(r'^"|[,\r\n]')
    return ",".join('"' + n.replace('"', '""') + '"' if special.search(n) else n for n in names)


def copy_in(run: Path, pinned: str, suffix: str) -> Path:
    return run / FOLDER / f"{content_of(pinned)}{suffix}"


def locate(pinned: str, suffix: str, runs: Iterable[Path], inside: str = "") -> Path:
    """A run's copy, or else the original, which may be the file `inside` of a folder."""
    original = storage.local_path(name_of(pinned))
    copies = (copy_in(run, pinned, suffix) for run in runs)
    for file in (*copies, original / inside if original.is_dir() else original):
        if file.is_file() and _digest(file) == content_of(pinned):
            return file
    raise InputError(
        f"{name_of(pinned)} is missing or has changed since training began, and there is no whole "
        f"copy in the run's folder `{FOLDER}`. Restore either."
    )


def _digest(file: Path) -> str:
    status = os.stat(file)
    return _digest_of(file.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@functools.lru_cache(maxsize=64)
def _digest_of(file: Path, *_state: int) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()[:16]
