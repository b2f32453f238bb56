"""Logit quantal response equilibria."""

from __future__ import annotations

import numpy as np
from jax.typing import ArrayLike

from nngames.errors import InputError
from nngames.games.arrays import Strategies, is_jax_tracer, namespace
from nngames.games.coercion import as_batch
from nngames.games.interop import GamesLike
from nngames.solvers.attempts import solve_paths, warn_if_lost
from nngames.solvers.batching import broadcast_games
from nngames.solvers.homotopy import logit_kernel
from nngames.solvers.logit_derivatives import with_derivatives


def logit(games: GamesLike, precision: ArrayLike | None = None) -> Strategies:
    """McKelvey and Palfrey's (1995) logit quantal response equilibrium, by default at its limit.

    Each player chooses an action with probability proportional to exp(precision × its expected
    payoff). These profiles form a path that starts at uniform play, and tends to a Nash equilibrium
    as the precision grows. Where the path turns back, the result is its first point with that
    precision. Where it forks, as in symmetric games, it takes the way that a tiny cost on later
    actions, and on later players', opens.

    JAX can differentiate the result in the payoffs and the precision, to any order. At the limit,
    the derivative is that of the equilibrium on its support. Where none exists, as at a fork, that
    game's is NaN.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        precision: A number, or an array that broadcasts against the batch, for the payoffs in the
            units given. `None` gives the limit.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`. A game whose
        path is lost gets NaN and a warning.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite, or if a precision
            is negative.

    Example:
        >>> nngames.logit(nngames.read_game("stag_hunt"), 0.5).row.round(2).tolist()
        [0.28, 0.72]
    """
    batch = as_batch(games)
    precision = np.inf if precision is None else precision
    if not is_jax_tracer(precision):
        given = np.asarray(precision)
        if given.dtype.kind not in "iuf" or not (given >= 0).all():
            raise InputError("A precision is a number that is at least 0. None gives the limit.")
        precision = given.astype(np.float64)
    batch = broadcast_games(batch, "precision", np.shape(precision))
    precision = namespace(precision).broadcast_to(precision, batch.batch_shape)
    profile = warn_if_lost(solve_paths(logit_kernel, batch, precision))
    if is_jax_tracer(batch, precision):
        return with_derivatives(profile, batch, precision)
    return profile
