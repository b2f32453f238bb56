"""The networks that map a game to a player's mixed strategy."""

from collections.abc import Callable
from typing import Any

import flax.linen as nn
import jax
import jax.numpy as jnp

from nngames.errors import check_name
from nngames.games.arrays import Array, GameBatch
from nngames.players.inputs import INPUTS
from nngames.players.layers import ACTIVATIONS, DTYPES, NetworkSettings, dense
from nngames.players.rounds import Rounds


def mlp(x: Array, n_actions: int, settings: NetworkSettings) -> Array:
    """The paper's fully connected network, from one game's features to logits."""
    for _ in range(settings.depth):
        x = ACTIVATIONS[settings.activation](dense(x, settings.width, settings.dtype))
    return dense(x, n_actions)


# An entry is a function like `mlp`, or a module like `Rounds` that plays whole games of any shape.
NETWORKS: dict[str, Callable[..., Any]] = {"mlp": mlp, "rounds": Rounds}


class FirstPlayerLogits(nn.Module):
    """The logits of the first player's actions in one game, from an entry like `mlp`."""

    settings: NetworkSettings

    @nn.compact
    def __call__(self, game: GameBatch) -> Array:
        n = game.actions[0]
        features, outputs = INPUTS[self.settings.input](game)
        logits = NETWORKS[self.settings.name](features, n, self.settings)
        if outputs is None:
            return logits
        shared = jax.nn.logsumexp(jnp.broadcast_to(logits, (n, n)), axis=-1, where=outputs)
        return shared - jnp.log(outputs.sum(-1, dtype=jnp.float32))


def check_names(settings: NetworkSettings) -> None:
    check_name("network.name", settings.name, NETWORKS)
    check_name("network.activation", settings.activation, ACTIVATIONS)
    check_name("network.input", settings.input, INPUTS)
    check_name("network.dtype", settings.dtype, DTYPES)


def ignores_scale(settings: NetworkSettings) -> bool:
    """Whether the network sees only the strategic part of the payoffs."""
    return NETWORKS[settings.name] is Rounds or settings.input in ("canonical", "shortfalls")
