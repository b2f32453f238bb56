"""Games and strategy profiles as arrays.

A plain array is two-player games, `[..., 2, rows, cols]`, both matrices indexed [row action, column
action]. A `GameBatch` holds games of any number of players. The functions here keep the kind of
array that they are given, NumPy or JAX, and so its precision.
"""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias, TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.dimensions import Array, Bimatrices, GameValues, Strategy
from nngames.games.shapes import Shape, is_square, rotated
from nngames.messages.errors import InputError

Strategies: TypeAlias = tuple[Strategy, ...]  # One for each player; with two, a `Profile`.
ProfileLike: TypeAlias = Sequence[Array | Sequence[Any]]  # Strategies as arrays or nested lists.


class Profile(NamedTuple):
    """A mixed strategy for each of two players.

    Attributes:
        row: The row player's probabilities, `[..., rows]`.
        col: The column player's, `[..., cols]`.
    """

    row: Strategy
    col: Strategy


class Batch:
    """What batches of matrix games and of trees share. Their payoffs are `[..., N, outcomes…]`."""

    if TYPE_CHECKING:  # Each kind gives these, some as fields and some as properties.

        @property
        def payoffs(self) -> Array: ...
        @property
        def n_players(self) -> int: ...
        @property
        def form(self) -> Any: ...
        @property
        def rank(self) -> int: ...  # The axes of one player's payoffs.
        @property
        def actions(self) -> Shape: ...
        @property
        def set_sizes(self) -> tuple[Shape, ...]: ...  # Of each player's information sets.
        def with_payoffs(self, payoffs: Array) -> Self: ...
        def own_first(self, player: int) -> Array: ...
        def seen_by(self, player: int) -> Self: ...

    @property
    def batch_shape(self) -> tuple[int, ...]:
        return self.payoffs.shape[: -self.rank - 1]

    @property
    def game_shape(self) -> Shape:
        """The shape of one game's payoffs."""
        return self.payoffs.shape[-self.rank - 1 :]

    @property
    def cell_axes(self) -> tuple[int, ...]:
        return tuple(range(-self.rank, 0))

    def __len__(self) -> int:
        if not self.batch_shape:
            raise TypeError("A single game has no length.")
        return self.batch_shape[0]

    def __iter__(self) -> Iterator[Self]:
        """JAX clamps an index past the end, so Python's own way to iterate would never stop."""
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: Any) -> Self:
        whole_games = (slice(None),) * (self.rank + 1)
        index = index if isinstance(index, tuple) else (index,)
        return self.with_payoffs(self.payoffs[(*index, *whole_games)])

    def flat(self) -> Self:
        """The same games along one batch axis."""
        count = math.prod(self.batch_shape)
        return self.with_payoffs(self.payoffs.reshape(count, *self.game_shape))

    def payoffs_of(self, player: int) -> Array:
        """`[..., outcomes…]`."""
        index: Any = (..., player, *(slice(None),) * self.rank)
        return self.payoffs[index]


AnyBatch = TypeVar("AnyBatch", bound=Batch)


@functools.partial(
    jax.tree_util.register_dataclass, data_fields=["payoffs"], meta_fields=["n_players"]
)
@dataclasses.dataclass(frozen=True, eq=False)
class GameBatch(Batch):
    """Games of any number of players, as a pytree. `len` and indexing act on the batch.

    An array's shape cannot tell a batch of two-player games from one game of three players, so
    games of more players travel in this.

    Attributes:
        payoffs: `[..., N, a1, …, aN]`: each player's payoff at each profile of actions.
        n_players: N.

    Example:
        >>> games = nngames.GameBatch(np.zeros((5, 3, 2, 2, 4)), 3)
        >>> len(games), games.actions
        (5, (2, 2, 4))
    """

    payoffs: Array
    n_players: int

    @property
    def actions(self) -> Shape:
        """The number of actions of each player."""
        return self.payoffs.shape[-self.n_players :]

    @property
    def form(self) -> Shape:
        return self.actions

    @property
    def rank(self) -> int:
        return self.n_players

    @property
    def set_sizes(self) -> tuple[Shape, ...]:
        return tuple((count,) for count in self.actions)

    def with_payoffs(self, payoffs: Array) -> GameBatch:
        return GameBatch(payoffs, self.n_players)

    def own_first(self, player: int) -> Array:
        """A player's payoffs, indexed by its own action and then by those of the next players."""
        return _rotate_axes(self.payoffs_of(player), self.n_players, player)

    def seen_by(self, player: int) -> GameBatch:
        """The same games with the players renumbered in a circle.

        Args:
            player: The one who becomes first, counted from 0.

        Returns:
            Games whose players, and so whose axes, start from `player`.
        """
        if player == 0:
            return self
        n = self.n_players
        tables = rotated(tuple(self.payoffs_of(i) for i in range(n)), player)
        return stack_players(_rotate_axes(payoffs, n, player) for payoffs in tables)


Games: TypeAlias = Bimatrices | GameBatch
SolutionConcept: TypeAlias = Callable[[Any], Strategies]  # From `Games`.


def namespace(*arrays: Any) -> Any:
    """`jax.numpy` if any of the arrays is JAX's, and otherwise NumPy."""
    for leaf in jax.tree.leaves(arrays):
        if type(leaf) is not np.ndarray and isinstance(leaf, jax.Array):  # The first is quicker.
            return jnp
    return np


def is_jax_tracer(*arrays: Any) -> bool:
    """Whether any of the arrays is a placeholder under `jit`, `vmap` or `grad`."""
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(arrays))


def batched(games: Array | AnyBatch) -> GameBatch | AnyBatch:
    """Games that are known to be well formed, as a batch."""
    return games if isinstance(games, Batch) else GameBatch(games, 2)


def unwrap_bimatrix(games: Array | AnyBatch) -> Array | AnyBatch:
    """Games as users get them: an array for matrix games of two players."""
    return games.payoffs if isinstance(games, GameBatch) and games.n_players == 2 else games


def stack_players(tables: Iterable[Array]) -> GameBatch:
    """Games from each player's payoffs `[..., a1, …, aN]`."""
    payoffs = list(tables)
    return GameBatch(namespace(payoffs).stack(payoffs, axis=-len(payoffs) - 1), len(payoffs))


def from_own_first(tables: Iterable[Array]) -> GameBatch:
    """The inverse of `GameBatch.own_first`, for all players."""
    payoffs = list(tables)
    return stack_players(_rotate_axes(table, len(payoffs), -i) for i, table in enumerate(payoffs))


def make_profile(strategies: Iterable[Array]) -> Strategies:
    """A tuple of the strategies, which for two players is a `Profile`."""
    profile = tuple(strategies)
    return Profile(*profile) if len(profile) == 2 else profile


def swap_players(games: Games) -> Games:
    """The same two-player games with the roles of row and column exchanged.

    Args:
        games: An array `[..., 2, rows, cols]`, or a `GameBatch` of two players.

    Returns:
        Games of the same kind, `[..., 2, cols, rows]`.

    Raises:
        InputError: If there are more than two players.
    """
    if batched(games).n_players != 2:
        raise InputError("swap_players is for two players. Use GameBatch.seen_by(player).")
    swapped = batched(games).seen_by(1)
    return swapped if isinstance(games, GameBatch) else swapped.payoffs


def view(games: Batch) -> tuple[Array, ...]:
    """The first player's view: everybody's payoffs, each indexed by its owner's action first."""
    return tuple(games.own_first(player) for player in range(games.n_players))


def views(games: Games) -> Array | tuple[tuple[Array, ...], ...]:
    """Each player's view of the games, which is the paper's network input.

    A view lists that player's payoffs first. Each player's payoffs in it are indexed by their
    owner's action first.

    Args:
        games: An array `[..., 2, rows, cols]`, or a `GameBatch`.

    Returns:
        For an array of square games, one array `[player, ..., 2, n, n]`. Otherwise a tuple with a
        view for each player, which is itself a tuple of arrays.
    """
    batch = batched(games)
    by_player = tuple(view(batch.seen_by(player)) for player in range(batch.n_players))
    if isinstance(games, GameBatch) or not is_square(batch.actions):
        return by_player
    return namespace(games).stack([stack_players(seen).payoffs for seen in by_player])


def uniform_play(games: Bimatrices | Batch) -> Strategies:
    """The solution concept that plays every action with equal probability.

    Args:
        games: An array `[..., 2, rows, cols]`, a `GameBatch` or a `TreeBatch`.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.
    """
    batch = batched(games if isinstance(games, Batch | jax.Array) else np.asarray(games))
    sizes = (np.array(sizes, int).repeat(sizes) for sizes in batch.set_sizes)
    return make_profile(np.ones((*batch.batch_shape, 1)) / size for size in sizes)


def total_variation(first: Array, second: Array) -> Array:
    """The distance between two strategies."""
    return namespace(first, second).abs(first - second).sum(-1) / 2


def distance(first: Strategies, second: Strategies) -> GameValues:
    """The distance between two profiles: the largest of the players' total variations.

    The total variation between two strategies is the probability that must move to turn one into
    the other.

    Args:
        first: One array `[..., actions]` for each player.
        second: Likewise.

    Returns:
        Distances `[...]`, from 0 to 1.

    Example:
        >>> pure, mixed = np.array([1.0, 0.0]), np.array([0.75, 0.25])
        >>> float(nngames.games.distance((pure, pure), (pure, mixed)))
        0.25
    """
    return largest(total_variation(*pair) for pair in zip(first, second, strict=True))


def largest(arrays: Iterable[Array]) -> Array:
    """The elementwise maximum."""
    listed = list(arrays)
    return functools.reduce(namespace(listed).maximum, listed)


def _rotate_axes(payoffs: Array, n_players: int, player: int) -> Array:
    axes, lead = tuple(range(payoffs.ndim)), payoffs.ndim - n_players
    return payoffs.transpose(axes[:lead] + rotated(axes[lead:], player))
