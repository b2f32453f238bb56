"""Turns Ctrl-C and SIGTERM into a request that the loop answers between two compiled calls."""

import signal
import threading
from typing import Any


class StopRequest:
    """While entered, `signum` is the last stop signal received, or 0."""

    def __init__(self) -> None:
        self.signum = 0
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> "StopRequest":
        if threading.current_thread() is threading.main_thread():
            for signum in (signal.SIGINT, signal.SIGTERM):
                self._previous[signum] = signal.signal(signum, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        for signum, handler in self._previous.items():
            signal.signal(signum, signal.SIG_DFL if handler is None else handler)

    def _receive(self, signum: int, _: object) -> None:
        self.signum = signum
