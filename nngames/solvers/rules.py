"""Level-k play and the replicator dynamics, which rival tracing and the logit limit."""

from __future__ import annotations

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, Strategies, make_profile, uniform_play
from nngames.games.coercion import as_batch
from nngames.games.forbidden import permitted_actions, without_forbidden
from nngames.games.regret import payoffs_against
from nngames.games.shapes import whole_number
from nngames.games.single.interop import GamesLike
from nngames.games.stakes import divided, half_losses, stakes_of
from nngames.solvers.batching import in_float64, over_games

_TIE = 1e-9  # As a share of a player's resolution.
_ROUNDING = 1e-15
_STEP, _STEPS = 0.5, 600  # Of the replicator dynamics, in units of the widest range of payoffs.


def level_k(games: GamesLike, k: int = 1) -> Strategies:
    """Level-k play, after Stahl and Wilson (1995) and Nagel (1995).

    Level 0 plays uniformly, and level k best responds to level k − 1. Equally good actions share
    the probability.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        k: The level.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games or hold a payoff that is not finite, or if `k` is no
            whole number.

    Example:
        >>> nngames.solvers.level_k(nngames.read_game("stag_hunt")).row.tolist()
        [0.0, 1.0]
    """
    batch = in_float64(as_batch(games, shift=True))
    stakes, profile = stakes_of(batch), uniform_play(batch)
    unit = batch.with_payoffs(stakes.games.payoffs)
    resolutions = np.moveaxis(np.asarray(stakes.resolution), -1, 0)
    for _ in range(whole_number("k", k, 0)):
        profile = make_profile(map(_best_reply, payoffs_against(unit, profile), resolutions))
    return profile


def _best_reply(payoffs: Array, resolution: Array) -> Array:
    """Equal weight on the best actions."""
    most = payoffs.max(-1, keepdims=True)
    best = payoffs >= most - _TIE * resolution[..., None] - _ROUNDING * np.abs(most)
    return best / best.sum(-1, keepdims=True)


def replicator(games: GamesLike) -> Strategies:
    """Where Taylor and Jonker's (1978) replicator dynamics lead from uniform play.

    They run for 300 units of time, on payoffs whose widest range is 1. The result is their mean
    over the second half. It is near an equilibrium if play settles or orbits one, and need not be
    otherwise. A forbidden action, which is dominated and far worse than all the others, dies out at
    once, so it is left out of the game and of that range.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    batch = as_batch(games, shift=True)
    return make_profile(over_games(_replicator, 64 * batch.flat().payoffs[:1].size or 1, batch))


def _replicator(payoffs: jax.Array) -> Strategies:
    """The midpoint method, on the logarithms of the shares."""
    n = len(payoffs)
    permitted = permitted_actions(half_losses(GameBatch(payoffs, n)), one_scale=True)
    halves = without_forbidden(GameBatch(payoffs / 2, n), permitted).payoffs
    halves -= halves.min(tuple(range(1, n + 1)), keepdims=True)
    game = GameBatch(divided(halves, jnp.where(halves.max() > 0, halves.max(), 1)), n)

    def moved(logs: list[Array], at: list[Array], time: float) -> list[Array]:
        growth = payoffs_against(game, tuple(map(jax.nn.softmax, at)))
        return [x + time * u for x, u in zip(logs, growth, strict=True)]

    def step(count: Array, state: Any) -> Any:
        logs, totals = state
        logs = moved(logs, moved(logs, logs, _STEP / 2), _STEP)
        late = count >= _STEPS // 2
        return logs, [t + late * jax.nn.softmax(x) for t, x in zip(totals, logs, strict=True)]

    zeros = [jnp.zeros(count) for count in game.actions]
    start = [jnp.where(mask, 0.0, -jnp.inf) for mask in permitted]
    _, totals = jax.lax.fori_loop(0, _STEPS, step, (start, zeros))
    return tuple(total / total.sum() for total in totals)
