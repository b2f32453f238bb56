"""Strict dominance, by mixed strategies too, and rationalizability."""

from typing import NamedTuple

import chex
import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, as_games
from nngames.games.transforms import to_unit_range
from nngames.solvers.batching import first, first_least, over_games

_TIE = 1e-12  # On payoffs scaled to [0, 1].
_MOST_PIVOTS = 10_000


class PerAction(NamedTuple):
    """One value for each action of each player."""

    row: Array  # [..., rows]
    col: Array  # [..., cols]


class Dominance(NamedTuple):
    dominated: PerAction
    # In units of payoff: the most by which a mixture of the other actions beats this one whatever
    # the opponent does. It is positive for dominated actions alone, and -inf for an only action.
    margin: PerAction


def dominance(games: Array) -> Dominance:
    """Which actions are strictly dominated, and by how much."""
    games = as_games(games)
    return over_games(_dominance, _floats(games), games)


def rationalizable(games: Array) -> PerAction:
    """Which actions survive the iterated removal of strictly dominated ones."""
    games = as_games(games)
    return over_games(_rationalizable, _floats(games), games)


def _floats(games: Array) -> int:
    rows, cols = games.shape[-2:]
    return 8 * (rows + cols) * rows * cols


def _dominance(game: Array) -> Dominance:
    chex.assert_shape(game, (2, None, None))
    unit = to_unit_range(game)
    span = jnp.ptp(game / 2, axis=(1, 2))
    row, col = _margins(unit[0]), _margins(unit[1].T)
    margins = [jnp.where(jnp.isinf(m), m, 2 * m * s) for m, s in [(row, span[0]), (col, span[1])]]
    return Dominance(PerAction(row > 0, col > 0), PerAction(*margins))


def _rationalizable(game: Array) -> PerAction:
    unit = to_unit_range(game)

    def undominated(matrix: Array, opponent_alive: Array) -> Array:
        # A copy of a surviving action stands in for each removed one, which keeps the shape.
        survivor = matrix[:, first(opponent_alive), None]
        return _margins(jnp.where(opponent_alive, matrix, survivor)) <= 0

    def remove(state: tuple[PerAction, Array]) -> tuple[PerAction, Array]:
        alive, _ = state
        row = alive.row & undominated(unit[0], alive.col)
        col = alive.col & undominated(unit[1].T, row)
        return PerAction(row, col), (col != alive.col).any()

    everything = PerAction(*(jnp.ones(n, bool) for n in game.shape[1:]))
    return jax.lax.while_loop(lambda state: state[1], remove, (everything, jnp.array(True)))[0]


def _margins(matrix: Array) -> Array:
    """Each action's margin, for a matrix in [0, 1] with the player's own action first."""
    n = len(matrix)
    if n == 1:
        return jnp.array([-jnp.inf])
    others = np.array([np.delete(np.arange(n), action) for action in range(n)])
    margins = jax.vmap(_value)(matrix[others] - matrix[:, None] + 2) - 2
    return jnp.where(abs(margins) > _TIE, margins, 0)


def _value(matrix: Array) -> Array:
    """The value of a zero-sum game with positive payoffs, by the simplex method.

    It maximises sum(y) subject to `matrix @ y <= 1`. Bland's rule prevents cycling.
    """
    rows, cols = matrix.shape
    last_row, last_col = -jnp.ones((1, cols)), jnp.ones((rows + 1, 1)).at[-1].set(0)
    start = jnp.hstack([jnp.vstack([matrix, last_row]), last_col])
    never = rows + cols

    def improving(tableau: Array) -> Array:
        return tableau[-1, :-1] < -_TIE / 100

    def pivot(state: tuple[Array, ...]) -> tuple[Array, ...]:
        tableau, basic, nonbasic, count = state
        c = first_least(jnp.where(improving(tableau), nonbasic, never))
        column = tableau[:, c]
        ratios = jnp.where(column[:-1] > _TIE, tableau[:-1, -1] / column[:-1], jnp.inf)
        r = first_least(jnp.where(ratios <= ratios.min() + _TIE / 100, basic, never))
        in_row, in_col = jnp.arange(rows + 1) == r, jnp.arange(cols + 1) == c
        solved = jnp.where(in_col, 1, tableau[r]) / column[r]
        rest = jnp.where(in_col, 0, tableau) - column[:, None] * solved
        return (
            jnp.where(in_row[:, None], solved, rest),
            jnp.where(in_row[:-1], nonbasic[c], basic),
            jnp.where(in_col[:-1], basic[r], nonbasic),
            count + 1,
        )

    tableau, *_ = jax.lax.while_loop(
        lambda state: improving(state[0]).any() & (state[-1] < _MOST_PIVOTS),
        pivot,
        (start, cols + jnp.arange(rows), jnp.arange(cols), jnp.array(0)),
    )
    return 1 / tableau[-1, -1]
