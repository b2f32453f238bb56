"""The networks that map a game to a player's mixed strategy."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import flax.linen as nn
import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, GameBatch
from nngames.messages.errors import InputError, check_name
from nngames.players.inputs import INPUTS
from nngames.players.layers import ACTIVATIONS, DTYPES, NetworkSettings, dense
from nngames.players.rounds import Rounds
from nngames.plugins.extra import with_extra

T = TypeVar("T")

_OUTPUT_GAIN = 4  # Nearly pure play needs large logits, which small weights are slow to give.


def mlp(x: Array, n_actions: int, settings: NetworkSettings) -> Array:
    """The paper's fully connected network, from one game's features to logits."""
    x = x.ravel()
    for _ in range(settings.depth):
        x = ACTIVATIONS[settings.activation](dense(x, settings.width, settings.dtype))
    return dense(x, n_actions)


def exchangeable(x: Array, n_actions: int, settings: NetworkSettings) -> Array:
    """A residual MLP whose weights are shared between actions, as by Hartford et al. (2018).

    Each cell of the game has its own units. A layer sees a cell's units and, for each player, their
    mean over the cells in which that player acts alike: for two players, the row and the column.
    """
    layer = functools.partial(dense, features=settings.width, dtype=settings.dtype)
    players = range(x.ndim - 1)
    others = [tuple(j for j in players if j != i) for i in players]
    x = layer(x)
    for _ in range(settings.depth):
        hidden = layer(x) + sum(layer(x.mean(axes, keepdims=True)) for axes in others)
        x = x + layer(ACTIVATIONS[settings.activation](hidden))
    return _OUTPUT_GAIN * dense(x.mean(others[0]), 1)[:, 0]


# An entry is a function like `mlp`, or a module like `Rounds` that plays whole games of any shape.
NETWORKS: dict[str, Callable[..., Any]] = {
    "mlp": mlp,
    "exchangeable": exchangeable,
    "rounds": Rounds,
}


def find_network(settings: NetworkSettings) -> Callable[..., Any]:
    """The entry of `NETWORKS`, with the fields of `extra` that it takes."""
    entry = NETWORKS[settings.name]
    return with_extra(entry, 1 if isinstance(entry, type) else 3, settings.extra)


def jit_for_each_network(**options: Any) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """`jax.jit`, for a function whose first argument is a network's settings.

    The settings hold only the network's name, and a notebook may give that name to a new function.
    So each entry of `NETWORKS` gets its own compiled programs.
    """

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        jitted = functools.cache(lambda entry: jax.jit(functools.partial(function), **options))

        @functools.wraps(function)
        def call(network: NetworkSettings, *arguments: Any) -> T:
            return jitted(NETWORKS[network.name])(network, *arguments)

        return call

    return decorate


class FirstPlayerLogits(nn.Module):
    """The logits of the first player's actions in one game, from an entry like `mlp`."""

    settings: NetworkSettings

    @nn.compact
    def __call__(self, game: GameBatch) -> Array:
        n = game.actions[0]
        features, mask = INPUTS[self.settings.input](game)
        # A player may never move in a tree, and a checkpoint can hold no empty layer.
        outputs = find_network(self.settings)(features, max(n, 1), self.settings)
        return action_logits(n, outputs, mask)


def action_logits(n: int, outputs: Array, mask: Array | None) -> Array:
    """The logits of `n` actions, from a network's outputs and its encoder's mask of them."""
    if not n:
        return outputs[:0]
    if mask is None:
        return outputs
    shared = jax.nn.logsumexp(jnp.broadcast_to(outputs, (n, n)), axis=-1, where=mask)
    return shared - jnp.log(mask.sum(-1, dtype=jnp.float32))


def check_names(settings: NetworkSettings) -> None:
    try:
        check_name("network.name", settings.name, NETWORKS)
    except InputError as error:
        raise InputError(f"{error} For one of your own, give its file as --config.") from None
    check_name("network.activation", settings.activation, ACTIVATIONS)
    check_name("network.input", settings.input, INPUTS)
    check_name("network.dtype", settings.dtype, DTYPES)
    if settings.name == "exchangeable" and settings.input != "cells":
        raise InputError(
            f"network.name=exchangeable needs network.input=cells, not {settings.input}."
        )


def ignores_scale(settings: NetworkSettings) -> bool:
    """Whether the network sees only the strategic part of the payoffs."""
    reduced = settings.input in ("canonical", "shortfalls", "cells")
    return reduced or NETWORKS[settings.name] is Rounds


def ignores_order(settings: NetworkSettings) -> bool:
    """Whether reordering a game's actions only reorders the network's play."""
    is_sorted = settings.input in ("canonical", "shortfalls", "unscaled")
    return is_sorted or NETWORKS[settings.name] in (Rounds, exchangeable)
