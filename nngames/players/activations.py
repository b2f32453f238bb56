"""Records the outputs of a network's hidden layers while it plays."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeAlias

import flax.linen as nn
import jax
from jaxtyping import Float

from nngames.games.arrays import Array, Batch
from nngames.messages.errors import InputError
from nngames.players.architectures import Networks, Params, architecture
from nngames.players.layers import NetworkSettings
from nngames.players.networks import NETWORKS, FirstPlayerLogits, exchangeable, find_network

Activations: TypeAlias = Float[Array, "... units"]


def hidden_outputs(
    settings: NetworkSettings, params: Networks, games: Batch
) -> tuple[list[Activations], ...]:
    """For each player, the output `[games, ..., units]` of each of its hidden layers."""
    networks = list(zip(settings.for_each_network(len(params)), params, strict=True))
    record = _round_states if architecture(settings).plays_any_shape else _layer_inputs
    return tuple(record(*networks[i % len(networks)], games, i) for i in range(games.n_players))


def _layer_inputs(
    settings: NetworkSettings, params: Params, games: Batch, player: int
) -> list[Activations]:
    """A hidden layer's output, after its activation function, is the next layer's input."""

    def in_one_game(game: Batch) -> list[Activations]:
        inputs = []

        def record(call: Callable[..., Any], args: Any, kwargs: Any, context: Any) -> Any:
            if context.method_name == "__call__" and len(context.module.path) == 1:
                inputs.append(jax.tree.leaves((args, kwargs))[0])
            return call(*args, **kwargs)

        with nn.intercept_methods(record):
            FirstPlayerLogits(settings).apply({"params": params}, game)
        return inputs

    inputs = jax.vmap(in_one_game)(games.seen_by(player))
    # In a block of `exchangeable`, one layer and one more for each player feed the hidden units.
    stride = games.n_players + 2 if NETWORKS[settings.name] is exchangeable else 1
    return inputs[stride::stride]


def _round_states(
    settings: NetworkSettings, params: Params, games: Batch, player: int
) -> list[Activations]:
    rounds = architecture(settings).rounds
    module = find_network(settings)(dataclasses.replace(settings.in_training(), rounds=rounds))
    _, recorded = module.apply({"params": params}, games, mutable="intermediates")
    if not (states := recorded.get("intermediates", {}).get("states")):
        raise InputError(
            f"The network {settings.name} records no activations. Sow them under the name "
            "`states`, as nngames/players/rounds.py does."
        )
    return list(states[0][player])
