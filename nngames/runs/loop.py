"""Training from a config to a finished run's folder."""

from __future__ import annotations

import contextlib
import itertools
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import jax
import numpy as np

from nngames.messages.errors import InputError, Interrupted
from nngames.messages.progress import Pace, Progress, duration
from nngames.players.players import Players
from nngames.runs import hosts, origin
from nngames.runs.checkpoints import Checkpoint
from nngames.runs.interrupts import StopRequest
from nngames.runs.origin import Origin
from nngames.runs.run import Run
from nngames.runs.validation import Validator
from nngames.system.storage import PathLike, local_path
from nngames.training.compiled.choosing import useful_devices
from nngames.training.compiled.placement import Layout
from nngames.training.compiled.program import Program
from nngames.training.cost import check_memory
from nngames.training.settings import SWEPT_FIELDS, Config, Settings
from nngames.training.stages import Metrics

_SECONDS_PER_CALL = 0.5  # How long a stop signal may wait for a compiled call to return.


def train(
    config: Config | None,
    workdir: PathLike,
    *,
    continue_from: PathLike | None = None,
    devices: Sequence[jax.Device] | None = None,
    progress: bool = True,
) -> Players:
    """Trains players, or resumes their run.

    Args:
        config: From `default_config`, or a nested dict of the fields that differ from it. With
            `continue_from`, it may be `None`, and fields that it leaves out are the source's.
        workdir: The run's folder, for its checkpoints, metrics and weights.
        continue_from: A weights file, shipped players or a run's folder. Their run goes on in
            `workdir`, with its config, step and learning curve.
        devices: JAX devices, all of which are used. By default, as many as make training faster.
        progress: Whether to show progress on standard error.

    Returns:
        The players after the last step.

    Raises:
        InputError: If the config is impossible or differs from that of the run in the folder, if
            a part of your own has changed since that run began, if another job is training there,
            or if training diverges. Also if `continue_from` has other settings, or lacks a state
            that its optimiser needs.
        training.Interrupted: After saving, on Ctrl-C or SIGTERM.
    """
    path = local_path(workdir)
    (result,) = _train([origin.find(config, path, continue_from)], [path], devices, progress)
    if isinstance(result, InputError):
        raise result
    return result


def sweep(
    configs: Sequence[Config],
    workdirs: Sequence[PathLike],
    *,
    devices: Sequence[jax.Device] | None = None,
    progress: bool = True,
) -> list[Players | InputError]:
    """Trains runs that differ in seed or learning rate, as one vmapped program.

    Args:
        configs: One for each run, as for `train`.
        workdirs: A different folder for each. Each is an ordinary run's folder.
        devices: JAX devices, all of which are used. By default, as many as make training faster.
        progress: Whether to show progress on standard error.

    Returns:
        For each run, its players or the error that stopped it. The others go on when one fails.

    Raises:
        InputError: If a config is impossible, or the configs differ in other fields.
        training.Interrupted: After saving, on Ctrl-C or SIGTERM.
    """
    paths = [local_path(workdir) for workdir in workdirs]
    if not 0 < len(configs) == len(paths) == len({path.resolve() for path in paths}):
        raise InputError("A sweep needs at least one config, and a different folder for each.")
    asked = list(map(Settings.from_config, configs))
    if any(run.init for run in asked) and len({run.network for run in asked}) > 1:
        raise InputError("init decides the network, so give all the configs the same `network`.")
    return _train(list(map(origin.find, configs, paths)), paths, devices, progress)


def _train(
    origins: list[Origin], paths: list[Path], given_devices: Any, progress: bool
) -> list[Players | InputError]:
    settings = [each.settings for each in origins]
    devices = _as_devices(given_devices) or useful_devices(settings[0], len(paths), jax.devices())
    _check_one_program(settings, devices)

    with contextlib.ExitStack() as cleanup:
        request = cleanup.enter_context(StopRequest())
        runs = [Run(*run, cleanup) for run in zip(origins, paths, strict=True)]
        for _, alike in itertools.groupby(sorted(runs, key=_which_games), _which_games):
            same_games = list(alike)
            _finish(same_games, len(runs), devices, request, progress and hosts.is_leader())
    # A signal during the last save, or with nothing left to train, must still stop the caller.
    if signum := hosts.largest(request.signum)[0]:
        raise Interrupted(signum, min(run.last.step for run in runs))
    return [run.result() for run in runs]


def _which_games(run: Run) -> tuple[int, int]:
    return run.origin.provenance.split, run.origin.provenance.last_step


def _finish(
    runs: list[Run], planned: int, devices: list[Any], request: StopRequest, show: bool
) -> None:
    """Runs that are behind catch up with the next one, and then all go on together.

    `devices` suit the `planned` number of runs. Fewer runs take those of them that help.
    """
    settings = runs[0].settings
    while steps := sorted({run.last.step for run in runs if run.active}):
        # A kill between two saves leaves some a checkpoint ahead. They keep their slots, whose
        # results are ignored, since a program of another width would round differently.
        reach = steps[0] + settings.checkpoint_every
        slots = [run for run in runs if run.error is None and run.last.step <= reach]
        used = devices if len(slots) == planned else useful_devices(settings, len(slots), devices)
        _advance(slots, steps[1] if len(steps) > 1 else settings.steps, used, request, show)


def _as_devices(devices: Any) -> list[Any]:
    listed = list(devices) if isinstance(devices, Iterable) else [devices]
    if devices is not None and not all(isinstance(device, jax.Device) for device in listed):
        raise InputError(f"devices is a list of devices, as in jax.devices()[:2], not {devices!r}.")
    return [] if devices is None else listed


def _check_one_program(settings: list[Settings], devices: list[Any]) -> None:
    for run in settings:
        fixed = run.changes_from(settings[0]).keys() - set(SWEPT_FIELDS)
        if run.skip_saturated != settings[0].skip_saturated:
            fixed.add("skip_saturated")
        if fixed:
            raise InputError(
                f"Runs of one sweep can differ only in {', '.join(SWEPT_FIELDS)}. "
                f"Train those that differ in {', '.join(sorted(fixed))} separately."
            )
    check_memory(settings[0], len(settings), devices)
    Layout.choose(settings[0], len(settings), devices)


def _advance(
    slots: list[Run], until: int, devices: list[Any], request: StopRequest, show: bool
) -> None:
    """Trains those of `slots` that are furthest behind up to step `until`."""
    settings, first = slots[0].settings, min(run.last.step for run in slots)
    inputs, states = slots[0].inputs, [run.last.state for run in slots]
    own, opponents = inputs.training_games(), inputs.opponents(settings)
    program = Program([run.settings for run in slots], states, first, devices, own, opponents)
    earlier = {run: run.last.seconds for run in slots if run.last.step == first}
    with ThreadPoolExecutor() as pool:
        compiling = program.compile(pool)
        last_step = slots[0].origin.provenance.last_step
        validator = Validator(settings, inputs.held_out(settings), opponents, last_step)
        for run in earlier:
            run.validate_start(validator)
        for future in compiling:
            future.result()
    began, recent, stride, block = time.monotonic(), Pace(), 1, program.block_steps or 1

    with Progress("step", settings.steps, first, show) as bar:
        while program.step < until and (active := [run for run in earlier if run.active]):
            visit = min(until, *(run.next_visit() for run in active))
            logged = min(run.next_logged() for run in active)
            observed: Sequence[Metrics] = [{}] * len(slots)
            if program.step + 1 == logged:
                observed = program.observe()
            # The loop pauses just before a logged step, so that the step can be observed.
            pause = min(visit, max(logged - 1, program.step + 1))
            before, steps = time.perf_counter(), min(stride, pause - program.step)
            program.advance(program.step + steps)
            pace = recent.update(steps, time.perf_counter() - before)
            stride = block * (int(pace * _SECONDS_PER_CALL) // block + 1)
            stride, signum = hosts.largest(stride, request.signum)

            if signum or program.step == visit:
                elapsed = time.monotonic() - began
                for run, state, metrics in zip(slots, program.states(), observed, strict=True):
                    if run in active:
                        checkpoint = Checkpoint(state, earlier[run] + elapsed)
                        run.visit(checkpoint, metrics, validator, stopping=bool(signum))
            if signum:
                raise Interrupted(signum, program.step)
            status = f"MaxReg {_regret(active)}"
            if program.step > first + 1:  # The first step alone says little about the speed.
                games = pace * settings.batch_size * len(active)
                left = duration((settings.steps - program.step) / pace)
                status += f"  {games:,.0f} games/s  {left} left"
            bar.update(program.step, status)


def _regret(runs: list[Run]) -> str:
    known = [run.max_regret for run in runs if run.max_regret is not None]
    return f"{np.mean(known):.4f}" if known else "-"
