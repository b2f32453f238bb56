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

from nngames.games.arrays import Array, GameBatch, view
from nngames.games.coercion import as_batch
from nngames.games.shapes import rotated
from nngames.games.single.interop import GamesLike
from nngames.games.transforms import to_unit_range
from nngames.solvers.batching import first, first_least, over_games
from nngames.solvers.simplex import Dictionary

_TIE = 1e-12  # On payoffs scaled to [0, 1].
_MOST_PIVOTS = 10_000


class PerAction(NamedTuple):
    """One value for each action of each of two players. More players get a plain tuple.

    Attributes:
        row: `[..., rows]`.
        col: `[..., cols]`.
    """

    row: Array
    col: Array


class Dominance(NamedTuple):
    """The result of `dominance`. Each field holds an array `[..., actions]` for each player.

    Attributes:
        dominated: Whether the action is strictly dominated.
        margin: The most by which a mixture of the other actions beats it whatever the others do, in
            units of payoff. It is positive for dominated actions alone, and -inf for an only
            action.
    """

    dominated: tuple[Array, ...]
    margin: tuple[Array, ...]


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
    batch = as_batch(games)
    return over_games(_dominance, _floats(batch), batch)


def rationalizable(games: GamesLike) -> tuple[Array, ...]:
    """Which actions survive the iterated removal of strictly dominated ones.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        Booleans `[..., actions]` for each player. With two players, a `PerAction`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    batch = as_batch(games)
    return over_games(_rationalizable, _floats(batch), batch)


def _floats(games: GameBatch) -> int:
    return 8 * sum(games.actions) * math.prod(games.actions)


def _per_action(values: Iterable[Array]) -> tuple[Array, ...]:
    by_player = tuple(values)
    return PerAction(*by_player) if len(by_player) == 2 else by_player


def _matrices(game: Array) -> list[Array]:
    """Each player's payoffs `[own actions, profiles of the others]`."""
    return [payoffs.reshape(len(payoffs), -1) for payoffs in view(GameBatch(game, len(game)))]


def _dominance(game: Array) -> Dominance:
    unit_margins = [
        (_margins(to_unit_range(payoffs)), jnp.ptp(payoffs / 2)) for payoffs in _matrices(game)
    ]
    margins = (jnp.where(jnp.isinf(m), m, 2 * m * half_span) for m, half_span in unit_margins)
    return Dominance(_per_action(m > 0 for m, _ in unit_margins), _per_action(margins))


def _rationalizable(game: jax.Array) -> tuple[Array, ...]:
    matrices = [to_unit_range(payoffs) for payoffs in _matrices(game)]

    def remove(state: tuple[list[jax.Array], jax.Array]) -> tuple[list[jax.Array], jax.Array]:
        before, alive = state[0], list(state[0])
        for i, matrix in enumerate(matrices):
            others = rotated(tuple(alive), i)[1:]
            possible = functools.reduce(lambda a, b: (a[:, None] & b).ravel(), others)
            # A copy of a possible profile stands in for each removed one, which keeps the shape.
            survivor = matrix[:, first(possible), None]
            alive[i] &= _margins(jnp.where(possible, matrix, survivor)) <= 0
        return alive, (jnp.concatenate(alive[1:]) != jnp.concatenate(before[1:])).any()

    everything: list[jax.Array] = [jnp.ones(n, bool) for n in game.shape[1:]]
    alive, _ = jax.lax.while_loop(lambda state: state[1], remove, (everything, jnp.array(True)))
    return _per_action(alive)


def _margins(matrix: Array) -> jax.Array:
    """Each action's margin, for a matrix in [0, 1] with the player's own action first."""
    chex.assert_rank(matrix, 2)
    n = len(matrix)
    if n == 1:
        return jnp.array([-jnp.inf])
    others = np.array([np.delete(np.arange(n), action) for action in range(n)])
    margins = jax.vmap(_value)(matrix[others] - matrix[:, None] + 2) - 2
    return jnp.where(abs(margins) > _TIE, margins, 0)


def _value(matrix: jax.Array) -> jax.Array:
    """The value of a zero-sum game with positive payoffs, by the simplex method.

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
