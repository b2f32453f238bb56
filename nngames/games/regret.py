"""Payoffs, regret and pure equilibria.

Products are written as a multiplication and a sum. A matrix product would run in bfloat16 on a TPU
and in TF32 on a recent GPU, which is too coarse for regrets near 0.001.
"""

from __future__ import annotations

import functools
import operator

import jax
import numpy as np

from nngames.games.arrays import (
    Array,
    GameBatch,
    Games,
    ProfileLike,
    Strategies,
    batched,
    is_jax_tracer,
    largest,
    namespace,
)
from nngames.games.coercion import as_batch, as_profile
from nngames.games.interop import GamesLike
from nngames.games.shapes import rotated
from nngames.games.transforms import in_unit_range

_SLACK = 2e-3  # How far from 1 a strategy may sum: thirds typed to three digits pass.


def action_payoffs(payoffs: Array, *others: Array) -> Array:
    """The payoff of each own action, from payoffs indexed own action first."""
    for left, strategy in reversed(list(enumerate(others, 1))):
        payoffs = (payoffs * strategy[(..., *(None,) * left, slice(None))]).sum(-1)
    return payoffs


def payoffs_against(games: Games, profile: Strategies) -> tuple[Array, ...]:
    """For each player, the payoff of each of its actions against the others' strategies."""
    batch, strategies = batched(games), tuple(profile)
    return tuple(
        action_payoffs(batch.own_first(i), *rotated(strategies, i)[1:])
        for i in range(batch.n_players)
    )


def regret(payoffs: Array, strategy: Array) -> Array:
    """What `strategy` loses against the best of the actions' `payoffs`."""
    return (strategy * (payoffs.max(-1, keepdims=True) - payoffs)).sum(-1)


def regrets(games: Games, profile: Strategies) -> tuple[Array, ...]:
    """Each player's regret, in units of payoff."""
    return tuple(map(regret, payoffs_against(games, profile), profile))


def expected_payoffs(games: Games, profile: Strategies) -> Array:
    """The players' payoffs, `[..., N]`."""
    return action_payoffs(batched(games).payoffs, *profile)


def max_regret(games: GamesLike, profile: ProfileLike) -> Array:
    """The paper's MaxReg: the largest of the players' regrets, each over its range of payoffs.

    A player's regret is what it would gain by switching to its best action. MaxReg is 0 exactly at
    a Nash equilibrium. A player with constant payoffs has no regret.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.
        profile: One strategy `[..., actions]` for each player. Its batch shape broadcasts against
            that of the games.

    Returns:
        MaxReg `[...]`, in float64 if some input is. It is NaN where a strategy has a negative entry
        or does not sum to 1.

    Raises:
        InputError: If the shapes of the games and the profile do not match.

    Example:
        >>> game = nngames.read_game("prisoners_dilemma")
        >>> float(nngames.max_regret(game, ([1, 0], [1, 0])))  # Defecting gains 2 of a range of 5.
        0.4
    """
    batch = as_batch(games)
    arrays = (batch, as_profile(profile, batch))
    if not is_jax_tracer(arrays) and any(a.dtype == np.float64 for a in jax.tree.leaves(arrays)):
        return _max_regret(*jax.tree.map(lambda a: np.asarray(a, np.float64), arrays))[()]
    return _compiled_max_regret(*arrays)


def _max_regret(games: GameBatch, profile: Strategies) -> Array:
    flaws = largest(largest([abs(s.sum(-1) - 1), -s.min(-1)]) for s in profile)
    value = largest(regrets(in_unit_range(games), profile))
    return namespace(value).where(flaws <= _SLACK, value, np.nan)


_compiled_max_regret = jax.jit(_max_regret)


def pure_equilibria(games: GamesLike) -> Array:
    """Which cells are Nash equilibria.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        Booleans `[..., a1, …, aN]`, one for each profile of actions.

    Raises:
        InputError: If `games` are no games.

    Example:
        >>> nngames.games.pure_equilibria(nngames.read_game("stag_hunt")).tolist()
        [[True, False], [False, True]]
    """
    batch = as_batch(games)
    tables = ((batch.payoffs_of(i), axis) for i, axis in enumerate(batch.cell_axes))
    return functools.reduce(operator.and_, (p == p.max(axis, keepdims=True) for p, axis in tables))


def count_pure(games: Games) -> Array:
    """The number of pure equilibria of each game."""
    return pure_equilibria(games).sum(batched(games).cell_axes)
