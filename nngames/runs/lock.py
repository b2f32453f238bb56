"""The lock that keeps two jobs out of one folder.

The system frees a native lock when its job dies. Where a file system has none, as on some clusters,
the lock is a file that names its host. Its job then touches it regularly, so that a job on another
host can tell when it has died.
"""

import contextlib
import errno
import os
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import filelock

from nngames.messages.errors import InputError

_SECONDS_BETWEEN_TOUCHES = 10
_SECONDS_UNTIL_DEAD = 300
_NO_LOCKS = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP}


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    path, done = folder / ".lock", threading.Event()
    is_soft = not _has_native_locks(folder)
    lock = (filelock.SoftFileLock if is_soft else filelock.FileLock)(path, blocking=False)
    if not _acquire(lock):
        if is_soft:
            _remove_if_dead(path)
        if not _acquire(lock):
            message = f"Another job is training in {folder}. Wait for it, or use another --workdir."
            if is_soft:
                message += f" If it died, its lock lapses in {_SECONDS_UNTIL_DEAD // 60} minutes."
            raise InputError(message)

    def touch() -> None:
        while not done.wait(_SECONDS_BETWEEN_TOUCHES):
            with contextlib.suppress(OSError):
                os.utime(path)

    if is_soft:
        threading.Thread(target=touch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
        lock.release()


def _has_native_locks(folder: Path) -> bool:
    """Tries one. filelock has a fallback of its own, but for ENOSYS alone, and does not tell."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder, prefix=".lock") as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in _NO_LOCKS
    return True


def _acquire(lock: filelock.BaseFileLock) -> bool:
    try:
        lock.acquire()
    except filelock.Timeout:
        return False
    return True


def _remove_if_dead(path: Path) -> None:
    """filelock itself judges a job on this host, which may only be suspended, by its process."""
    with contextlib.suppress(FileNotFoundError):
        is_here = socket.gethostname() in path.read_text(errors="replace").split()
        if not is_here and time.time() - path.stat().st_mtime > _SECONDS_UNTIL_DEAD:
            path.unlink()
