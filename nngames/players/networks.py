"""The networks that map a game to a player's mixed strategy."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import flax.linen as nn
import jax
import jax.numpy as jnp

from nngames.errors import check_name
from nngames.games.arrays import Array, GameBatch
from nngames.games.shapes import Shape, rotated
from nngames.players.inputs import INPUTS
from nngames.players.layers import ACTIVATIONS, DTYPES, NetworkSettings, dense
from nngames.players.rounds import Rounds

Params = Any  # A nested dict of arrays.


def mlp(x: Array, n_actions: int, settings: NetworkSettings) -> Array:
    """The paper's fully connected network, from one game's features to logits."""
    for _ in range(settings.depth):
        x = ACTIVATIONS[settings.activation](dense(x, settings.width, settings.dtype))
    return dense(x, n_actions)


# An entry is a function like `mlp`, or a module like `Rounds` that plays whole games of any shape.
NETWORKS: dict[str, Callable[..., Any]] = {"mlp": mlp, "rounds": Rounds}


class OneShape(nn.Module):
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


def plays_any_shape(settings: NetworkSettings) -> bool:
    entry = NETWORKS[settings.name]
    return isinstance(entry, type) and issubclass(entry, nn.Module)


def ignores_scale(settings: NetworkSettings) -> bool:
    """Whether the network sees only the strategic part of the payoffs."""
    return NETWORKS[settings.name] is Rounds or settings.input in ("canonical", "shortfalls")


def seats(
    settings: NetworkSettings, shapes: Sequence[Shape]
) -> list[tuple[NetworkSettings, Shape]]:
    """For each network of a run, its settings and the shape of a game in which it is first."""
    each = settings.for_each_network(max(map(len, shapes)))
    if plays_any_shape(settings):
        return [(network, (2, 2)) for network in each]
    return [(network, rotated(shapes[0], i)) for i, network in enumerate(each)]


def init_params(settings: NetworkSettings, shape: Shape, key: jax.Array) -> Params:
    """Fresh weights for one network."""
    game = GameBatch(jnp.zeros((len(shape), *shape), jnp.float32), len(shape))
    if plays_any_shape(settings):
        return NETWORKS[settings.name](settings).init(key, game[None])["params"]
    return OneShape(settings).init(key, game)["params"]


@functools.lru_cache(maxsize=32)
def param_shapes(settings: NetworkSettings, shapes: tuple[Shape, ...]) -> tuple[Params, ...]:
    """The shapes of each network's weights, found without allocating them."""
    return jax.eval_shape(
        lambda: tuple(init_params(*seat, jax.random.key(0)) for seat in seats(settings, shapes))
    )


def count_params(params: Params) -> int:
    return sum(math.prod(leaf.shape) for leaf in jax.tree.leaves(params))


def all_logits(settings: NetworkSettings, params: Params, games: GameBatch) -> tuple[Array, ...]:
    """Every player's logits `[count, actions]`, from one pass of a network for any shape."""
    return NETWORKS[settings.name](settings).apply({"params": params}, games)


def logits(settings: NetworkSettings, params: Params, games: GameBatch) -> Array:
    """The first player's logits `[count, actions]`."""
    if plays_any_shape(settings):
        return all_logits(settings, params, games)[0]
    apply: Any = jax.vmap(OneShape(settings).apply, in_axes=(None, 0))
    return apply({"params": params}, games)
