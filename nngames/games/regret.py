"""Payoffs, regret and pure equilibria.

Products are written as a multiplication and a sum. A matrix product would run in bfloat16 on a TPU
and in TF32 on a recent GPU, which is too coarse for regrets near 0.001.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from nngames.games.arrays import (
    Array,
    Batch,
    GameBatch,
    Games,
    ProfileLike,
    Strategies,
    batched,
    is_jax_tracer,
    largest,
    namespace,
)
from nngames.games.coercion import as_any_batch, as_batch, as_profile, shifted, without_offset
from nngames.games.dimensions import CellFlags, GameValues
from nngames.games.groups import Groups
from nngames.games.shapes import rotated
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.games.transforms import in_unit_range
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch

_SLACK = 2e-3  # How far from 1 a strategy may sum: thirds typed to three digits pass.


def action_payoffs(payoffs: Array, *others: Array) -> Array:
    """The payoff of each own action, from payoffs indexed own action first."""
    for left, strategy in reversed(list(enumerate(others, 1))):
        payoffs = (payoffs * strategy[(..., *(None,) * left, slice(None))]).sum(-1)
    return payoffs


def payoffs_against(games: Array | Batch, profile: Strategies) -> tuple[Array, ...]:
    """For each player, the payoff of each of its actions against the others' strategies."""
    batch, strategies = batched(games), tuple(profile)
    return tuple(
        action_payoffs(batch.own_first(i), *rotated(strategies, i)[1:])
        for i in range(batch.n_players)
    )


def regret(payoffs: Array, strategy: Array) -> Array:
    """What `strategy` loses against the best of the actions' `payoffs`."""
    return (strategy * (payoffs.max(-1, keepdims=True) - payoffs)).sum(-1)


def regrets(games: GamesLike | TreesLike, profile: ProfileLike) -> tuple[GameValues, ...]:
    """What each player would gain by switching to its best strategy, in units of payoff.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one game.
        profile: One strategy `[..., actions]` for each player.

    Returns:
        An array `[...]` for each player. It is NaN where the profile holds no probabilities.
        Rounded probabilities, such as three of .333, are first scaled to sum to 1.

    Raises:
        InputError: If the shapes of the games and the profile do not match.

    Example:
        >>> game = nngames.read_game("prisoners_dilemma")
        >>> np.array(nngames.games.regrets(game, ([1, 0], [0, 1]))).tolist()
        [1.0, 0.0]
    """
    batch = without_offset(as_any_batch(games, shift=True))
    return in_given_precision(_checked_regrets, batch, as_profile(profile, batch))


def expected_payoffs(games: GamesLike | TreesLike, profile: ProfileLike) -> tuple[GameValues, ...]:
    """What each player earns on average.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one game.
        profile: One strategy `[..., actions]` for each player.

    Returns:
        An array `[...]` for each player. It is NaN where the profile holds no probabilities.

    Raises:
        InputError: If the shapes of the games and the profile do not match.

    Example:
        >>> game = nngames.read_game("prisoners_dilemma")
        >>> np.array(nngames.games.expected_payoffs(game, ([1, 0], [0.5, 0.5]))).tolist()
        [1.5, 4.0]
    """
    batch = as_any_batch(games)
    return in_given_precision(_checked_payoffs, batch, as_profile(profile, batch))


def _checked_regrets(games: GameBatch | TreeBatch, profile: Strategies) -> tuple[Array, ...]:
    found = player_regrets(shifted(games), summing_to_one(games, profile))
    return tuple(_if_profile(games, profile, value) for value in found)


def _checked_payoffs(games: GameBatch | TreeBatch, profile: Strategies) -> tuple[Array, ...]:
    payoffs = player_payoffs(games, summing_to_one(games, profile))
    return tuple(_if_profile(games, profile, payoffs[..., i]) for i in range(games.n_players))


def summing_to_one(games: Batch, profile: Strategies) -> Strategies:
    """Thirds typed as .333 would otherwise earn only .999 of what all the payoffs share."""

    def rescaled(chances: Array) -> Array:
        total = chances.sum(-1, keepdims=True)
        total = jax.lax.stop_gradient(total) if is_jax_tracer(total) else total
        return chances / namespace(total).where(total > 0, total, 1)

    pairs = zip(games.set_sizes, profile, strict=True)
    return tuple(Groups(sizes).map(rescaled, strategy) for sizes, strategy in pairs)


def _if_profile(games: Batch, profile: Strategies, value: Array) -> Array:
    return namespace(value).where(is_profile(games, profile), value, np.nan)


def player_regrets(games: Array | Batch, profile: Strategies) -> tuple[Array, ...]:
    """`regrets` without its checks, for kernels."""
    if isinstance(games, TreeBatch):
        trees, profile = broadcast_together(games, profile)
        players = range(trees.n_players)
        return tuple(
            values.whole_regret(trees.form, i, trees.payoffs_of(i), profile) for i in players
        )
    return tuple(map(regret, payoffs_against(games, profile), profile))


def regrets_against(
    games: Games | TreeBatch, profile: Strategies, opponents: Strategies
) -> tuple[Array, ...]:
    """Each player's regret when it alone plays `profile`, and the others play `opponents`."""
    return tuple(
        player_regrets(games, p)[i] for i, p in enumerate(in_each_seat(profile, opponents))
    )


def in_each_seat(profile: Strategies, opponents: Strategies) -> list[Strategies]:
    """For each player, the opponents' profile with that player's own strategy in its place."""
    return [(*opponents[:i], own, *opponents[i + 1 :]) for i, own in enumerate(profile)]


def player_payoffs(games: Games | TreeBatch, profile: Strategies) -> Array:
    """`expected_payoffs` without its checks, as one array `[..., N]`."""
    if isinstance(games, TreeBatch):
        trees, profile = broadcast_together(games, profile)
        return (trees.payoffs * values.outcome(trees.form, profile)[..., None, :]).sum(-1)
    return action_payoffs(batched(games).payoffs, *profile)


def max_regret(games: GamesLike | TreesLike, profile: ProfileLike) -> GameValues:
    """The paper's MaxReg: the largest of the players' regrets, each over its range of payoffs.

    A player's regret is what it would gain by switching to its best action or, in a tree, to its
    best whole strategy. MaxReg is 0 exactly at a Nash equilibrium. A player with constant payoffs
    has no regret.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, a `TreeBatch`, or one game.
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
    batch = without_offset(as_any_batch(games, shift=True))
    return in_given_precision(_max_regret, batch, as_profile(profile, batch))


def _max_regret(games: GameBatch | TreeBatch, profile: Strategies) -> Array:
    return _if_profile(
        games,
        profile,
        largest(player_regrets(in_unit_range(games), summing_to_one(games, profile))),
    )


def is_profile(games: Batch, profile: Strategies) -> Array:
    """Whether the probabilities are not negative, and sum to 1 at each information set."""
    flaws = [
        largest([namespace(s).abs(Groups(sizes).sum(s) - 1).max(-1), -s.min(-1)])
        for sizes, s in zip(games.set_sizes, profile, strict=True)
        if sizes
    ]
    return largest([np.zeros((), np.float32), *flaws]) <= _SLACK


def in_given_precision(function: Callable[..., Any], *arrays: Any) -> Any:
    """The function in NumPy if some array is float64, which JAX would narrow; else compiled."""
    if not is_jax_tracer(arrays) and any(a.dtype == np.float64 for a in jax.tree.leaves(arrays)):
        results = function(*jax.tree.map(lambda a: np.asarray(a, np.float64), arrays))
        return jax.tree.map(lambda result: result[()], results)
    return _jitted(function)(*arrays)


_jitted = functools.cache(jax.jit)


def broadcast_together(trees: TreeBatch, profile: Strategies) -> tuple[TreeBatch, Strategies]:
    """The trees and the strategies, repeated to one batch shape."""
    xp = namespace(trees, profile)
    shape = np.broadcast_shapes(trees.batch_shape, *(s.shape[:-1] for s in profile))
    payoffs = xp.broadcast_to(trees.payoffs, (*shape, *trees.game_shape))
    return trees.with_payoffs(payoffs), tuple(
        xp.broadcast_to(s, (*shape, s.shape[-1])) for s in profile
    )


def pure_equilibria(games: GamesLike) -> CellFlags:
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
    batch = as_batch(games, shift=True)
    tables = ((batch.payoffs_of(i), axis) for i, axis in enumerate(batch.cell_axes))
    return functools.reduce(operator.and_, (p == p.max(axis, keepdims=True) for p, axis in tables))


def count_pure(games: Games) -> Array:
    """The number of pure equilibria of each game."""
    return pure_equilibria(games).sum(batched(games).cell_axes)
