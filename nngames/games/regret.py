"""Payoffs, regret and pure equilibria.

Products are written as a multiplication and a sum. A matrix product would run in bfloat16 on a TPU
and in TF32 on a recent GPU, which is too coarse for regrets near 0.001.
"""

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, Profile, as_games, as_profile, is_traced
from nngames.games.transforms import to_unit_range


def action_payoffs(matrix: Array, opponent: Array) -> Array:
    """The payoff of each own action, from `matrix [..., own, other]`."""
    return (matrix * opponent[..., None, :]).sum(-1)


def regret(payoffs: Array, strategy: Array) -> Array:
    """What `strategy` loses against the best of the actions' `payoffs`."""
    return (strategy * (payoffs.max(-1, keepdims=True) - payoffs)).sum(-1)


def regrets(games: Array, profile: Profile) -> tuple[Array, Array]:
    """The row and the column player's regret, in units of payoff."""
    return (
        regret(action_payoffs(games[..., 0, :, :], profile.col), profile.row),
        regret(action_payoffs(games[..., 1, :, :].mT, profile.row), profile.col),
    )


def expected_payoffs(games: Array, profile: Profile) -> Array:
    """Both players' payoffs, `[..., 2]`."""
    return (action_payoffs(games, profile.col[..., None, :]) * profile.row[..., None, :]).sum(-1)


def max_regret(games: Array, profile: Profile) -> Array:
    """The paper's MaxReg: the larger of the players' regrets, each over its range of payoffs.

    A player with constant payoffs has no regret. Float64 input gives a float64 result.
    """
    games = as_games(games)
    profile = as_profile(profile, games)
    arrays = (games, profile)
    if not is_traced(arrays) and any(a.dtype == np.float64 for a in (games, *profile)):
        games, profile = jax.tree.map(lambda a: np.asarray(a, np.float64), arrays)
        return np.maximum(*regrets(to_unit_range(games), profile))
    return _max_regret(games, profile)


@jax.jit
def _max_regret(games: Array, profile: Profile) -> Array:
    return jnp.maximum(*regrets(to_unit_range(games), profile))


def pure_equilibria(games: Array) -> Array:
    """Which cells are Nash equilibria, `[..., rows, cols]`."""
    row, col = games[..., 0, :, :], games[..., 1, :, :]
    return (row == row.max(-2, keepdims=True)) & (col == col.max(-1, keepdims=True))
