"""What training costs, in weights, FLOPs and memory, known from its settings alone."""

import math
from collections.abc import Sequence
from typing import Any

import jax

from nngames import machine
from nngames.errors import InputError
from nngames.games.shapes import Shape
from nngames.players.networks import count_params, param_shapes, plays_any_shape
from nngames.players.rounds import forward_flops
from nngames.training.settings import Settings


def _each_network(settings: Settings) -> list[int]:
    return [count_params(one) for one in param_shapes(settings.network, settings.game_shapes)]


def n_params(settings: Settings) -> tuple[int, ...]:
    """The number of weights that each player uses."""
    each = _each_network(settings)
    return tuple(each[i % len(each)] for i in range(max(map(len, settings.turns))))


def step_flops(settings: Settings) -> float:
    """One update's work, as a mean over the shapes.

    A forward pass costs 2 FLOPs each time that a weight is used, and a backward pass twice that.
    For an MLP this is the usual 6 × parameters × games. The anchor adds a forward pass.
    """
    network = settings.network
    if plays_any_shape(network):
        forward = sum(_passes(settings, s) * forward_flops(network, s) for s in settings.turns)
        forward /= len(settings.turns)
    else:
        forward = 2.0 * sum(n_params(settings))
    return (3 + (settings.loss.anchor > 0)) * forward * settings.batch_size


def _passes(settings: Settings, shape: Shape) -> int:
    return 1 if settings.network.shared else len(shape)


def _activations(settings: Settings, shape: Shape) -> int:
    """The numbers that the backward pass keeps for one game."""
    network = settings.network
    each = network.for_each_network(len(shape))
    layers = sum((s.depth + 1) * s.width for s in each * (len(shape) // len(each)))
    return layers * network.rounds * sum(shape) if plays_any_shape(network) else layers


def check_memory(settings: Settings, n_runs: int, devices: Sequence[Any]) -> None:
    """Raises if a low estimate of the memory that training needs is more than there is."""
    copies = 2 + 2 * (settings.optimizer.name != "sgd")
    copies += (settings.optimizer.average > 0) + (settings.loss.anchor > 0)
    weights = 4 * n_runs * sum(_each_network(settings))
    game = 4 * max(2 * len(shape) ** 2 * math.prod(shape) for shape in settings.turns)
    hidden = 4 * max(_activations(settings, shape) for shape in settings.turns)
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
                "validation_games or the games' size, or train fewer runs at once."
            )
