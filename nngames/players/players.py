"""A pair of trained networks as a function from games to profiles."""

import dataclasses
import functools
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import Array, Profile, as_games, views
from nngames.games.transforms import to_unit_range
from nngames.players.inputs import CANONICAL_INPUTS
from nngames.players.networks import NetworkSettings, Params, count_params, logits

_CHUNK = 2048  # Games in one forward pass: bounds memory and keeps activations in cache.


@dataclasses.dataclass(frozen=True, eq=False)
class Players:
    """Call with games `[..., 2, n, n]` to get a `Profile`. Works under jit, vmap and grad.

    Networks with raw input see the payoffs as given. They were trained on the paper's space, so
    pass games from elsewhere through `nngames.normalise` first.
    """

    n_actions: int
    network: NetworkSettings
    params: tuple[Params, ...] = dataclasses.field(repr=False)  # (row, col), or one in self-play.
    config: dict[str, Any] = dataclasses.field(repr=False)  # The config that trained them.
    step: int  # Updates made so far.

    def __call__(self, games: Array) -> Profile:
        return play(self.network, self.params, self._checked(games))

    def row_strategy(self, games: Array) -> Array:
        """`self(games).row`, at half the cost."""
        return _row_strategy(self.network, self.params, self._checked(games))

    def _checked(self, games: Array) -> Array:
        games, n = as_games(games), self.n_actions
        if games.shape[-2:] != (n, n):
            rows, cols = games.shape[-2:]
            raise InputError(
                f"These players play {n}×{n} games, and this game is {rows}×{cols}. "
                "Use players trained on games of its size."
            )
        if self.network.input in CANONICAL_INPUTS and games.dtype == np.float64:
            games = to_unit_range(games)  # No change in play, and any float64 now fits float32.
        return games

    @property
    def n_params(self) -> tuple[int, int]:
        """The number of weights that the row and the column player use."""
        return count_params(self.params[0]), count_params(self.params[-1])


@functools.partial(jax.jit, static_argnums=0)
def play(network: NetworkSettings, params: tuple[Params, ...], games: Array) -> Profile:
    """The networks' strategies in `games`."""
    *batch, _, n, _ = games.shape
    each = network.for_each_network()

    def play_one(game: Array) -> Profile:
        row, col = views(game[None])
        return Profile(
            jax.nn.softmax(logits(each[0], params[0], row)[0]),
            jax.nn.softmax(logits(each[-1], params[-1], col)[0]),
        )

    flat = games.reshape(-1, 2, n, n).astype(jnp.float32)
    small = len(flat) <= _CHUNK
    profile = jax.vmap(play_one)(flat) if small else jax.lax.map(play_one, flat, batch_size=_CHUNK)
    return Profile(*(strategy.reshape(*batch, n) for strategy in profile))


@functools.partial(jax.jit, static_argnums=0)
def _row_strategy(network: NetworkSettings, params: tuple[Params, ...], games: Array) -> Array:
    return play(network, params, games).row
