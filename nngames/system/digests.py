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
_WITH_DIGEST = re.compile(r"(.*)#([0-9a-f]{16})", re.DOTALL)


def with_digest(name: str, file: Path) -> str:
    return f"{name}#{_digest(file)}"


def has_digest(name: str) -> bool:
    return bool(_WITH_DIGEST.fullmatch(name))


def name_of(name: str) -> str:
    """The name as the user gave it, without a digest."""
    return match[1] if (match := _WITH_DIGEST.fullmatch(name)) else name


def content_of(name: str) -> str:
    """The digest, which stays the same when the file is moved. A name with none is returned."""
    return match[2] if (match := _WITH_DIGEST.fullmatch(name)) else name


def split_list(text: str) -> list[str]:
    """The names in a list with commas. One that holds a comma stands in double quotes."""
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    return [name.strip() for row in rows for name in row]


def join_list(names: Iterable[str]) -> str:
    """The inverse of `split_list`."""
    special = re.compile(r'^"|[,\r\n]')
    return ",".join('"' + n.replace('"', '""') + '"' if special.search(n) else n for n in names)


def copy_in(run: Path, name: str, suffix: str) -> Path:
    return run / FOLDER / f"{content_of(name)}{suffix}"


def locate(name: str, suffix: str, runs: Iterable[Path], inside: str = "") -> Path:
    """A run's copy, or else the original, which may be the file `inside` of a folder."""
    original = storage.local_path(name_of(name))
    copies = (copy_in(run, name, suffix) for run in runs)
    for file in (*copies, original / inside if original.is_dir() else original):
        if file.is_file() and _digest(file) == content_of(name):
            return file
    raise InputError(
        f"{name_of(name)} is missing or has changed since training began, and there is no whole "
        f"copy in the run's folder `{FOLDER}`. Restore either."
    )


def _digest(file: Path) -> str:
    status = os.stat(file)
    return _digest_of(file.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@functools.lru_cache(maxsize=64)
def _digest_of(file: Path, *_state: int) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()[:16]
