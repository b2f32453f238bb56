"""Criteria that pick among a game's equilibria. Each takes the result of `equilibria`."""

from typing import NamedTuple

import jax.numpy as jnp

from nngames.games.arrays import Array, Profile, as_games, as_profile, distance
from nngames.games.regret import expected_payoffs
from nngames.games.transforms import normalise
from nngames.solvers.batching import first_least, over_games
from nngames.solvers.enumeration import Equilibria

_TIE = 1e-10


class Closest(NamedTuple):
    slot: Array  # [...]; its place among the K equilibria.
    profile: Profile
    distance: Array  # [...]


def utilitarian(games: Array, found: Equilibria) -> Array:
    """Which equilibria have the largest sum of normalised payoffs, `[..., K]`."""
    return over_games(_utilitarian, _floats(found), as_games(games), *found[:3])


def payoff_dominant(games: Array, found: Equilibria) -> Array:
    """Which equilibria are best for both players among all equilibria, `[..., K]`."""
    return over_games(_payoff_dominant, _floats(found), as_games(games), *found[:3])


def closest(games: Array, found: Equilibria, profile: Profile) -> Closest:
    """The equilibrium nearest to `profile` in total variation; the first, if several are."""
    games = as_games(games)
    return over_games(_closest, _floats(found), games, *found[:3], *as_profile(profile, games))


def _floats(found: Equilibria) -> int:
    return 4 * found.valid.shape[-1] * found.row.shape[-1] * found.col.shape[-1]


def _payoffs(game: Array, rows: Array, cols: Array, valid: Array) -> Array:
    return jnp.where(
        valid[:, None], expected_payoffs(normalise(game), Profile(rows, cols)), -jnp.inf
    )


def _utilitarian(game: Array, rows: Array, cols: Array, valid: Array) -> Array:
    welfare = _payoffs(game, rows, cols, valid).sum(-1)
    return valid & (welfare >= welfare.max() - _TIE)


def _payoff_dominant(game: Array, rows: Array, cols: Array, valid: Array) -> Array:
    payoffs = _payoffs(game, rows, cols, valid)
    return valid & (payoffs >= payoffs.max(0) - _TIE).all(-1)


def _closest(_: Array, rows: Array, cols: Array, valid: Array, row: Array, col: Array) -> Closest:
    distances = jnp.where(valid, distance(Profile(rows, cols), Profile(row, col)), jnp.inf)
    slot = first_least(distances)
    return Closest(slot, Profile(rows[slot], cols[slot]), distances[slot])
