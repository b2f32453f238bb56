"""What the rest of the code asks of a network, answered by its kind: for one shape or for any."""

import abc
import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import Any, ClassVar, TypeAlias

import flax.linen as nn
import jax
import jax.numpy as jnp
from jaxtyping import Float, PyTree

from nngames.games import forms
from nngames.games.arrays import Array, Batch
from nngames.games.forms import Form, form_name, most_players, moves
from nngames.games.shapes import Shape
from nngames.messages.errors import InputError
from nngames.players.layers import NetworkSettings
from nngames.players.networks import NETWORKS, FirstPlayerLogits, exchangeable, find_network
from nngames.players.rounds import forward_flops

Params: TypeAlias = dict[str, PyTree[jax.Array]]  # The weights of one network, by layer.
Networks: TypeAlias = tuple[Params, ...]  # One for each player, or one that all players share.
Logits: TypeAlias = Float[Array, "games moves"]  # Their softmax is one player's strategy.

# The size of one forward pass on a CPU, which bounds memory and keeps activations in cache.
_CHUNK_GAMES = 2048
_NARROW = 64  # Up to this width, the activation function takes longer than the matrix products.
_CHUNK_CELLS = 4096
_CHUNK_ACTIONS = 1024  # Over all games and players, for a network with a state for each action.


@dataclasses.dataclass(frozen=True)
class Architecture(abc.ABC):
    settings: NetworkSettings

    plays_any_shape: ClassVar[bool]
    unused_fields: ClassVar[tuple[str, ...]]  # Of the settings.

    @property
    def rounds(self) -> int:
        """How often trained players score strategies against a game."""
        return 0

    @abc.abstractmethod
    def check_shapes(self, shapes: Sequence[Form]) -> None:
        """Raises if these shapes cannot share one network."""

    @abc.abstractmethod
    def input_form(self, form: Form, player: int) -> Form:
        """The form of a game that fixes the sizes of this player's weights."""

    @abc.abstractmethod
    def init(self, form: Form, key: jax.Array) -> Params:
        """Fresh weights for one network."""

    @abc.abstractmethod
    def logits(self, params: Params, games: Batch) -> Logits:
        """The first player's logits `[count, actions]`, from its own network."""

    @abc.abstractmethod
    def profile_logits(self, params: Sequence[Params], games: Batch) -> tuple[Logits, ...]:
        """Every player's logits. Further players take the networks in turn again."""

    @abc.abstractmethod
    def self_play_logits(self, params: Params, views: Sequence[Batch]) -> tuple[Logits, ...]:
        """Every player's logits from one shared network, given each player's view of the games."""

    @abc.abstractmethod
    def profile_flops(self, form: Form) -> float:
        """The work of all players' forward passes over one game, in training."""

    @abc.abstractmethod
    def strategy_cost(self, shape: Shape) -> float:
        """The time of the first player's strategy, as the FLOPs of an MLP that is as slow."""

    @abc.abstractmethod
    def states_per_layer(self, shape: Shape) -> int:
        """How many copies of each layer's output the backward pass keeps for one game."""

    @abc.abstractmethod
    def games_in_cache(self, shape: Shape) -> int:
        """The games of one forward pass on a CPU."""


class OneShape(Architecture):
    """A function like `mlp`, from one game's features to the first player's logits."""

    plays_any_shape = False
    unused_fields = ("rounds", "candidates", "search_rounds")

    def check_shapes(self, shapes: Sequence[Form]) -> None:
        if len(shapes) > 1:
            raise InputError(
                f"network.name={self.settings.name} plays one shape, and shapes is "
                f"{','.join(form_name(s, 'x') for s in shapes)}. Give one shape, or start from "
                "--config=any."
            )
        if self.settings.shared and not forms.has_alike_players(shapes[0]):
            raise InputError(
                "network.shared needs equally many actions for all players, unlike "
                f"{form_name(shapes[0], 'x')}. Set it to False, or start from --config=joint_any."
            )

    def input_form(self, form: Form, player: int) -> Form:
        return forms.seen_by(form, player)

    def init(self, form: Form, key: jax.Array) -> Params:
        return FirstPlayerLogits(self.settings).init(key, _zeros(form))["params"]

    def logits(self, params: Params, games: Batch) -> Logits:
        apply: Any = jax.vmap(FirstPlayerLogits(self.settings).apply, in_axes=(None, 0))
        return apply({"params": params}, games)

    def profile_logits(self, params: Sequence[Params], games: Batch) -> tuple[Logits, ...]:
        count = len(params)
        networks = list(map(OneShape, self.settings.for_each_network(count)))
        # Alike players share one tracing. It is new in each call, since a network may be redefined.
        logits = jax.jit(functools.partial(OneShape.logits), static_argnums=0, inline=True)
        return tuple(
            logits(networks[i % count], params[i % count], games.seen_by(i))
            for i in range(games.n_players)
        )

    def self_play_logits(self, params: Params, views: Sequence[Batch]) -> tuple[Logits, ...]:
        together = views[0].with_payoffs(jnp.concatenate([view.payoffs for view in views]))
        return tuple(jnp.split(self.logits(params, together), len(views)))

    def profile_flops(self, form: Form) -> float:
        return 2.0 * sum(params_per_player(self.settings, (form,)))

    def strategy_cost(self, shape: Shape) -> float:
        return 2.0 * params_per_player(self.settings, (shape,))[0]

    def states_per_layer(self, shape: Shape) -> int:
        return 1

    def games_in_cache(self, shape: Shape) -> int:
        return _CHUNK_GAMES if self.settings.width > _NARROW else _CHUNK_GAMES // 4


class _PerCell(OneShape):
    """`exchangeable`, which uses each weight in every cell, or for every action."""

    def profile_flops(self, form: Form) -> float:
        shape = moves(form)
        networks = self.settings.for_each_network(len(shape))
        return sum(_per_cell_flops(networks[i % len(networks)], shape) for i in range(len(shape)))

    def strategy_cost(self, shape: Shape) -> float:
        """Its small products run at about a third of an MLP's speed."""
        return 3 * _per_cell_flops(self.settings, shape)

    def states_per_layer(self, shape: Shape) -> int:
        return 2 * math.prod(shape)

    def games_in_cache(self, shape: Shape) -> int:
        return max(_CHUNK_CELLS // math.prod(shape), 1)


def _per_cell_flops(settings: NetworkSettings, shape: Shape) -> float:
    cells, width = math.prod(shape), settings.width
    first = cells * (3 * len(shape) + 2) * width
    return 2.0 * (first + settings.depth * (2 * cells + sum(shape)) * (width + 1) * width)


class _AnyShape(Architecture):
    """A module like `Rounds`, from a batch of games of any shape to every player's logits."""

    plays_any_shape = True
    unused_fields = ("input",)

    @property
    def rounds(self) -> int:
        return self.settings.search_rounds or self.settings.rounds

    def check_shapes(self, shapes: Sequence[Form]) -> None:
        pass

    def input_form(self, form: Form, player: int) -> Form:
        return 2, 2

    def init(self, form: Form, key: jax.Array) -> Params:
        module = find_network(self.settings)(self.settings)
        return module.init(key, _zeros(form)[None])["params"]

    def logits(self, params: Params, games: Batch) -> Logits:
        return _all_logits(self.settings, params, games)[0]

    def profile_logits(self, params: Sequence[Params], games: Batch) -> tuple[Logits, ...]:
        networks = zip(self.settings.for_each_network(len(params)), params, strict=True)
        passes = [_all_logits(*network, games) for network in list(networks)[: games.n_players]]
        return tuple(passes[i % len(params)][i] for i in range(games.n_players))

    def self_play_logits(self, params: Params, views: Sequence[Batch]) -> tuple[Logits, ...]:
        return _all_logits(self.settings, params, views[0])

    def profile_flops(self, form: Form) -> float:
        shape = moves(form)
        return (1 if self.settings.shared else len(shape)) * forward_flops(self.settings, shape)

    def strategy_cost(self, shape: Shape) -> float:
        """Its small products run at about a quarter of an MLP's speed."""
        return 4 * forward_flops(self.settings, shape) * max(self.rounds / self.settings.rounds, 1)

    def states_per_layer(self, shape: Shape) -> int:
        return self.settings.rounds * sum(shape)

    def games_in_cache(self, shape: Shape) -> int:
        return 16 * max(_CHUNK_ACTIONS // (16 * len(shape) * max(shape)), 1)


def architecture(settings: NetworkSettings) -> Architecture:
    entry = NETWORKS[settings.name]
    if entry is exchangeable:
        return _PerCell(settings)
    is_module = isinstance(entry, type) and issubclass(entry, nn.Module)
    return _AnyShape(settings) if is_module else OneShape(settings)


def networks_of_run(
    settings: NetworkSettings, shapes: Sequence[Form]
) -> list[tuple[NetworkSettings, Form]]:
    """Each network's settings, and the form of its input."""
    networks = enumerate(settings.for_each_network(most_players(shapes)))
    return [(network, architecture(network).input_form(shapes[0], i)) for i, network in networks]


def param_shapes(
    settings: NetworkSettings, shapes: tuple[Form, ...], population: int = 1
) -> Networks:
    """The shapes of each role's weights, found without allocating them.

    In a population of more than one, each array has the members along its first axis.
    """
    alone = _param_shapes(settings, shapes, NETWORKS[settings.name])
    members = (population,) if population > 1 else ()
    return jax.tree.map(lambda x: jax.ShapeDtypeStruct(members + x.shape, x.dtype), alone)


@functools.lru_cache(maxsize=32)  # By the entry too, since a notebook may give its name another.
def _param_shapes(settings: NetworkSettings, shapes: tuple[Form, ...], _: Any) -> Networks:
    networks = networks_of_run(settings, shapes)
    return jax.eval_shape(
        lambda: tuple(architecture(n).init(shape, jax.random.key(0)) for n, shape in networks)
    )


def count_params(params: Params | Networks) -> int:
    return sum(math.prod(leaf.shape) for leaf in jax.tree.leaves(params))


def params_per_player(settings: NetworkSettings, shapes: tuple[Form, ...]) -> tuple[int, ...]:
    """The number of weights that each player uses."""
    counts = list(map(count_params, param_shapes(settings, shapes)))
    return tuple(counts[i % len(counts)] for i in range(most_players(shapes)))


def _all_logits(settings: NetworkSettings, params: Params, games: Batch) -> tuple[Logits, ...]:
    return find_network(settings)(settings).apply({"params": params}, games)


def _zeros(form: Form) -> Batch:
    return forms.with_payoffs(form, jnp.zeros(forms.payoff_shape(form), jnp.float32))
