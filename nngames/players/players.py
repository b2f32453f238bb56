"""Trained networks as a function from games to profiles."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, Batch, Strategies, from_own_first, make_profile, view
from nngames.games.coercion import as_any_batch, without_offset
from nngames.games.dimensions import Strategy
from nngames.games.forms import Form, form_name, information_sets
from nngames.games.shapes import Shape, whole_number
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.games.transforms import in_papers_space, in_unit_range, stable_strategic_part
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError
from nngames.players import networks
from nngames.players.activations import Activations, hidden_outputs
from nngames.players.architectures import Networks, architecture, count_params
from nngames.players.layers import NetworkSettings
from nngames.players.networks import jit_for_each_network
from nngames.players.provenance import Provenance, has_normalised_games
from nngames.system import storage
from nngames.system.chunks import chunk_size

_HowToPlay = tuple[int, NetworkSettings, tuple[Shape, ...], TreeForm | None, bool | None]

MOST_ROUNDS = 100_000
_CHUNK_PAYOFFS = 2**22  # Bounds the memory of one forward pass on a CPU.


@jax.tree_util.register_pytree_with_keys_class
@dataclasses.dataclass(frozen=True, eq=False)
class Players:
    """Trained networks. Call them with games to get a profile, under `jit`, `vmap` and `grad` too.

    Players that only ever met normalised games normalise every game before they play it, so its
    units do not matter. All others see the payoffs as they are given.

    They are a pytree whose leaves are the weights, so `jax.tree.map`, `jit` and `grad` take them.
    `config`, `step`, `curve` and `provenance` are their *history*, which `train` and `load` attach.
    Players that are made from other weights, by JAX or by `dataclasses.replace`, have none.

    Attributes:
        n_actions: The first player's, in the first of `shapes`.
        network: The `network` section of their config.
        params: The weights of each player's network, or of the one that all share.
        config: The config that trained them. It is empty if they have no history.
        step: The updates made so far, or 0 if they have no history.
        shapes: The shapes of the games in training. For trees, the strategies' lengths.
        form: That of their trees, or `None` if they play matrix games.
        curve: Their learning curve: the lines of their run's metrics so far, without the times.
        normalises: Whether they normalise games. By default `config` tells, and if that is empty,
            they do not.
        provenance: What decided their weights besides `config`.

    Example:
        >>> halved = jax.tree.map(lambda weights: weights / 2, nngames.load("2x2"))
        >>> halved.shapes, halved.config
        (((2, 2),), {})
    """

    n_actions: int
    network: NetworkSettings
    params: Networks = dataclasses.field(repr=False)
    config: dict[str, Any] = dataclasses.field(default_factory=dict, repr=False)
    step: int = 0
    shapes: tuple[Shape, ...] = ()
    form: TreeForm | None = None
    curve: tuple[dict[str, Any], ...] = dataclasses.field(default=(), repr=False)
    normalises: bool | None = None
    provenance: Provenance = dataclasses.field(default_factory=Provenance, repr=False)
    # The weights and the config that came together. `dataclasses.replace` passes them on.
    _made_with: tuple[Networks, dict[str, Any]] | None = dataclasses.field(default=None, repr=False)

    def __post_init__(self) -> None:
        fields = vars(self)  # The way to finish a frozen dataclass.
        fields["shapes"] = self.shapes or ((self.n_actions, self.n_actions),)
        if self.normalises is None:
            name = self.config.get("sampler", "uniform")
            normalises = self.config and has_normalised_games(name, self.network, self.forms)
            fields["normalises"] = bool(normalises)
        params, config = self._made_with or (self.params, self.config)
        if self.params is not params and self.config is config:
            fields.update(config={}, step=0, curve=(), provenance=Provenance())
        fields["_made_with"] = self.params, self.config

    def tree_flatten_with_keys(self) -> tuple[list[tuple[Hashable, Networks]], _HowToPlay]:
        how = self.n_actions, self.network, self.shapes, self.form, self.normalises
        return [(jax.tree_util.GetAttrKey("params"), self.params)], how

    @classmethod
    def tree_unflatten(cls, how: _HowToPlay, children: Sequence[Networks]) -> Players:
        n_actions, network, shapes, form, normalises = how
        return cls(n_actions, network, children[0], shapes=shapes, form=form, normalises=normalises)

    def __call__(self, games: GamesLike | TreesLike, normalise: bool = True) -> Strategies:
        """Plays games.

        Args:
            games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one
                game.
            normalise: If false, the networks see the payoffs exactly as given, even if these
                players would normalise them.

        Returns:
            One strategy `[..., actions]` for each player. With two players, a `Profile`.

        Raises:
            InputError: If these players do not play games of that shape.
        """
        players = self if normalise else self.without_normalising()
        return play(self.network, self.params, *players._prepared(games))

    def row_strategy(self, games: GamesLike | TreesLike) -> Strategy:
        """The first player's strategy, without the cost of the others'.

        Args:
            games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one
                game.

        Returns:
            Probabilities `[..., actions]`.

        Raises:
            InputError: If these players do not play games of that shape.
        """
        return _first_strategy(self.network, self.params, *self._prepared(games))

    def activations(
        self, games: GamesLike | TreesLike, normalise: bool = True
    ) -> tuple[list[Activations], ...]:
        """What the hidden layers compute while the networks play.

        Args:
            games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one
                game.
            normalise: As when the players are called.

        Returns:
            For each player, a list with the output of each hidden layer. In an MLP it is
            `[..., units]`, after the activation function. `exchangeable` has units for each cell,
            `[..., own actions, the next player's, …, units]`. `rounds` gives the state of each
            own action after each round, `[..., actions, units]`. For a network of your own, it is
            the input of each Flax layer after the first.

        Raises:
            InputError: If these players do not play games of that shape.

        Example:
            >>> games = nngames.sample_games(jax.random.key(0), 5, 2)
            >>> row, col = nngames.load("paper_2x2").activations(games)
            >>> len(row), row[0].shape
            (8, (5, 256))
        """
        players = self if normalise else self.without_normalising()
        return _activations(self.network, self.params, *players._prepared(games))

    def without_normalising(self) -> Players:
        """The same weights, as players that always see the payoffs exactly as given.

        Returns:
            New players.
        """
        return dataclasses.replace(self, normalises=False)

    def fits(self, shape: Form) -> bool:
        """Whether these players can play games of a shape.

        Args:
            shape: Each player's number of actions, as in `(3, 3)`, or the `form` of a tree.

        Returns:
            True for the shape of training, and for every shape if the network is `rounds`.
        """
        any_matrix = architecture(self.network).plays_any_shape and isinstance(shape, tuple)
        return any_matrix or shape == self.forms[0]

    def check_fits(self, form: Form) -> None:
        if self.fits(form):
            return
        ours, theirs = form_name(self.forms[0]), form_name(form)
        mend = "Use players trained on its shape, or `any`."
        if isinstance(form, TreeForm):
            theirs = "a tree of another form" if self.form else "a tree"
            mend = "Train players on its form, with --config=trees --config.tree=FILE."
        raise InputError(f"These players play {ours} games, and this game is {theirs}. {mend}")

    @property
    def forms(self) -> tuple[Form, ...]:
        return (self.form,) if self.form else self.shapes

    def with_rounds(self, rounds: int) -> Players:
        """The same weights, thinking for another number of rounds.

        Args:
            rounds: From 1 to 100,000.

        Returns:
            New players.

        Raises:
            InputError: If the network has no rounds, or the number is out of range.
        """
        if not architecture(self.network).rounds:
            raise InputError("These players have no rounds. Use `any` or `joint_any`.")
        if (rounds := whole_number("The number of rounds", rounds, 1)) > MOST_ROUNDS:
            raise InputError(f"Ask for at most {MOST_ROUNDS:,} rounds, not {rounds:,}.")
        changed: Any = {"search_rounds" if self.network.search_rounds else "rounds": rounds}
        return dataclasses.replace(self, network=dataclasses.replace(self.network, **changed))

    @property
    def n_params(self) -> tuple[int, ...]:
        """The number of weights that each player uses."""
        players = range(max(map(len, self.shapes)))
        return tuple(count_params(self.params[i % len(self.params)]) for i in players)

    @property
    def checksum(self) -> str:
        """The SHA-256 of the weights, which a report gives as `about.sha256`."""
        return storage.checksum(jax.tree.leaves(self.params))

    def _prepared(self, games: Any) -> tuple[Batch, bool]:
        """The checked games, and whether they are still to be normalised.

        What would not change play is dropped from float64 payoffs here, before float32 rounds them.
        """
        ignores_scale = networks.ignores_scale(self.network)
        normalises = bool(self.normalises) and not ignores_scale
        shift = normalises or ignores_scale or self.network.input == "unscaled"
        batch: Batch = as_any_batch(games, shift)
        self.check_fits(batch.form)
        if batch.payoffs.dtype == np.float64 and ignores_scale:
            batch = from_own_first(stable_strategic_part(p, batch.rank) for p in view(batch))
        elif batch.payoffs.dtype == np.float64 and normalises:
            batch = in_unit_range(batch)
        elif shift:
            batch = without_offset(batch)
        return batch, normalises


@jit_for_each_network(static_argnums=(0, 3))
def play(
    network: NetworkSettings, params: Networks, games: Batch, normalise: bool = False
) -> Strategies:
    """The networks' strategies in `games`. Further players take the networks in turn again."""
    flat = games.flat().payoffs.astype(jnp.float32)

    def play_chunk(payoffs: Array) -> list[Array]:
        chunk = games.with_payoffs(payoffs)
        chunk = in_papers_space(chunk) if normalise else chunk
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
def _first_strategy(
    network: NetworkSettings, params: Networks, games: Batch, normalise: bool
) -> Array:
    return play(network, params, games, normalise)[0]


@jit_for_each_network(static_argnums=(0, 3))
def _activations(
    network: NetworkSettings, params: Networks, games: Batch, normalise: bool
) -> tuple[list[Activations], ...]:
    flat = games.with_payoffs(games.flat().payoffs.astype(jnp.float32))
    outputs = hidden_outputs(network, params, in_papers_space(flat) if normalise else flat)
    return jax.tree.map(lambda x: x.reshape(*games.batch_shape, *x.shape[1:]), outputs)
