"""The compiled forward passes of trained networks, in chunks that bound their memory."""

import math
from collections.abc import Callable
from typing import TypeAlias

import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, Batch, Strategies, make_profile
from nngames.games.forms import information_sets
from nngames.players.activations import Activations, hidden_outputs
from nngames.players.architectures import Networks, architecture
from nngames.players.layers import NetworkSettings
from nngames.players.networks import jit_for_each_network
from nngames.system.chunks import chunk_size

Normalise: TypeAlias = Callable[[Batch], Batch] | None

_CHUNK_PAYOFFS = 2**22  # Bounds the memory of one forward pass on a CPU.


@jit_for_each_network(static_argnums=(0, 3))
def play(
    network: NetworkSettings, params: Networks, games: Batch, normalise: Normalise = None
) -> Strategies:
    """The networks' strategies in `games`. Further players take the networks in turn again."""
    flat = games.flat().payoffs.astype(jnp.float32)

    def play_chunk(payoffs: Array) -> list[Array]:
        chunk = games.with_payoffs(payoffs)
        chunk = normalise(chunk) if normalise else chunk
        logits = architecture(network).profile_logits(params, chunk)
        return [
            information_sets(games.form, i).map(jax.nn.softmax, x) for i, x in enumerate(logits)
        ]

    size = _chunk_size(network, games)
    if len(flat) <= size:
        strategies = play_chunk(flat)
    else:
        padded = jnp.pad(flat, [(0, -len(flat) % size)] + [(0, 0)] * (flat.ndim - 1))
        # Under `grad`, a chunk's activations are computed again rather than kept.
        chunks = jax.lax.map(jax.checkpoint(play_chunk), padded.reshape(-1, size, *flat.shape[1:]))
        strategies = [x.reshape(len(padded), x.shape[-1])[: len(flat)] for x in chunks]
    return make_profile(x.reshape(*games.batch_shape, x.shape[-1]) for x in strategies)


def _chunk_size(network: NetworkSettings, games: Batch) -> int:
    kind, payoffs = architecture(network), math.prod(games.game_shape)
    width = max(each.width for each in network.for_each_network(games.n_players))
    floats = 2 * games.n_players * (kind.states_per_layer(games.actions) * width + payoffs)
    on_cpu = min(kind.games_in_cache(games.actions), _CHUNK_PAYOFFS // payoffs)
    return chunk_size(floats, max(on_cpu, 1))


@jit_for_each_network(static_argnums=(0, 3))
def first_strategy(
    network: NetworkSettings, params: Networks, games: Batch, normalise: Normalise
) -> Array:
    return play(network, params, games, normalise)[0]


@jit_for_each_network(static_argnums=(0, 3))
def activations(
    network: NetworkSettings, params: Networks, games: Batch, normalise: Normalise
) -> tuple[list[Activations], ...]:
    flat = games.with_payoffs(games.flat().payoffs.astype(jnp.float32))
    outputs = hidden_outputs(network, params, normalise(flat) if normalise else flat)
    return jax.tree.map(lambda x: x.reshape(*games.batch_shape, *x.shape[1:]), outputs)
