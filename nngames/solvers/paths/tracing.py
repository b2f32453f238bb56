"""The Harsanyi–Selten tracing procedure, whose end point is the risk-dominant equilibrium.

At time t each player best responds to a belief with weight 1 - t on the prior and t on the others'
strategies. The path of equilibria runs from t = 0 to a Nash equilibrium at t = 1. It is straight
between pivots for two players, and curved for more.
"""

from __future__ import annotations

from typing import Any

import jax
import numpy as np

from nngames.games.arrays import (
    Array,
    GameBatch,
    ProfileLike,
    Strategies,
    distance,
    is_jax_tracer,
    make_profile,
    namespace,
    uniform_play,
)
from nngames.games.coercion import as_batch, as_key, as_profile
from nngames.games.shapes import whole_number
from nngames.games.single.interop import GamesLike
from nngames.messages.errors import InputError
from nngames.solvers.batching import broadcast_games, first_least, over_games
from nngames.solvers.bimatrix.tracing import trace_by_pivoting
from nngames.solvers.paths.attempts import solve_paths, warn_if_lost
from nngames.solvers.paths.homotopy import tracing_kernel
from nngames.system.backend import float64_device
from nngames.system.chunks import chunk_size, map_chunks


def trace(games: GamesLike, prior: ProfileLike | None = None) -> Strategies:
    """The equilibrium where Harsanyi and Selten's (1988) linear tracing procedure ends.

    Players first best respond to a prior belief about the others, and then shift their belief step
    by step to what the others really do. From the uniform prior, the end is what the paper calls
    risk dominant. Ties favour earlier actions, as if each action bore a tiny cost that is larger
    than the one before, with the first player's actions listed first.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        prior: One strategy for each player, which the others believe at first. By default uniform.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`. With more, a
        game whose path is lost gets NaN and a warning.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite, or if `prior` is
            no profile.

    Example:
        >>> nngames.trace(nngames.read_game("stag_hunt")).row.tolist()
        [0.0, 1.0]
    """
    batch = as_batch(games, shift=True)
    any_game = batch.with_payoffs(np.zeros(batch.game_shape))  # One prior then serves them all.
    start = uniform_play(any_game) if prior is None else _as_prior(prior, batch)
    batch = broadcast_games(batch, "prior", *(s.shape[:-1] for s in start))
    start = tuple(namespace(s).broadcast_to(s, batch.batch_shape + s.shape[-1:]) for s in start)
    if batch.n_players == 2:
        return trace_by_pivoting(batch, start)
    return warn_if_lost(solve_paths(tracing_kernel, batch, *start))


def trace_random_priors(games: GamesLike, key: jax.Array, n_priors: int = 200) -> Strategies:
    """The most frequent end of `trace`, over priors drawn uniformly from the simplices.

    Every game sees the same priors. Of equally frequent ends, the one reached first wins.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        key: A JAX random key.
        n_priors: How many priors to draw.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    batch, n_priors = as_batch(games, shift=True), whole_number("n_priors", n_priors, 1)
    draws = np.asarray(jax.random.exponential(as_key(key), (n_priors, sum(batch.actions)))) + 1e-30
    weights = np.split(draws, np.cumsum(batch.actions)[:-1], axis=-1)
    priors = [d / d.sum(-1, keepdims=True) for d in weights]

    def most_frequent_ends(chunk: GameBatch) -> Strategies:
        return over_games(_most_frequent, n_priors**2, chunk, *trace(chunk[:, None], priors))

    floats = n_priors * 64 * sum(batch.actions)
    size = chunk_size(floats, on_cpu=2**16 // n_priors + 1, device=float64_device())
    best = map_chunks(most_frequent_ends, jax.device_get(batch.flat()), size=size)
    return jax.tree.map(lambda s: s.reshape(*batch.batch_shape, s.shape[-1]), best)


def _most_frequent(_: Array, *ends: Array) -> Strategies:
    same = distance(tuple(end[:, None] for end in ends), ends) < 1e-7
    winner = first_least(-same.sum(-1))
    return make_profile(end[winner] for end in ends)


def _as_prior(prior: Any, games: GameBatch) -> Strategies:
    prior = as_profile(prior, games)
    if is_jax_tracer(prior):
        return prior
    prior = tuple(np.asarray(strategy, np.float64) for strategy in prior)
    if not all((s >= 0).all() and np.allclose(s.sum(-1), 1, atol=1e-4) for s in prior):
        raise InputError(
            "A prior is a profile of strategies: no negative entry, and each sums to 1."
        )
    return prior
