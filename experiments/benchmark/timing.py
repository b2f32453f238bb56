"""Times contenders in turn, so that a noisy machine slows them all alike."""

import contextlib
import importlib.util
import json
import logging
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

_ROOT = str(Path(__file__).parents[2])  # So that no other `experiments` hides the worker.
_ROUND_SECONDS = 0.4
_log = logging.getLogger("nngames")


class Contender(NamedTuple):
    function: str  # See `worker`.
    arguments: Mapping[str, Any]
    needs: str = "jax"  # A package without which it is left out.
    units: int = 0  # Of work in a round; by default, what takes a fraction of a second.
    on_cpu: bool = False  # Whether JAX must leave any accelerator alone.


class Timing(NamedTuple):
    seconds: float  # For one unit: the median over the rounds.
    first: float  # For the first unit, with set-up and compiling, and no cache.
    peak_bytes: int


class _Worker:
    def __init__(self, contender: Contender, cleanup: contextlib.ExitStack) -> None:
        scratch = cleanup.enter_context(tempfile.TemporaryDirectory())
        imports = os.pathsep.join(filter(None, [_ROOT, os.environ.get("PYTHONPATH")]))
        no_caches = {"JAX_ENABLE_COMPILATION_CACHE": "false", "TORCHINDUCTOR_CACHE_DIR": scratch}
        platform = {"JAX_PLATFORMS": "cpu"} if contender.on_cpu else {}
        call = [contender.function, json.dumps(contender.arguments)]
        self._process = cleanup.enter_context(
            subprocess.Popen(
                [sys.executable, "-P", "-m", "experiments.benchmark.worker", *call],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                env=os.environ | no_caches | platform | {"TMPDIR": scratch, "PYTHONPATH": imports},
            )
        )
        self.peak_bytes = 0
        self.first = self.time(contender.units or 1)
        self.count = contender.units or 1
        while not contender.units and (took := self.time(self.count)) < _ROUND_SECONDS / 2:
            self.count = int(self.count * min(_ROUND_SECONDS / took, 100))

    def time(self, count: int) -> float:
        assert self._process.stdin and self._process.stdout
        print(count, file=self._process.stdin, flush=True)
        if not (line := self._process.stdout.readline()):
            raise ChildProcessError("its process failed")
        reply = json.loads(line)
        self.peak_bytes = reply["peak_bytes"]
        return reply["seconds"]


def race(contenders: Mapping[str, Contender], rounds: int) -> dict[str, Timing]:
    """Each contender's timing. One that is not installed, or cannot start, is left out."""
    with contextlib.ExitStack() as cleanup:
        workers = {}
        for name, contender in contenders.items():
            if importlib.util.find_spec(contender.needs) is None:
                _log.warning(f"Left out {name}. Install {contender.needs}, from the peers extra.")
                continue
            _log.info(f"Starting {name}")
            try:
                workers[name] = _Worker(contender, cleanup)
            except ChildProcessError as error:
                _log.warning(f"Left out {name}: {error}.")
        times = [
            {name: w.time(w.count) / w.count for name, w in workers.items()} for _ in range(rounds)
        ]
    return {
        name: Timing(
            statistics.median(round_times[name] for round_times in times), w.first, w.peak_bytes
        )
        for name, w in workers.items()
    }
