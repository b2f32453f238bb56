"""Trained networks as a function from games to profiles."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Hashable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Batch, Strategies, from_own_first, is_jax_tracer, view
from nngames.games.coercion import as_any_batch, without_offset
from nngames.games.dimensions import Strategy
from nngames.games.forms import Form, form_name
from nngames.games.shapes import Shape, whole_number
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.games.transforms import in_papers_space, in_unit_range, stable_strategic_part
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError
from nngames.players import forward, networks
from nngames.players.activations import Activations
from nngames.players.architectures import Networks, Params, architecture, count_params
from nngames.players.layers import NetworkSettings
from nngames.players.provenance import Provenance, has_normalised_games
from nngames.system import storage

MOST_ROUNDS = 100_000
_TOGETHER = functools.partial(in_papers_space, together=True)
_HOW_TO_PLAY = ("n_actions", "network", "shapes", "form", "normalises", "population", "utilities")


@jax.tree_util.register_pytree_with_keys_class
@dataclasses.dataclass(frozen=True, eq=False)
class Players:
    """Trained networks. Call them with games to get a profile, under `jit`, `vmap` and `grad` too.

    Players that only ever met normalised games normalise every game before they play it, so its
    units do not matter. All others see the payoffs as they are given. Players with social
    preferences normalise all the payoffs of a game together.

    A population plays as the first member of each role does. `members` picks others.

    They are a pytree whose leaves are the weights, so `jax.tree.map`, `jit` and `grad` take them.
    `config`, `step`, `curve` and `provenance` are their *history*, which `train` and `load` attach.
    Players that are made from other weights, by JAX or by `dataclasses.replace`, have none.

    Attributes:
        n_actions: The first player's, in the first of `shapes`.
        network: The `network` section of their config.
        params: The weights of each player's network, or of the one that all share. In a population
            of more than one, each array has the members along its first axis.
        config: The config that trained them. It is empty if they have no history.
        step: The updates made so far, or 0 if they have no history.
        shapes: The shapes of the games in training. For trees, the strategies' lengths.
        form: That of their trees, or `None` if they play matrix games.
        curve: Their learning curve: the lines of their run's metrics so far, without the times.
        normalises: Whether they normalise games. By default `config` tells, and if that is empty,
            they do not.
        provenance: What decided their weights besides `config`.
        population: The number of networks in each role.
        utilities: The names of their `utility` and of the second player's. It is empty if all want
            only their own payoffs.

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
    population: int = 1
    utilities: tuple[str, ...] = ()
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

    def tree_flatten_with_keys(self) -> tuple[list[tuple[Hashable, Networks]], tuple[Any, ...]]:
        how = tuple(getattr(self, name) for name in _HOW_TO_PLAY)
        return [(jax.tree_util.GetAttrKey("params"), self.params)], how

    @classmethod
    def tree_unflatten(cls, how: tuple[Any, ...], children: Sequence[Networks]) -> Players:
        return cls(params=children[0], **dict(zip(_HOW_TO_PLAY, how, strict=True)))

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
        return forward.play(*players._arguments(games))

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
        return forward.first_strategy(*self._arguments(games))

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
        return forward.activations(*players._arguments(games))

    def members(self, *members: int) -> Players:
        """One member of each role's population, as players of their own.

        Args:
            members: The number of each role's member, counted from 0. Where all roles share one
                population, a single number stands for all of them.

        Returns:
            Players with a population of 1, and with no history.

        Raises:
            InputError: If there is not one number for each role, or there is no such member.

        Example:
            >>> learner = nngames.training.build({"population": 3, "network": {"depth": 1}})
            >>> learner.players(learner.init(0)).members(0, 2).population
            1
        """
        roles = max(map(len, self.shapes))
        if len(members) not in (roles, len(self.params)):
            raise InputError(f"Give a member for each of the {roles} roles, not {len(members)}.")
        for member in members:
            if not is_jax_tracer(member) and whole_number("A member", member, 0) >= self.population:
                raise InputError(
                    f"There is no member {member}. Choose from 0 to {self.population - 1}."
                )
        params = (self._member(role, member) for role, member in enumerate(members))
        network = dataclasses.replace(self.network, shared=self.network.shared and not members[1:])
        return dataclasses.replace(self, network=network, params=tuple(params), population=1)

    def _member(self, role: int, member: int) -> Params:
        params = self.params[role % len(self.params)]
        if self.population == 1:
            return params
        if is_jax_tracer(member):
            return jax.tree.map(lambda weights: jnp.asarray(weights)[member], params)
        return jax.tree.map(lambda weights: weights[int(member)], params)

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
        """The number of weights that each player uses, which in a population are one member's."""
        counts = [count_params(params) // self.population for params in self.params]
        return tuple(counts[i % len(counts)] for i in range(max(map(len, self.shapes))))

    @property
    def checksum(self) -> str:
        """The SHA-256 of the weights, which a report gives as `about.sha256`."""
        return storage.checksum(jax.tree.leaves(self.params))

    def _arguments(self, games: Any) -> tuple[NetworkSettings, Networks, Batch, forward.Normalise]:
        """The arguments of a forward pass, with the games checked.

        What would not change play is dropped from float64 payoffs here, before float32 rounds them.
        """
        ignores_scale = networks.ignores_scale(self.network)
        normalises = bool(self.normalises) and not ignores_scale
        together = normalises and bool(self.utilities)
        shift = (normalises and not together) or ignores_scale or self.network.input == "unscaled"
        batch: Batch = as_any_batch(games, shift)
        self.check_fits(batch.form)
        if batch.payoffs.dtype == np.float64 and ignores_scale:
            batch = from_own_first(stable_strategic_part(p, batch.rank) for p in view(batch))
        elif batch.payoffs.dtype == np.float64 and normalises:
            batch = in_unit_range(batch, together)
        elif shift:
            batch = without_offset(batch)
        params = tuple(self._member(role, 0) for role in range(len(self.params)))
        normalise = _TOGETHER if together else in_papers_space
        return self.network, params, batch, normalise if normalises else None
