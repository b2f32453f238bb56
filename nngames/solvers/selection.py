"""Criteria that pick among a game's equilibria. Each takes the result of `equilibria`."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import jax.numpy as jnp

from nngames.games.arrays import (
    Array,
    GameBatch,
    ProfileLike,
    Strategies,
    distance,
    make_profile,
    namespace,
)
from nngames.games.coercion import as_batch, as_profile
from nngames.games.dimensions import GameIndices, GameValues, SlotFlags
from nngames.games.regret import player_payoffs
from nngames.games.single.interop import GamesLike
from nngames.games.transforms import rescale_if_huge, to_unit_range
from nngames.messages.errors import InputError
from nngames.solvers.batching import first_least, over_games
from nngames.solvers.listing import Listing

_TIE = 1e-10
_ROUNDING = 4e-16


class Closest(NamedTuple):
    """The result of `closest`.

    Attributes:
        slot: `[...]`; the equilibrium's place among the K that were listed.
        profile: The equilibrium, as one strategy for each player.
        distance: `[...]`; its total variation from the given profile.
    """

    slot: GameIndices
    profile: Strategies
    distance: GameValues


def utilitarian(games: GamesLike, found: Listing) -> SlotFlags:
    """Which equilibria have the largest sum of the players' normalised payoffs.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        found: The result of `equilibria` for these games.

    Returns:
        Booleans `[..., K]`, one for each slot of `found`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    return _over(_utilitarian, as_batch(games, shift=True), found)


def payoff_dominant(games: GamesLike, found: Listing) -> SlotFlags:
    """Which equilibria are best for every player, among all equilibria. There may be none.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        found: The result of `equilibria` for these games.

    Returns:
        Booleans `[..., K]`, one for each slot of `found`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    return _over(_payoff_dominant, as_batch(games, shift=True), found)


def closest(games: GamesLike, found: Listing, profile: ProfileLike) -> Closest:
    """The equilibrium nearest to a profile in total variation; the first, if several are.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        found: The result of `equilibria` for these games.
        profile: One strategy `[..., actions]` for each player.

    Returns:
        A `Closest`, with the equilibrium's `slot`, its `profile` and its `distance`.

    Raises:
        InputError: If the shapes of the games and the profile do not match.
    """
    batch = as_batch(games)
    strategies = as_profile(profile, batch)
    whole = (namespace(s).broadcast_to(s, batch.batch_shape + s.shape[-1:]) for s in strategies)
    return _over(_closest, batch, found, *whole)


def _over(kernel: Any, games: GameBatch, found: Listing, *others: Array) -> Any:
    if found.valid.shape[:-1] != games.batch_shape:
        raise InputError("These equilibria are for other games. Pass equilibria(games).")
    floats = 4 * found.valid.shape[-1] * math.prod(games.actions)
    return over_games(kernel, floats, games, found.valid, *found.strategies, *others)


def _payoffs(game: Array, valid: Array, listed: Strategies) -> tuple[Array, Array]:
    """The equilibria's normalised payoffs `[K, N]`, up to a constant, and bounds on their errors.

    Both come from the cells that are played, so a huge payoff elsewhere hides no difference.
    """
    n, cells = len(game), tuple(range(1, game.ndim))
    game = rescale_if_huge(game, n)
    spread = jnp.ptp(game, cells) * to_unit_range(game, n).std(cells)
    payoffs = player_payoffs(GameBatch(game, n), listed)
    deviations = jnp.abs(game - payoffs[(..., *[None] * n)])
    errors = _TIE * player_payoffs(GameBatch(deviations, n), listed) + _ROUNDING * jnp.abs(payoffs)
    unit = jnp.where(spread > 0, spread, 1)
    return jnp.where(valid[:, None], payoffs / unit, -jnp.inf), errors / unit


def _is_highest(values: Array, errors: Array) -> Array:
    return values + errors >= (values - errors).max(0)


def _utilitarian(game: Array, valid: Array, *listed: Array) -> Array:
    return valid & _is_highest(*(x.sum(-1) for x in _payoffs(game, valid, listed)))


def _payoff_dominant(game: Array, valid: Array, *listed: Array) -> Array:
    return valid & _is_highest(*_payoffs(game, valid, listed)).all(-1)


def _closest(game: Array, valid: Array, *strategies: Array) -> Closest:
    listed, profile = strategies[: len(game)], strategies[len(game) :]
    distances = jnp.where(valid, distance(listed, profile), jnp.inf)
    slot = first_least(distances)
    return Closest(slot, make_profile(s[slot] for s in listed), distances[slot])
