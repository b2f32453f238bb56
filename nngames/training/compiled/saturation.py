"""Leaves out of the backward pass the games whose gradient rounding would lose.

In a game with a strict pure equilibrium, a trained network's softmax saturates, and the gradient is
far too small to change a float32 sum that also holds the batch's largest. Most games are like that.
Unlike Selective-Backprop (Jiang et al. 2019), this drops no game that counts.
"""

import functools
import math
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
from jax.custom_batching import custom_vmap
from jaxtyping import Float

from nngames.games.arrays import Array, Batch
from nngames.players.architectures import OneShape, Params
from nngames.players.inputs import INPUTS
from nngames.players.layers import ACTIVATIONS
from nngames.players.networks import NETWORKS, action_logits, mlp
from nngames.plugins.extra import is_users
from nngames.system import backend
from nngames.training.cost import step_flops
from nngames.training.rules import RULES
from nngames.training.settings import Settings

Cotangents: TypeAlias = Float[Array, "games outputs"]

_ROUNDING = 2.0**-24  # Of float32, as a share of a number.
# A compiled program has fixed shapes, so the backward pass comes in these shares of the batch.
_CAPACITIES = (3 / 16, 4 / 16, 5 / 16, 6 / 16, 8 / 16, 11 / 16, 1)
# With less than these, or with more games than units, a step that skips nothing would be slower.
_LEAST_WIDTH, _LEAST_DEPTH, _LEAST_BATCH = 128, 4, 64
# A new network has nothing to skip. After this much work, compiling again costs under 5% of it.
_FLOPS_BEFORE_SKIPPING = 2e13

_dot = functools.partial(jnp.dot, precision="highest")


def first_skipping_step(settings: Settings, device: jax.Device) -> float:
    """The step from which a run skips, or infinity. No stop or restart can change it."""
    network, loss = settings.network, settings.loss
    is_mlp = NETWORKS[network.name] is mlp and network.dtype == "float32"
    is_large = settings.batch_size >= _LEAST_BATCH and all(
        each.width >= max(_LEAST_WIDTH, settings.batch_size) and each.depth >= _LEAST_DEPTH
        for each in network.for_each_network()
    )
    saturates = not (loss.has_entropy or loss.anchor)
    # Adam and Muon rescale the gradient, and could make a tiny part of it count.
    is_exact = settings.optimizer.name == "sgd"
    is_exact &= not is_users(RULES[settings.optimizer.rule])  # It may differentiate twice.
    # An accelerator's time goes into launching kernels, which fewer games would not shorten.
    pays = not backend.is_accelerator(device) and is_large and saturates
    if not (settings.skip_saturated and is_mlp and is_exact and pays):
        return math.inf
    return 0 if settings.init else math.ceil(_FLOPS_BEFORE_SKIPPING / step_flops(settings))


def games_that_count(cotangents: Cotangents) -> tuple[Array, Array]:
    """The games from the largest gradient down, and how many of them count.

    `cotangents` is the gradient at a network's outputs. The games that do not count,
    all added up, are within the rounding of the largest. A NaN counts.
    """
    sizes = jnp.abs(cotangents).max(-1)
    rising = jnp.argsort(sizes)
    lost = jnp.cumsum(sizes[rising]) <= _ROUNDING * sizes.max()
    return rising[::-1], len(sizes) - lost.sum()


class SkippingMlp(OneShape):
    """The network `mlp`, with a backward pass over only the games that count."""

    def logits(self, params: Params, games: Batch) -> Array:
        encode: Any = jax.vmap(INPUTS[self.settings.input])
        features, mask = encode(games)
        outputs = _mlp(self.settings.activation, params, features.reshape(len(games), -1))
        return jax.vmap(functools.partial(action_logits, games.actions[0]))(outputs, mask)


@functools.partial(jax.custom_vjp, nondiff_argnums=(0,))
def _mlp(activation: str, params: Params, features: Array) -> Array:
    return _forward(activation, params, features)[0]


def _forward(activation: str, params: Params, features: Array) -> tuple[Array, Any]:
    """The outputs, and what `_backward` needs. Products are kept before their bias, at no cost."""
    *hidden, last = _layers(params)
    x, products = features, []
    for layer in hidden:
        products.append(_dot(x, layer["kernel"]))
        x = ACTIVATIONS[activation](products[-1] + layer["bias"])
    return _dot(x, last["kernel"]) + last["bias"], (params, features, products)


def _backward(activation: str, kept: Any, cotangents: Cotangents) -> tuple[Params, None]:
    """Backpropagates as many of the games as the smallest capacity that holds all that count."""
    params, *by_game = kept
    order, count = games_that_count(cotangents)

    def for_first(capacity: int) -> Params:
        chosen = order[:capacity] if capacity < len(order) else slice(None)
        arrays = jax.tree.map(lambda array: array[chosen], (*by_game, cotangents))
        return _backpropagate(activation, params, *arrays)

    capacities = sorted({math.ceil(share * len(order)) for share in _CAPACITIES})
    which = _largest_under_vmap((count > jnp.array(capacities)).sum())
    return jax.lax.switch(which, [functools.partial(for_first, c) for c in capacities]), None


_mlp.defvjp(_forward, _backward)


def _backpropagate(
    activation: str, params: Params, features: Array, products: list[Array], cotangents: Cotangents
) -> Params:
    """The gradient of the weights.

    It is written out so that arrays can be `[units, games]`. The weights are then never transposed,
    which with so few games would take as long as multiplying by them.
    """
    layers, grads, cotangents = _layers(params), {}, cotangents.T
    for i in reversed(range(len(layers))):
        if i:
            before = (products[i - 1] + layers[i - 1]["bias"]).T
            inputs, through_activation = jax.vjp(ACTIVATIONS[activation], before)
        else:
            inputs = features.T
        inputs = jax.lax.optimization_barrier(inputs)  # Or XLA would undo the transposition.
        kernel = jnp.einsum("ig,og->io", inputs, cotangents, precision="highest")
        grads[f"Dense_{i}"] = {"kernel": kernel, "bias": cotangents.sum(1)}
        if i:
            (cotangents,) = through_activation(_dot(layers[i]["kernel"], cotangents))
    return grads


def _layers(params: Params) -> list[Params]:
    return [params[f"Dense_{i}"] for i in range(len(params))]


@custom_vmap
def _largest_under_vmap(index: Array) -> Array:
    """One index for all stacked networks. With one for each, a switch would run every branch."""
    return index


@_largest_under_vmap.def_vmap
def _(size: int, is_batched: Any, indices: Array) -> tuple[Array, bool]:
    return _largest_under_vmap(indices.max(0)), False
