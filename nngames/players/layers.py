"""The settings of a network, and the parts that all networks share."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import flax.linen as nn
import jax
from jaxtyping import Float

from nngames.games.arrays import Array
from nngames.plugins.extra import Extra

ACTIVATIONS: dict[str, Callable[..., Any]] = {
    "relu": nn.relu,
    "silu": nn.silu,
    "gelu": nn.gelu,
    "tanh": nn.tanh,
}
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
    shared: bool = False  # One network plays all roles.
    dtype: str = "float32"  # Of the hidden layers' arithmetic. Weights stay float32.
    noise: float = 0.0  # The deviation of the noise in each player's copy of a training game.
    rounds: int = 8  # This field and the next two are for the network `rounds`.
    candidates: int = 4
    search_rounds: int = 0  # After training, play the best candidate of this many rounds.
    extra: Extra = dataclasses.field(default=(), repr=False)  # The config's, and no field itself.

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "extra"}

    def for_each_network(self, n_players: int = 2) -> tuple["NetworkSettings", ...]:
        """The settings of each player's network, or of the one that they share."""
        first = dataclasses.replace(self, col_depth=0, col_width=0)
        depth, width = self.col_depth or self.depth, self.col_width or self.width
        other = dataclasses.replace(first, depth=depth, width=width)
        return (first,) if self.shared else (first, *[other] * (n_players - 1))

    def in_training(self) -> "NetworkSettings":
        """The same network without its search, which only trained players make."""
        return dataclasses.replace(self, search_rounds=0)


def fan_in_uniform(fan_in: int) -> Callable[..., jax.Array]:
    """Starts weights and biases uniform in ±1/√fan-in.

    The paper's learning rate of 0.5 depends on this choice: He-normal weights collapse to constant
    play, and Flax's default stalls on 3×3 games.
    """
    bound = 1 / math.sqrt(fan_in)

    def init(key: jax.Array, shape: tuple[int, ...], dtype: Any = "float32") -> jax.Array:
        return jax.random.uniform(key, shape, dtype, -bound, bound)

    return init


def precision(dtype: str) -> jax.lax.Precision | None:
    """Accelerators round float32 products unless told not to."""
    return jax.lax.Precision.HIGHEST if dtype == "float32" else None


def dense(
    x: Float[Array, "*batch inputs"], features: int, dtype: str = "float32"
) -> Float[Array, "*batch features"]:
    """A Flax linear layer whose weights and biases start uniform in ±1/√fan-in.

    Call it inside a function that is entered in `NETWORKS`.

    Args:
        x: Inputs `[..., inputs]`.
        features: The number of outputs.
        dtype: That of the arithmetic, "float32" or "bfloat16". The weights stay float32.

    Returns:
        Outputs `[..., features]`.
    """
    init = fan_in_uniform(x.shape[-1])
    return nn.Dense(
        features, dtype=dtype, precision=precision(dtype), kernel_init=init, bias_init=init
    )(jax.numpy.asarray(x))
