"""Runs one contender in a process of its own, so that its memory and threads are its alone.

A contender is a function, named `module.function`, that prepares and returns `work(count)`.
Each line of input is a count, and each line of output a JSON object with the measurements.
"""

import importlib
import json
import os
import sys
import time

import psutil


def main(contender: str, arguments: str) -> None:
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # Whatever a peer prints must not pass for a reply.
    module, function = contender.split(".")
    prepare = getattr(importlib.import_module(f"experiments.benchmark.{module}"), function)
    work = None
    for line in sys.stdin:
        start = time.perf_counter()
        work = work or prepare(**json.loads(arguments))
        work(int(line))
        seconds = time.perf_counter() - start
        print(json.dumps({"seconds": seconds, "peak_bytes": _peak_bytes()}), file=replies)


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    if not os.path.exists("/proc/self/status"):
        import resource  # Windows lacks it.

        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    # On Linux, `ru_maxrss` starts from the parent's peak.
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))


if __name__ == "__main__":
    main(*sys.argv[1:])
