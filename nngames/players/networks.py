"""The networks that map a player's view of a game to a mixed strategy."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import chex
import flax.linen as nn
import jax
import jax.numpy as jnp

from nngames.errors import check_name
from nngames.games.arrays import Array
from nngames.players.inputs import INPUTS

Params = Any  # A nested dict of arrays.

ACTIVATIONS = {"relu": nn.relu, "silu": nn.silu, "gelu": nn.gelu, "tanh": nn.tanh}
DTYPES = ("float32", "bfloat16")


@dataclasses.dataclass(frozen=True)
class NetworkSettings:
    """The `network` section of a config. The defaults are the paper's for 2×2 games."""

    name: str = "mlp"
    depth: int = 8  # Hidden layers.
    width: int = 256
    col_depth: int = 0  # The column player's, where it differs; 0 means the same.
    col_width: int = 0
    activation: str = "relu"
    input: str = "raw"
    shared: bool = False  # One network plays both roles.
    dtype: str = "float32"  # Of the hidden layers' arithmetic. Weights stay float32.

    def for_each_network(self) -> tuple["NetworkSettings", ...]:
        """The settings of the row and the column network, or of the one that they share."""
        row = dataclasses.replace(self, col_depth=0, col_width=0)
        depth, width = self.col_depth or self.depth, self.col_width or self.width
        return (row,) if self.shared else (row, dataclasses.replace(row, depth=depth, width=width))

    def check_names(self) -> None:
        check_name("network.name", self.name, NETWORKS)
        check_name("network.activation", self.activation, ACTIVATIONS)
        check_name("network.input", self.input, INPUTS)
        check_name("network.dtype", self.dtype, DTYPES)


def dense(x: Array, features: int, dtype: str = "float32") -> Array:
    """A linear layer whose weights and biases start uniform in ±1/√fan-in.

    The paper's learning rate of 0.5 depends on this choice: He-normal weights collapse to constant
    play, and Flax's default stalls on 3×3 games.
    """
    bound = 1 / math.sqrt(x.shape[-1])

    def init(key: Array, shape: tuple[int, ...], dtype: Any) -> Array:
        return jax.random.uniform(key, shape, dtype, -bound, bound)

    precision = jax.lax.Precision.HIGHEST if dtype == "float32" else None
    return nn.Dense(features, dtype=dtype, precision=precision, kernel_init=init, bias_init=init)(x)


def mlp(x: Array, n_actions: int, settings: NetworkSettings) -> Array:
    """The paper's fully connected network, from one game's features to logits."""
    for _ in range(settings.depth):
        x = ACTIVATIONS[settings.activation](dense(x, settings.width, settings.dtype))
    return dense(x, n_actions)


NETWORKS: dict[str, Callable[[Array, int, NetworkSettings], Array]] = {"mlp": mlp}


class Network(nn.Module):
    """One player: from its view `[2, n, n]` of one game to the logits of its actions."""

    settings: NetworkSettings

    @nn.compact
    def __call__(self, view: Array) -> Array:
        n = view.shape[-1]
        chex.assert_shape(view, (2, n, n))
        features, outputs = INPUTS[self.settings.input](view)
        logits = NETWORKS[self.settings.name](features, n, self.settings)
        if outputs is None:
            return logits
        shared = jax.nn.logsumexp(jnp.broadcast_to(logits, (n, n)), axis=-1, where=outputs)
        return shared - jnp.log(outputs.sum(-1, dtype=jnp.float32))


def init_params(settings: NetworkSettings, n_actions: int, key: Array) -> Params:
    """Fresh weights for one network."""
    return Network(settings).init(key, jnp.zeros((2, n_actions, n_actions), jnp.float32))["params"]


def param_shapes(settings: NetworkSettings, n_actions: int) -> Params:
    """The shapes of one network's weights, found without allocating them."""
    return jax.eval_shape(lambda: init_params(settings, n_actions, jax.random.key(0)))


def count_params(params: Params) -> int:
    return sum(math.prod(leaf.shape) for leaf in jax.tree.leaves(params))


def logits(settings: NetworkSettings, params: Params, views: Array) -> Array:
    """One network's logits `[games, n]` for `views [games, 2, n, n]`."""
    return jax.vmap(lambda view: Network(settings).apply({"params": params}, view))(views)
