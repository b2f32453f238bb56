"""Runs a command in a process of its own, forked from one that has already imported the libraries.

Importing them takes most of a short command's time. JAX starts no backend before the fork.
"""

import multiprocessing
import os
import runpy
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["nngames.runs.loop", "nngames.runs.reporting", "orbax.checkpoint"])


def run(module, arguments, folder, environment, timeout=400):
    """The exit status, output and errors of `python -m module arguments…` in `folder`."""
    with tempfile.TemporaryDirectory() as scratch:
        logs = [Path(scratch, name) for name in ("out", "err")]
        process = _CONTEXT.Process(
            target=_main, args=(module, arguments, folder, environment, logs)
        )
        process.start()
        try:
            process.join(timeout)
        finally:
            process.kill()
            process.join()
        return process.exitcode, *(log.read_text(encoding="utf-8") for log in logs)


def _main(module, arguments, folder, environment, logs):
    import jax

    os.environ.update(environment)
    jax.config.update("jax_platforms", os.environ["JAX_PLATFORMS"])
    for descriptor, log in enumerate(logs, 1):
        os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT), descriptor)
    os.chdir(folder)
    sys.path.insert(0, os.getcwd())
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__", alter_sys=True)
