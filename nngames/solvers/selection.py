"""Criteria that pick among a game's equilibria. Each takes the result of `equilibria`."""

import math
from typing import Any, NamedTuple

import jax.numpy as jnp

from nngames.games.arrays import Array, GameBatch, Strategies, distance, make_profile, namespace
from nngames.games.coercion import as_batch, as_profile
from nngames.games.regret import expected_payoffs
from nngames.games.transforms import normalise
from nngames.solvers.batching import first_least, over_games
from nngames.solvers.listing import Listing

_TIE = 1e-10


class Closest(NamedTuple):
    slot: Array  # [...]; its place among the K equilibria.
    profile: Strategies
    distance: Array  # [...]


def utilitarian(games: Any, found: Listing) -> Array:
    """Which equilibria have the largest sum of normalised payoffs, `[..., K]`."""
    return _over(_utilitarian, as_batch(games), found)


def payoff_dominant(games: Any, found: Listing) -> Array:
    """Which equilibria are best for all players among all equilibria, `[..., K]`."""
    return _over(_payoff_dominant, as_batch(games), found)


def closest(games: Any, found: Listing, profile: Any) -> Closest:
    """The equilibrium nearest to `profile` in total variation; the first, if several are."""
    batch = as_batch(games)
    strategies = as_profile(profile, batch)
    whole = (namespace(s).broadcast_to(s, batch.batch_shape + s.shape[-1:]) for s in strategies)
    return _over(_closest, batch, found, *whole)


def _over(kernel: Any, games: GameBatch, found: Listing, *others: Array) -> Any:
    floats = 4 * found.valid.shape[-1] * math.prod(games.actions)
    return over_games(kernel, floats, games, found.valid, *found.strategies, *others)


def _payoffs(game: Array, valid: Array, listed: Strategies) -> Array:
    payoffs = expected_payoffs(normalise(GameBatch(game, len(game))), listed)
    return jnp.where(valid[:, None], payoffs, -jnp.inf)


def _utilitarian(game: Array, valid: Array, *listed: Array) -> Array:
    welfare = _payoffs(game, valid, listed).sum(-1)
    return valid & (welfare >= welfare.max() - _TIE)


def _payoff_dominant(game: Array, valid: Array, *listed: Array) -> Array:
    payoffs = _payoffs(game, valid, listed)
    return valid & (payoffs >= payoffs.max(0) - _TIE).all(-1)


def _closest(game: Array, valid: Array, *strategies: Array) -> Closest:
    listed, profile = strategies[: len(game)], strategies[len(game) :]
    distances = jnp.where(valid, distance(listed, profile), jnp.inf)
    slot = first_least(distances)
    return Closest(slot, make_profile(s[slot] for s in listed), distances[slot])
