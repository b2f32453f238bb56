"""Strict dominance, by mixed strategies too, and rationalizability."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import chex
import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, is_jax_tracer, view
from nngames.games.coercion import as_batch
from nngames.games.dimensions import ActionFlags, ActionValues
from nngames.games.forbidden import has_fine_losses, has_huge_payoff
from nngames.games.shapes import rotated
from nngames.games.single.interop import GamesLike
from nngames.games.stakes import divided, stakes_of
from nngames.solvers.batching import first, first_least, in_fractions, over_games
from nngames.solvers.simplex import Dictionary
from nngames.solvers.single.exact.dominance import exact_margin

_TIE = 1e-12  # As a share of the largest size that a margin could have.
_HUGE = 1e100  # A larger gain acts as this one does, and could overflow.
_MOST_PIVOTS = 10_000


class PerAction(NamedTuple):
    """One value for each action of each of two players. More players get a plain tuple.

    Attributes:
        row: `[..., rows]`.
        col: `[..., cols]`.
    """

    row: ActionValues | ActionFlags
    col: ActionValues | ActionFlags


class Dominance(NamedTuple):
    """The result of `dominance`. Each field holds an array `[..., actions]` for each player.

    Attributes:
        dominated: Whether the action is strictly dominated.
        margin: The most by which a mixture of the other actions beats it whatever the others do, in
            units of payoff. It is positive for dominated actions alone, and -inf for an only
            action.
    """

    dominated: tuple[ActionFlags, ...]
    margin: tuple[ActionValues, ...]


def dominance(games: GamesLike) -> Dominance:
    """Which actions are strictly dominated, by mixed strategies too, and by how much.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        A `Dominance`, whose `dominated` and `margin` hold an array `[..., actions]` for each
        player.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.

    Example:
        >>> nngames.solvers.dominance(nngames.read_game("prisoners_dilemma")).dominated.row.tolist()
        [True, False]
    """
    batch = as_batch(games, shift=True)
    found, is_fine = over_games(_dominance, _floats(batch), batch)
    for index in _doubtful(batch, is_fine):
        for player, matrix in enumerate(_matrices(in_fractions(batch[index]))):
            margins = _exact_margins(matrix)
            found.dominated[player][index], found.margin[player][index] = margins > 0, margins
    return found


def rationalizable(games: GamesLike) -> tuple[ActionFlags, ...]:
    """Which actions survive the iterated removal of strictly dominated ones.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        Booleans `[..., actions]` for each player. With two players, a `PerAction`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    batch = as_batch(games, shift=True)
    found, is_fine = over_games(_rationalizable, _floats(batch), batch)
    for index in _doubtful(batch, is_fine):
        for alive, exact in zip(found, _exact_survivors(in_fractions(batch[index])), strict=True):
            alive[index] = exact
    return found


def _doubtful(games: GameBatch, is_fine: Array) -> list[tuple[int, ...]]:
    """The games that need fractions. Under `jit`, none can have them."""
    if is_jax_tracer(is_fine):
        return []
    return list(map(tuple, np.argwhere(has_huge_payoff(games, np.asarray(is_fine)))))


def _exact_margins(matrix: Array) -> np.ndarray:
    actions = range(len(matrix))
    return np.array(
        [exact_margin(np.asarray(matrix), a) if actions[1:] else -np.inf for a in actions]
    )


def _exact_survivors(game: np.ndarray) -> list[np.ndarray]:
    alive, count = [np.ones(n, bool) for n in game.shape[1:]], 0
    while count != (count := sum(mask.sum() for mask in alive)):
        matrices = _matrices(game[np.ix_(np.arange(len(game)), *alive)])
        for mask, matrix in zip(alive, matrices, strict=True):
            mask[mask] = _exact_margins(matrix) <= 0
    return alive


def _floats(games: GameBatch) -> int:
    return 8 * sum(games.actions) * math.prod(games.actions)


def _per_action(values: Iterable[Array]) -> tuple[Array, ...]:
    by_player = tuple(values)
    return PerAction(*by_player) if len(by_player) == 2 else by_player


def _matrices(game: Array) -> list[Array]:
    """Each player's payoffs `[own actions, profiles of the others]`."""
    return [payoffs.reshape(len(payoffs), -1) for payoffs in view(GameBatch(game, len(game)))]


def _scales(game: Array) -> tuple[Array, Array]:
    """For each player, the least unit in which to measure half a margin; and `has_fine_losses`."""
    losses, half_range, resolution = stakes_of(GameBatch(game, len(game)))
    fallback = jnp.maximum(jnp.ptp(game / 2, losses.cell_axes), np.finfo(np.float64).tiny)
    units = jnp.where(half_range > 0, half_range * resolution, fallback)
    return units, has_fine_losses(losses.payoffs, losses.cell_axes)


def _dominance(game: Array) -> tuple[Dominance, Array]:
    scales, is_fine = _scales(game)
    halves = list(map(_margins, _matrices(game / 2), scales))
    dominated, margins = _per_action(m > 0 for m in halves), _per_action(2 * m for m in halves)
    return Dominance(dominated, margins), is_fine


def _rationalizable(game: jax.Array) -> tuple[tuple[Array, ...], Array]:
    matrices, (scales, is_fine) = _matrices(game / 2), _scales(game)

    def remove(state: tuple[list[jax.Array], jax.Array]) -> tuple[list[jax.Array], jax.Array]:
        before, alive = state[0], list(state[0])
        for i, matrix in enumerate(matrices):
            others = rotated(tuple(alive), i)[1:]
            possible = functools.reduce(lambda a, b: (a[:, None] & b).ravel(), others)
            # A copy of a possible profile stands in for each removed one, which keeps the shape.
            survivor = matrix[:, first(possible), None]
            alive[i] &= _margins(jnp.where(possible, matrix, survivor), scales[i]) <= 0
        return alive, (jnp.concatenate(alive[1:]) != jnp.concatenate(before[1:])).any()

    everything: list[jax.Array] = [jnp.ones(n, bool) for n in game.shape[1:]]
    alive, _ = jax.lax.while_loop(lambda state: state[1], remove, (everything, jnp.array(True)))
    return _per_action(alive), is_fine


def _margins(matrix: Array, scale: Array) -> jax.Array:
    """Each action's margin, for a matrix with the player's own action first."""
    chex.assert_rank(matrix, 2)
    n = len(matrix)
    if n == 1:
        return jnp.array([-jnp.inf])
    others = np.array([np.delete(np.arange(n), action) for action in range(n)])
    gains = matrix[others] - matrix[:, None]
    # A margin lies between the best that one other action secures, and the best in the worst case.
    bounds = jnp.maximum(abs(gains.min(2).max(1)), abs(gains.max(1).min(1)))
    units = jnp.maximum(bounds, scale)
    scaled = jnp.clip(divided(gains, units[:, None, None]), -_HUGE, _HUGE)
    # One other action is the only mixture, and without the simplex method far less is compiled.
    margins = scaled.min((1, 2)) if n == 2 else jax.vmap(_value)(scaled + 2) - 2
    return jnp.where(abs(margins) > _TIE, margins, 0) * units


def _value(matrix: jax.Array) -> jax.Array:
    """The value of a zero-sum game, which must be positive, by the simplex method.

    It maximises sum(y) subject to `matrix @ y <= 1`. Bland's rule prevents cycling.
    """
    rows, cols = matrix.shape
    last_row, last_col = -jnp.ones((1, cols)), jnp.ones((rows + 1, 1)).at[-1].set(0)
    start = jnp.hstack([jnp.vstack([matrix, last_row]), last_col])
    never = rows + cols

    def improving(tableau: jax.Array) -> jax.Array:
        return tableau[-1, :-1] < -_TIE / 100

    def pivot(state: Dictionary) -> Dictionary:
        entering = first_least(jnp.where(improving(state.table), state.nonbasic, never))
        column = state.table[:-1, entering]
        ratios = jnp.where(column > _TIE, state.table[:-1, -1] / column, jnp.inf)
        leaving = first_least(jnp.where(ratios <= ratios.min() + _TIE / 100, state.basic, never))
        return state.pivot(leaving, entering)

    end = jax.lax.while_loop(
        lambda state: improving(state.table).any() & (state.pivots < _MOST_PIVOTS),
        pivot,
        Dictionary.of(start),
    )
    return 1 / end.table[-1, -1]
