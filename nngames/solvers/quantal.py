"""Logit quantal response equilibria."""

from typing import Any

import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import Strategies, is_jax_tracer, namespace
from nngames.games.coercion import as_batch
from nngames.solvers.batching import broadcast_games
from nngames.solvers.homotopy import logit_kernel, solve_paths, warn_if_lost


def logit(games: Any, precision: Any = None) -> Strategies:
    """The profile on the principal branch of logit equilibria, by default at its limit.

    `precision` is in units of the payoffs as given, and may differ between games. Where the branch
    turns back, the result is its first point with that precision. Where it forks, as in symmetric
    games, it takes the way that a tiny cost on later actions, and on later players', opens.
    """
    batch = as_batch(games)
    precision = np.inf if precision is None else precision
    if not is_jax_tracer(precision):
        given = np.asarray(precision)
        if given.dtype.kind not in "iuf" or not (given >= 0).all():
            raise InputError("A precision is a number that is at least 0. None gives the limit.")
        precision = given.astype(np.float64)
    batch = broadcast_games(batch, "precision", precision.shape)
    precision = namespace(precision).broadcast_to(precision, batch.batch_shape)
    return warn_if_lost(solve_paths(logit_kernel, batch, precision))
