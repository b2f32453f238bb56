"""What training costs, in weights, FLOPs and memory, known from its settings alone."""

import math
from collections.abc import Sequence
from typing import Any

import jax

from nngames import machine
from nngames.errors import InputError
from nngames.players.networks import count_params, param_shapes
from nngames.training.settings import Settings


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
    demands: list[tuple[float, float]] = [(on_host + on_devices, machine.memory())]
    if devices[0].platform != "cpu":
        limit = (jax.local_devices()[0].memory_stats() or {}).get("bytes_limit", math.inf)
        demands = [(on_host, machine.memory()), (on_devices / len(devices), limit)]
    for needed, available in demands:
        if needed > available:
            raise InputError(
                f"Training needs at least {needed / 1e9:,.1f} GB of memory, and there are "
                f"{available / 1e9:,.1f} GB. Lower network.width, network.depth, batch_size, "
                "validation_games or n_actions, or train fewer runs at once."
            )
