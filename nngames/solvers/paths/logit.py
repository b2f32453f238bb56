"""Logit quantal response equilibria."""

from __future__ import annotations

import numpy as np
from jax.typing import ArrayLike

from nngames.games.arrays import AnyBatch, Array, GameBatch, Strategies, is_jax_tracer, namespace
from nngames.games.coercion import as_any_batch, as_trees
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.games.symmetry import is_symmetric
from nngames.games.trees.batch import TreeBatch
from nngames.messages.errors import InputError
from nngames.solvers.batching import broadcast_games, in_float64
from nngames.solvers.paths.attempts import solve_paths, warn_if_lost
from nngames.solvers.paths.derivatives import with_derivatives
from nngames.solvers.paths.homotopy import logit_kernel, symmetric_logit_kernel
from nngames.solvers.trees.assessment import Assessment, assess


def logit(
    games: GamesLike | TreesLike, precision: ArrayLike | None = None, *, symmetric: bool = False
) -> Strategies:
    """McKelvey and Palfrey's (1995) logit quantal response equilibrium, by default at its limit.

    Each player chooses an action with probability proportional to exp(precision × its expected
    payoff). These profiles form a path that starts at uniform play, and tends to a Nash equilibrium
    as the precision grows. Where the path turns back, the result is its first point with that
    precision. Where it forks, as in symmetric games, it takes the way that a tiny cost on later
    actions, and on later players', opens. That way is often asymmetric, so pass `symmetric` for
    the branch on which all the players of a symmetric game mix alike.

    In a tree, each information set chooses in that way, given that it is reached. This is the agent
    logit equilibrium (McKelvey and Palfrey 1998), whose limit is a sequential equilibrium.
    `solvers.logit_assessment` gives its beliefs too.

    In matrix games, JAX can differentiate the result in the payoffs and the precision, to any
    order. At the limit, the derivative is that of the equilibrium on its support. Where none
    exists, as at a fork, that game's is NaN.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one game.
        precision: A number, or an array that broadcasts against the batch, for the payoffs in the
            units given. `None` gives the limit.
        symmetric: Whether to follow the symmetric branch. The games must be symmetric matrix games,
            with every player's actions in the same order. Under `jit`, any other gets NaN.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`. A game whose
        path is lost gets NaN and a warning.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite, if a precision
            is negative, if a tree is too large or is differentiated, or if a game is not symmetric
            though `symmetric` is set.

    Example:
        >>> nngames.logit(nngames.read_game("stag_hunt"), 0.5).row.round(2).tolist()
        [0.28, 0.72]
        >>> hawk_dove = np.array([[0, 12], [5, 10]])
        >>> nngames.logit((hawk_dove, hawk_dove.T), symmetric=True).row.round(3).tolist()
        [0.286, 0.714]
    """
    batch, precisions = _with_precisions(as_any_batch(games, shift=True), precision)
    if symmetric:
        _check_symmetric(batch)
    if isinstance(batch, TreeBatch):
        return assess(batch, precisions).profile
    kernel, unknowns = (
        (symmetric_logit_kernel, batch.actions[0]) if symmetric else (logit_kernel, 0)
    )
    profile = warn_if_lost(solve_paths(kernel, batch, precisions, unknowns=unknowns))
    if is_jax_tracer(batch, precisions):
        return with_derivatives(profile, batch, precisions, bool(symmetric))
    return profile


def limit_without_compiling(games: GameBatch) -> Strategies:
    """`logit(games)` in NumPy. It takes ten times as long, and saves the seconds of compiling."""
    games = in_float64(games)
    limit = np.full(games.batch_shape, np.inf)
    return warn_if_lost(solve_paths(logit_kernel, games, limit, compiled=False))


def _check_symmetric(games: GameBatch | TreeBatch) -> None:
    if isinstance(games, TreeBatch) or len(set(games.actions)) > 1:
        raise InputError(
            "symmetric=True needs matrix games in which all the players have the same actions."
        )
    if not is_jax_tracer(games) and not is_symmetric(in_float64(games)).all():
        raise InputError(
            "symmetric=True needs symmetric games: with two players, B is the transpose of A. "
            "List every player's actions in the same order, or leave symmetric out."
        )


def logit_assessment(games: TreesLike, precision: ArrayLike | None = None) -> Assessment:
    """`logit` in trees, with the beliefs. At the limit, they hold at sets off the path too.

    Args:
        games: A `TreeBatch`, or one `GameTree`.
        precision: As for `logit`.

    Returns:
        The `profile` and the `beliefs`.

    Raises:
        InputError: As for `logit`.

    Example:
        >>> found = nngames.solvers.logit_assessment(nngames.read_game("beer_quiche"))
        >>> found.beliefs[1].round(3).tolist()  # Weak or strong, after beer and after quiche.
        [0.1, 0.9, 1.0, 0.0]
    """
    return assess(*_with_precisions(as_trees(games, shift=True), precision))


def _with_precisions(batch: AnyBatch, precision: ArrayLike | None) -> tuple[AnyBatch, Array]:
    """The games and their precisions, checked, and with one batch shape."""
    precision = np.inf if precision is None else precision
    if not is_jax_tracer(precision):
        given = np.asarray(precision)
        if given.dtype.kind not in "iuf" or not (given >= 0).all():
            raise InputError("A precision is a number that is at least 0. None gives the limit.")
        precision = given.astype(np.float64)
    batch = broadcast_games(batch, "precision", np.shape(precision))
    return batch, namespace(precision).broadcast_to(precision, batch.batch_shape)
