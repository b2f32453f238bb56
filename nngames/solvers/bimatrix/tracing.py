"""The Harsanyi–Selten linear tracing procedure, by van den Elzen and Talman's pivoting.

At time t each player best responds to a belief with weight 1 - t on the prior and t on the
opponent's strategy. The path of equilibria runs from t = 0 to a Nash equilibrium at t = 1.
`tableau` describes the linear system and the rule for ties.
"""

import functools
from fractions import Fraction
from typing import NamedTuple

import chex
import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, Profile, Strategies, is_jax_tracer
from nngames.games.forbidden import has_fine_losses, has_huge_payoff
from nngames.games.regret import player_regrets
from nngames.games.stakes import MOST_STAKES, divided, half_losses, stake_of
from nngames.solvers.batching import first, in_fractions, over_games
from nngames.solvers.bimatrix.tableau import Variables, initial_tableau
from nngames.solvers.single.exact import tracing as exact_tracing

_TIE = 1e-11  # On losses in units of the player's stake.
_MOST_PIVOTS = 100_000
_LARGEST_REGRET = 1e-9


class _Path(NamedTuple):
    tableau: jax.Array  # [equations, variables + 1]
    basis: jax.Array  # [equations]; the variable that each equation solves for.
    left: jax.Array  # The variable that last left the basis.
    pivots: jax.Array


def trace_by_pivoting(games: GameBatch, prior: Strategies) -> Profile:
    """The end points, for a prior with the games' batch shape."""
    end, is_fine = over_games(_trace, 8 * (sum(games.actions) + 2) ** 2, games, *prior)
    if not is_jax_tracer(end):
        _mend_exactly(
            games, prior, end, np.isnan(end.row[..., 0]) | has_huge_payoff(games, is_fine)
        )
    return end


def _mend_exactly(games: GameBatch, prior: Strategies, end: Profile, doubtful: np.ndarray) -> None:
    """Traces again, in exact arithmetic, the rare games where rounding may have lost the path."""
    fractions = np.vectorize(lambda value: Fraction(float(value)), otypes=[object])
    for index in map(tuple, np.argwhere(doubtful)):
        start = Profile(*(fractions(strategy[index]) for strategy in prior))
        end.row[index], end.col[index] = exact_tracing.trace(in_fractions(games[index]), start)


def _trace(game: jax.Array, row_prior: jax.Array, col_prior: jax.Array) -> tuple[Profile, Array]:
    """One game's end point, or NaN if it is no equilibrium, and whether some losses are fine."""
    chex.assert_shape(game, (2, len(row_prior), len(col_prior)))
    losses = half_losses(GameBatch(game, 2))
    stake = stake_of(losses)
    game = -jnp.minimum(divided(losses.payoffs, stake), MOST_STAKES)
    names = Variables(*game.shape[1:])
    prior = Profile(row_prior / row_prior.sum(), col_prior / col_prior.sum())
    tableau = jnp.asarray(initial_tableau(game, prior, jnp))
    against_prior = jnp.split(tableau[: names.actions, names.prior_weight], [names.rows])
    best_row, best_col = (first(p >= p.max() - _TIE) for p in against_prior)

    path = _Path(tableau, jnp.arange(len(tableau)), jnp.array(0), jnp.array(0))
    for equation, variable in names.first_pivots(best_row, best_col):
        path = _pivot(path, equation, variable)
    # There are fewer bases than this, and a path meets none twice unless rounding makes it cycle.
    most_pivots = min(names.actions * 2**names.actions, _MOST_PIVOTS)
    path = jax.lax.while_loop(
        lambda path: (path.left != names.prior_weight) & (path.pivots < most_pivots),
        functools.partial(_follow, names),
        path,
    )

    basic = path.basis[:, None] == names.actions + jnp.arange(names.actions)
    weights = jnp.where(basic, path.tableau[:, -1:], 0).sum(0)
    weights = jnp.where(weights > _TIE / 100, weights, 0)
    end = Profile(*(w / w.sum() for w in jnp.split(weights, [names.rows])))
    solved = jnp.maximum(*player_regrets(game, end)) < _LARGEST_REGRET
    checked = Profile(*(jnp.where(solved, strategy, jnp.nan) for strategy in end))
    return checked, has_fine_losses(game, (1, 2))


def _follow(names: Variables, path: _Path) -> _Path:
    """One step of Lemke's algorithm: the complement of the variable that left enters."""
    entering = names.complement(path.left)
    column = path.tableau[:, entering]

    def narrow(candidates: jax.Array, by: int | jax.Array) -> jax.Array:
        ratios = jnp.where(candidates, path.tableau[:, by] / column, jnp.inf)
        return candidates & (ratios <= ratios.min() + _TIE)

    candidates = narrow((column > _TIE) & (path.basis <= names.prior_weight), -1)
    arrives = candidates & (path.basis == names.prior_weight)
    candidates, _ = jax.lax.while_loop(
        lambda state: (state[0].sum() > 1) & (state[1] >= 0),
        lambda state: (narrow(*state), state[1] - 1),
        (jnp.where(arrives.any(), arrives, candidates), names.actions - 1),
    )
    path = _pivot(path, first(candidates), entering)
    return path._replace(pivots=jnp.where(candidates.any(), path.pivots, _MOST_PIVOTS))


def _pivot(path: _Path, equation: int | jax.Array, variable: int | jax.Array) -> _Path:
    tableau = path.tableau
    solved = tableau[equation] / tableau[equation, variable]
    chosen = jnp.arange(len(tableau)) == equation
    tableau = jnp.where(chosen[:, None], solved, tableau - tableau[:, variable, None] * solved)
    basis = jnp.where(chosen, variable, path.basis)
    return _Path(tableau, basis, path.basis[equation], path.pivots + 1)
