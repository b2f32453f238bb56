"""What training costs, in weights, FLOPs and memory, known from its settings alone."""

from collections.abc import Sequence
from typing import Any

import jax

from nngames.games.forms import Form, most_players, moves, n_payoffs
from nngames.messages.errors import InputError
from nngames.players.architectures import architecture, count_params, param_shapes
from nngames.system import backend, machine
from nngames.training.settings import Settings


def step_flops(settings: Settings) -> float:
    """One update's work, as a mean over the shapes.

    A forward pass costs 2 FLOPs each time that a weight is used, and a backward pass twice that.
    For an MLP this is the usual 6 × parameters × games. The anchor adds a forward pass.
    `extragradient` takes two gradients, and `alternating` one for each network. A user's own rule
    counts as one, since its work is unknown.
    """
    forward = sum(map(architecture(settings.network).profile_flops, settings.form_cycle))
    forward /= len(settings.form_cycle)
    networks = len(settings.network.for_each_network(most_players(settings.form_cycle)))
    passes = {"extragradient": 6, "alternating": 3 * networks}.get(settings.optimizer.rule, 3)
    return (
        (passes + (settings.loss.anchor > 0)) * forward * settings.batch_size * settings.population
    )


def _activations(settings: Settings, form: Form) -> int:
    """The numbers that the backward pass keeps for one game."""
    network, n_players = settings.network, len(moves(form))
    networks = network.for_each_network(n_players)
    layers = sum((s.depth + 1) * s.width for s in networks * (n_players // len(networks)))
    return layers * architecture(network).states_per_layer(moves(form))


def check_memory(settings: Settings, n_runs: int, devices: Sequence[Any]) -> None:
    """Raises if a low estimate of the memory that training needs is more than there is."""
    n_runs *= settings.population
    copies = 2 + 2 * (settings.optimizer.name != "sgd")
    copies += (settings.optimizer.average > 0) + (settings.loss.anchor > 0)
    weights = 4 * n_runs * count_params(param_shapes(settings.network, settings.game_forms))
    game = 4 * max(2 * len(moves(form)) * n_payoffs(form) for form in settings.form_cycle)
    hidden = 4 * max(_activations(settings, form) for form in settings.form_cycle)
    batch = n_runs * settings.batch_size * (game + hidden)

    on_host = 2 * (copies - 1) * weights + settings.validation_games * game
    on_devices = copies * weights + batch
    demands: list[tuple[float, float]] = [(on_host + on_devices, machine.memory())]
    if backend.is_accelerator(devices[0]):
        limit = backend.memory_of(jax.local_devices()[0])
        demands = [(on_host, machine.memory()), (on_devices / len(devices), limit)]
    for needed, available in demands:
        if needed > available:
            raise InputError(
                f"Training needs at least {needed / 1e9:,.1f} GB of memory, and there are "
                f"{available / 1e9:,.1f} GB. Lower network.width, network.depth, batch_size, "
                "population, validation_games or the games' size, or train fewer runs at once."
            )
