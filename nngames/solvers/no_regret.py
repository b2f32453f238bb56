"""Regret matching: approximate equilibria from a fixed number of cheap rounds."""

from __future__ import annotations

import functools
import math

import jax
import jax.numpy as jnp

from nngames.games.arrays import GameBatch, Strategies, is_jax_tracer, make_profile, namespace, view
from nngames.games.coercion import as_batch
from nngames.games.forbidden import permitted_actions, without_forbidden
from nngames.games.shapes import rotated, whole_number
from nngames.games.single.interop import GamesLike
from nngames.games.stakes import half_losses
from nngames.games.transforms import in_unit_range
from nngames.solvers.batching import over_chunks

_ROUNDING = 1e-14  # A smaller regret is none, so that rounding cannot upset a uniform equilibrium.


def regret_matching(games: GamesLike, rounds: int = 48) -> Strategies:
    """The averaged profile of alternating, predictive regret matching⁺.

    The method is that of Farina, Kroer and Sandholm (2021). Players take turns, each against the
    others' newest play, and round t has weight t³ in the average. No theorem says that the result
    approaches a Nash equilibrium in every game, so check it with `max_regret`. A forbidden
    action, which is dominated and far worse than all the others, is left out of the game.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        rounds: How often each player updates its strategy.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games, or `rounds` is not a whole number of at least 1.

    Example:
        >>> game = nngames.read_game("prisoners_dilemma")
        >>> nngames.solvers.regret_matching(game).row.tolist()
        [0.0, 1.0]
    """
    batch = as_batch(games, shift=True)
    rounds = rounds if is_jax_tracer(rounds) else whole_number("rounds", rounds, 1)
    per_game = namespace(rounds).full(batch.batch_shape, rounds)
    floats = 2 * batch.n_players * math.prod(batch.actions) + 8 * sum(batch.actions)
    return make_profile(over_chunks(_kernel, floats, batch, per_game))


def _kernel(payoffs: jax.Array, rounds: jax.Array) -> list[jax.Array]:
    """For games `[count, N, a1, …, aN]`, which it moves to the last axis."""
    losses = half_losses(GameBatch(payoffs, payoffs.shape[1]))
    permitted = permitted_actions(losses)
    games = in_unit_range(without_forbidden(losses, permitted))
    tables = [-jnp.moveaxis(player_table, 0, -1) for player_table in view(games)]
    uniform = [jnp.asarray(mask.T / mask.sum(-1)) for mask in permitted]

    def one_round(t: jax.Array, state: tuple[list[jax.Array], ...]) -> tuple[list[jax.Array], ...]:
        play, totals, average = map(list, state)
        for i, table in enumerate(tables):
            values = functools.reduce(_expectation, rotated(tuple(play), i)[:0:-1], table)
            regrets = values - (values * play[i]).sum(0)
            regrets = jnp.where((abs(regrets) > _ROUNDING) & (uniform[i] > 0), regrets, 0)
            totals[i] = jnp.maximum(totals[i] + regrets, 0)
            predicted = jnp.maximum(totals[i] + regrets, 0)
            weights = jnp.where(predicted.any(0), predicted, uniform[i])
            play[i] = weights / weights.sum(0)
            average[i] += (play[i] - average[i]) * (4 * t / (t + 1.0) ** 2)  # t³ over 1³ + … + t³.
        return play, totals, average

    start = uniform, [jnp.zeros_like(s) for s in uniform], uniform
    last = rounds.max(initial=1).astype(jnp.int64)
    return [s.T for s in jax.lax.fori_loop(1, last + 1, one_round, start)[2]]


def _expectation(table: jax.Array, strategy: jax.Array) -> jax.Array:
    return (table * strategy).sum(-2)
