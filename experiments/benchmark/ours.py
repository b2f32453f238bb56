"""Contenders that run nngames's own code paths."""

import contextlib
import functools
import itertools
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import numpy as np
from absl import flags

from experiments.cli import devices
from nngames import solvers
from nngames.games.arrays import GameBatch
from nngames.players.weights import load_shipped
from nngames.runs.checkpoints import Checkpoint
from nngames.runs.folder import RunFolder
from nngames.runs.validation import Validator
from nngames.training.compiled.program import Program, initial_state
from nngames.training.settings import Settings

Work = Callable[[int], Any]


def _program(
    config: dict[str, Any], runs: int = 1, n_devices: int = 0, players: str = "", games: str = ""
) -> Program:
    """A program on the devices that `train` would choose, at new weights or at shipped ones."""
    flags.FLAGS(["benchmark", *([f"--devices={n_devices}"] if n_devices else [])])
    devices.start()
    settings = [Settings.from_config({**config, "seed": seed}) for seed in range(runs)]
    trained = load_shipped(players) if players else None
    states = [initial_state(s, trained and trained.params) for s in settings]
    step, own = trained.step if trained else 0, np.load(games) if games else None
    return Program(settings, states, step, devices.choose(settings[0], runs), own)


def steps(config: dict[str, Any], **options: Any) -> Work:
    program = _program(config, **options)
    return lambda count: program.advance(program.step + count)


def measurements(config: dict[str, Any]) -> Work:
    """What a line of metrics costs: observing a step, fetching the state, and validating it."""
    program, validator = _program(config), Validator(Settings.from_config(config))
    return lambda count: [
        (program.observe(), validator.measure(program.states()[0])) for _ in range(count)
    ]


def checkpoints(config: dict[str, Any]) -> Work:
    settings = Settings.from_config(config)
    folder = RunFolder(Path(tempfile.mkdtemp()), settings, contextlib.ExitStack())
    state, step = initial_state(settings), itertools.count()

    def work(count: int) -> None:
        for _ in range(count):
            folder.save(Checkpoint(state._replace(step=np.array(next(step)))))

    return work


def solver(name: str, path: str) -> Work:
    """One unit of work is a pass over all the games."""
    games, solve = stored(path), concept(name)
    return lambda count: [len(jax.block_until_ready(solve(games))) for _ in range(count)]


def concept(name: str) -> Callable[[Any], Any]:
    """A solver or shipped players, perhaps with their rounds, as in `joint_any:12`."""
    name, _, rounds = name.partition(":")
    if solve := getattr(solvers, name, None):
        return functools.partial(solve, rounds=int(rounds)) if rounds else solve
    return load_shipped(name).with_rounds(int(rounds)) if rounds else load_shipped(name)


def stored(path: str) -> GameBatch:
    payoffs = np.load(path)
    return GameBatch(payoffs, payoffs.shape[1])


def matrix_product(library: str, size: int) -> Work:
    matrix = np.random.default_rng(0).random((size, size), np.float32)
    if library == "numpy":
        return lambda count: [(matrix @ matrix)[0, 0] for _ in range(count)]
    on_device = jax.device_put(matrix)
    square = jax.jit(lambda m: jax.lax.dot(m, m, precision="highest"))
    return lambda count: [square(on_device).block_until_ready().shape for _ in range(count)]
