"""Correlated equilibria of a batch of games, by the dual simplex method.

The method starts from the cell with the largest sum of payoffs, and restores one broken incentive
at each pivot. The primal method would stall, since nearly all constraints pass through one point.
"""

from __future__ import annotations

import functools
import logging
import math
from collections.abc import Callable

import chex
import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, is_jax_tracer
from nngames.games.coercion import as_batch
from nngames.games.dimensions import CellValues
from nngames.games.single.interop import GamesLike
from nngames.games.stakes import ordinary_payoff
from nngames.games.transforms import rescale_if_huge
from nngames.solvers.batching import first_least, in_fractions, over_games
from nngames.solvers.incentives import check_size, count_deviations, deviation_gains
from nngames.solvers.simplex import Dictionary
from nngames.solvers.single.correlation import best_correlated

_ZERO = 1e-12
_LEAST_PIVOT = 1e-9
_TIE_BREAK = 1e-9  # The largest bonus on a cell, as a share of the least gain from deviating.
_PIVOTS = 20  # At most, for each cell and each deviation.


def correlated(games: GamesLike, coarse: bool = False) -> CellValues:
    """Aumann's (1974) correlated equilibrium with the largest sum of payoffs.

    It is a lottery over the cells. Each player is told its own action in the cell that is drawn,
    and gains nothing by taking another. Every result is checked for that, and for its sum. A game
    that fails in floating point, as beside a huge payoff, is solved again in fractions.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        coarse: Whether a player may deviate only before it is told anything. That gives a coarse
            correlated equilibrium, the kind that the average play of no-regret learners approaches.

    Returns:
        Probabilities `[..., a1, …, aN]`. A game that could not be settled gets NaN, and under `jit`
        so does one that needs fractions.

    Raises:
        InputError: If `games` are no games, hold a payoff that is not finite, or have over 1,024
            cells or ways to deviate. A player with n actions has n(n − 1) ways, or n if `coarse`.

    Example:
        >>> chicken = np.array([[[6, 2], [7, 0]], [[6, 7], [2, 0]]])
        >>> nngames.solvers.correlated(chicken).round(3).tolist()
        [[0.5, 0.25], [0.25, 0.0]]
    """
    batch, coarse = as_batch(games, shift=True), bool(coarse)
    check_size(batch.actions, coarse)
    floats = 4 * math.prod(batch.actions) * (2 + count_deviations(batch.actions, coarse))
    lotteries = over_games(_kernel(coarse), floats, batch)
    if not is_jax_tracer(lotteries):
        _mend_exactly(jax.device_get(batch), coarse, lotteries)
    return lotteries


def _mend_exactly(games: GameBatch, coarse: bool, lotteries: Array) -> None:
    cells = games.cell_axes
    for index in map(tuple, np.argwhere(np.isnan(lotteries).any(cells))):
        if found := best_correlated(in_fractions(games[index]), coarse):
            lotteries[index] = 0
            for cell, probability in found.probabilities.items():
                lotteries[index + cell] = probability
    if lost := np.isnan(lotteries).any(cells).sum():
        logging.getLogger("nngames").warning(f"Could not settle {lost} of the games: they get NaN.")


@functools.cache
def _kernel(coarse: bool) -> Callable[[jax.Array], jax.Array]:
    return functools.partial(_correlated, coarse)


def _correlated(coarse: bool, game: jax.Array) -> jax.Array:
    chex.assert_rank(game, len(game) + 1)
    game = jnp.asarray(rescale_if_huge(game, game.ndim))
    gains, payoffs = jnp.asarray(deviation_gains(game, coarse)), game.reshape(len(game), -1)
    finest = jnp.where(gains == 0, jnp.inf, abs(gains)).min(initial=jnp.inf)
    finest = jnp.where(jnp.isinf(finest), _ZERO * abs(payoffs).max(), finest)
    gains /= jnp.maximum(abs(gains).max(1, keepdims=True), 1e-300)
    # What all cells share would cost digits.
    sums = (payoffs - ordinary_payoff(payoffs)[0]).sum(0)
    bonus = _TIE_BREAK * finest * np.sin(np.arange(1, len(sums) + 1) ** 2)  # So no pivots cycle.
    lottery, prices = _dual_simplex(sums + bonus, gains)

    is_obeyed = gains @ lottery <= _LEAST_PIVOT * (abs(gains) @ lottery)
    gap = (sums - prices @ gains).max() - sums @ lottery  # No equilibrium has a larger sum.
    is_best = abs(gap) <= 100 * _TIE_BREAK * finest + _ZERO * (abs(sums) @ lottery)
    return jnp.where(is_obeyed.all() & is_best, lottery, jnp.nan).reshape(game.shape[1:])


def _dual_simplex(worth: jax.Array, gains: jax.Array) -> tuple[jax.Array, jax.Array]:
    """The lottery of most `worth` under which no row of `gains` is positive, and their prices."""
    m, n = gains.shape
    bounds = np.eye(m + 2, 1, -m)  # The probabilities sum to 1.
    start = Dictionary.of(jnp.hstack([jnp.vstack([gains, jnp.ones(n), -worth]), bounds]))
    total = n + m  # That equation's slack, which leaves first and may never return.

    def pivot(state: Dictionary) -> Dictionary:
        table = state.table
        broken = jnp.minimum(table[:-1, -1] + _ZERO, 0)
        leaving = first_least(broken / jnp.sqrt(1 + (table[:-1, :-1] ** 2).sum(1)))
        row = table[leaving, :-1]
        may_enter = (row < -_LEAST_PIVOT) & (state.nonbasic != total)
        return state.pivot(
            leaving, first_least(jnp.where(may_enter, table[-1, :-1] / -row, jnp.inf))
        )

    end = jax.lax.while_loop(
        lambda state: (state.table[:-1, -1].min() < -_ZERO) & (state.pivots < _PIVOTS * total),
        pivot,
        start.pivot(m, first_least(-worth)),
    )
    lottery = jnp.where(end.basic[:, None] == np.arange(n), end.table[:-1, -1:], 0).sum(0)
    lottery = jnp.where(lottery > _ZERO, lottery, 0)
    prices = jnp.where(end.nonbasic == n + np.arange(m)[:, None], end.table[-1, :-1], 0).sum(1)
    return lottery / lottery.sum(), jnp.maximum(prices, 0)
