"""Progress on standard error: a bar on a terminal, and plain lines elsewhere."""

import contextlib
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator

from tqdm import tqdm

_SECONDS_BETWEEN_LINES = 10
_SECONDS_OF_SILENCE = 4
_RECENT_STRETCHES = 32


def duration(seconds: float) -> str:
    """A length of time as a person would say it."""
    for unit, size in [("days", 86400), ("h", 3600), ("min", 60)]:
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.0f} s"


def share_done(done: int, total: int) -> str:
    """A percentage, rounded down, so that 100% means finished."""
    return f"{100 * done // total}%"


class Heartbeat:
    """Says now and then how far work of unknown length has come. Short work stays silent."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._due = self._began + _SECONDS_OF_SILENCE

    def __call__(self, status: str) -> None:
        if (now := time.monotonic()) >= self._due:
            print(f"{status} ({duration(now - self._began)})", file=sys.stderr, flush=True)
            self._due = now + _SECONDS_BETWEEN_LINES

    @contextlib.contextmanager
    def during(self, status: str) -> Iterator[None]:
        """Beats from another thread, for work that cannot pause to report, such as compiling."""
        done = threading.Event()

        def keep_beating() -> None:
            while not done.wait(0.5):
                self(status)

        self(status)
        thread = threading.Thread(target=keep_beating, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


class Pace:
    """Recent speed. It soon forgets a pause, such as Ctrl-Z or a laptop's sleep."""

    def __init__(self) -> None:
        self._recent: deque[tuple[int, float]] = deque(maxlen=_RECENT_STRETCHES)

    def update(self, units: int, seconds: float) -> float:
        """Takes in a stretch of work, and gives the units in a second."""
        self._recent.append((units, seconds))
        all_units, all_seconds = map(sum, zip(*self._recent, strict=True))
        return all_units / all_seconds


class Progress:
    """Counts up to `total`. Use it as a context manager."""

    def __init__(self, unit: str, total: int, done: int = 0, show: bool = True) -> None:
        self._unit, self._total, self._show = unit, total, show
        self._last_line = -float("inf")
        self._bar = None
        if show and sys.stderr.isatty():
            layout = "{percentage:3.0f}%|{bar}| {desc}"
            self._bar = tqdm(total=total, initial=done, bar_format=layout, dynamic_ncols=True)

    def update(self, done: int, status: str) -> None:
        text = f"{self._unit} {done:,}/{self._total:,}  {status}"
        if self._bar is not None:
            self._bar.n = done
            self._bar.set_description_str(text)
        elif self._show:
            now = time.monotonic()
            if done == self._total or now - self._last_line >= _SECONDS_BETWEEN_LINES:
                self._last_line = now
                print(text, file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
