"""Refuses impossible settings before anything is compiled or written."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jax
import psutil

from nngames.errors import InputError, check_name
from nngames.games.sampling import SAMPLERS
from nngames.players.networks import count_params, param_shapes
from nngames.training.losses import LOSSES, OPPONENTS
from nngames.training.optimizers import OPTIMIZERS, SCHEDULES
from nngames.training.settings import Settings

_INT32 = 2**31 - 1
_BOUNDS = {
    "seed": (0, 2**32 - 1),
    "n_actions": (2, 1000),
    "steps": (1, _INT32),
    "batch_size": (1, _INT32),
    "checkpoint_every": (1, math.inf),
    "validation_games": (1, _INT32),
    "network.depth": (1, 256),
    "network.width": (1, _INT32),
    "network.col_depth": (0, 256),
    "network.col_width": (0, _INT32),
    "loss.entropy": (0, math.inf),
    "loss.final_entropy": (0, math.inf),
    "optimizer.learning_rate": (0, math.inf),
    "optimizer.decay": (0, 1),
    "optimizer.warmup_steps": (0, _INT32),
    "optimizer.momentum": (0, 0.9999),
    "optimizer.average": (0, 1),
}
_ABOVE_ZERO = ("optimizer.learning_rate", "optimizer.decay")


def check_settings(settings: Settings) -> None:
    """Raises an `InputError` that names the first unusable field."""
    fields, network, loss = settings.fields(), settings.network, settings.loss
    for name, (low, high) in _BOUNDS.items():
        value, strict = fields[name], name in _ABOVE_ZERO
        if not low <= value <= high or (strict and value == 0):
            limit = f" and at most {high}" if value > high else ""
            floor = "above" if strict else "at least"
            raise InputError(f"{name} must be {floor} {low}{limit}, not {value}.")

    network.check_names()
    check_name("sampler", settings.sampler, SAMPLERS)
    check_name("loss.name", loss.name, LOSSES)
    check_name("loss.opponent", loss.opponent, OPPONENTS)
    check_name("optimizer.name", settings.optimizer.name, OPTIMIZERS)
    check_name("optimizer.schedule", settings.optimizer.schedule, SCHEDULES)
    if network.shared and (network.col_depth or network.col_width):
        raise InputError(
            "network.shared uses one network for both players. "
            "Set network.col_depth and network.col_width to 0, or network.shared to False."
        )
    if loss.joint and loss.opponent == "realised":
        raise InputError(
            "No gradient flows through a realised action. "
            "Set loss.joint to False or loss.opponent to mixed."
        )

    n = settings.n_actions
    games = jax.eval_shape(lambda: SAMPLERS[settings.sampler](jax.random.key(0), 1, n))
    if games.shape != (1, 2, n, n):
        raise InputError(
            f"The sampler {settings.sampler} must return [count, 2, n_actions, n_actions]. "
            f"For one game it gave {list(games.shape)}."
        )


def n_params(settings: Settings) -> tuple[int, int]:
    """The number of weights that the row and the column player use."""
    each, n = settings.network.for_each_network(), settings.n_actions
    return count_params(param_shapes(each[0], n)), count_params(param_shapes(each[-1], n))


def step_flops(settings: Settings) -> float:
    """The usual estimate of one update's work: 6 × parameters × games, over both players."""
    return 6.0 * sum(n_params(settings)) * settings.batch_size


def check_memory(settings: Settings, n_runs: int, devices: Sequence[Any]) -> None:
    """Raises if a low estimate of the memory that training needs is more than there is."""
    each = settings.network.for_each_network()
    copies = 2 + 2 * (settings.optimizer.name != "sgd") + (settings.optimizer.average > 0)
    weights = 4 * n_runs * sum(n_params(settings)[: len(each)])
    game = 4 * 8 * settings.n_actions**2
    hidden = 4 * sum((s.depth + 1) * s.width for s in (each[0], each[-1]))
    batch = n_runs * settings.batch_size * (game + hidden)

    on_host = 2 * (copies - 1) * weights + settings.validation_games * game
    on_devices = copies * weights + batch
    demands: list[tuple[float, float]] = [(on_host + on_devices, _host_memory())]
    if devices[0].platform != "cpu":
        limit = (jax.local_devices()[0].memory_stats() or {}).get("bytes_limit", math.inf)
        demands = [(on_host, _host_memory()), (on_devices / len(devices), limit)]
    for needed, available in demands:
        if needed > available:
            raise InputError(
                f"Training needs at least {needed / 1e9:,.1f} GB of memory, and there are "
                f"{available / 1e9:,.1f} GB. Lower network.width, network.depth, batch_size, "
                "validation_games or n_actions, or train fewer runs at once."
            )


def _host_memory() -> int:
    total = psutil.virtual_memory().total
    container_limit = Path("/sys/fs/cgroup/memory.max")
    limit = container_limit.read_text().strip() if container_limit.exists() else ""
    return min(total, int(limit)) if limit.isdecimal() else total
