"""The paper's five behavioural axioms.

As in the paper, each is measured by total variation between strategies of the first player, over
all games and over those with several equilibria. Zero means that the axiom holds.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

import nngames.solvers as solvers
from nngames.evaluation.kernels import with_equilibria
from nngames.evaluation.measures import is_pure, measure_distance
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.paper.copies import (
    COPIES,
    action_orders,
    reordered,
    with_raised_payoffs,
    with_same_best_replies,
)
from nngames.evaluation.playing import (
    CHUNK,
    NO_STRATEGY,
    games_per_call,
    has_several_equilibria,
    normalised_for,
    on_host,
    play,
    play_row,
    plays_on_device,
    row_strategy,
    without_normalising,
)
from nngames.evaluation.statistics import Numbers, describe, mean
from nngames.games.arrays import (
    Array,
    GameBatch,
    SolutionConcept,
    Strategies,
    total_variation,
    unwrap_bimatrix,
)
from nngames.games.single.interop import GamesLike
from nngames.messages.errors import InputError
from nngames.system import machine
from nngames.system.chunks import map_chunks

_MOST_THREADS = 8


@html_repr
def symmetry(concept: SolutionConcept, games: GamesLike) -> Numbers:
    """The axiom that play does not depend on which role a player has.

    It compares the first player's strategy with the next player's, in the same game with the roles
    moved on by one.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`. All players have equally many
            actions.

    Returns:
        `copies` is the number of versions of each game. `all` and `several` hold the `count`,
        `mean`, `std`, `p90`, `p95` and `p99` of the distance, over all games and over those with
        several equilibria. A distance of 0 means that the axiom holds.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    games = on_host(games)
    moved_on = games.seen_by(games.n_players - 1)
    return _compared(games, play(concept, games)[0], play(concept, moved_on)[1])


@html_repr
def equivariance(concept: SolutionConcept, games: GamesLike) -> Numbers:
    """The axiom that play does not depend on the order in which actions are listed.

    It measures the spread of the first player's strategy over all orders, or over 64 sampled ones.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.

    Returns:
        `copies` is the number of versions of each game. `all` and `several` hold the `count`,
        `mean`, `std`, `p90`, `p95` and `p99` of the distance, over all games and over those with
        several equilibria. A distance of 0 means that the axiom holds.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    games = on_host(games)
    orders = action_orders(games.actions)
    undo = np.argsort(orders[0])

    def spread(_: int, chunk: GameBatch) -> Array:
        return _spread(_rows(concept, reordered(chunk, orders)), undo)

    return _summary(_over_copies(concept, spread, len(undo), games), games, len(undo))


@html_repr
def best_reply_invariance(concept: SolutionConcept, games: GamesLike) -> Numbers:
    """The axiom that play is the same in all games with the same best replies.

    It measures the spread of the first player's strategy over 64 such games in the paper's space.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.

    Returns:
        `copies` is the number of versions of each game. `all` and `several` hold the `count`,
        `mean`, `std`, `p90`, `p95` and `p99` of the distance, over all games and over those with
        several equilibria. A distance of 0 means that the axiom holds.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    games = on_host(games)

    def spread(seed: int, chunk: GameBatch) -> Array:
        return _spread(_rows(concept, with_same_best_replies(chunk, seed)))

    return _summary(_over_copies(concept, spread, COPIES, games), games, COPIES)


@html_repr
def monotonicity(concept: SolutionConcept, games: GamesLike) -> Numbers:
    """The axiom that play stays at a pure equilibrium when that equilibrium's payoffs rise.

    It uses the games whose closest equilibrium is pure, and raises its payoffs by up to 1, in 64
    ways. The paper measures the spread of the first player's strategy among those games, which
    trained players see without normalising them.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.

    Returns:
        `copies` is the number of versions of each game. `all` and `several` hold the `count`,
        `mean`, `std`, `p90`, `p95` and `p99` of the distance, over all games and over those with
        several equilibria. A distance of 0 means that the axiom holds. The spread misses a concept
        that always moves to one other equilibrium, so `from_original` adds the mean distance from
        play before the rise.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    concept, games = without_normalising(concept), on_host(games)
    profile = play(concept, games)
    chosen = map_chunks(_closest, games, profile, size=games_per_call(games))
    games, chosen, before = jax.tree.map(lambda a: a[is_pure(chosen)], (games, chosen, profile[0]))

    def distances(seed: int, chunk: GameBatch, cell: Strategies, row: Array) -> tuple[Array, Array]:
        return _spread_and_move(_rows(concept, with_raised_payoffs(chunk, cell, seed)), row)

    spread, moved = _over_copies(concept, distances, COPIES, games, chosen, before)
    return {**_summary(spread, games, COPIES), "from_original": mean(moved)}


@html_repr
def independence(
    large: SolutionConcept, small: SolutionConcept, games: GamesLike, n_small: int
) -> Numbers:
    """The axiom that strictly dominated actions do not affect play.

    It compares the first player's strategy in a game with that in the same game without those
    actions.

    Args:
        large: The concept that plays `games`.
        small: The concept that plays the reduced games.
        games: Two-player test games. Only those are used in which each player has exactly `n_small`
            undominated actions.
        n_small: The size of the reduced games.

    Returns:
        `copies` is the number of versions of each game. `all` and `several` hold the `count`,
        `mean`, `std`, `p90`, `p95` and `p99` of the distance, over all games and over those with
        several equilibria. A distance of 0 means that the axiom holds.

    Raises:
        InputError: If there are over two players, or `n_small` is not from 2 to below the games'
            size.
    """
    games = on_host(games)
    if games.n_players > 2 or not 2 <= n_small < min(games.actions):
        raise InputError(
            "Independence compares pairs of players of different sizes, the larger first."
        )
    kept = [~dominated for dominated in solvers.dominance(games).dominated]
    fits = (kept[0].sum(-1) == n_small) & (kept[1].sum(-1) == n_small)
    games, rows, cols = games[fits], kept[0][fits], kept[1][fits]
    cells = np.broadcast_to(rows[:, None, :, None] & cols[:, None, None, :], games.payoffs.shape)
    reduced = normalised_for(small, games.payoffs[cells].reshape(-1, 2, n_small, n_small))
    restricted = play_row(large, games)[rows].reshape(-1, n_small)
    return _compared(games, restricted, play_row(small, reduced))


_closest = with_equilibria(lambda *arguments: solvers.closest(*arguments).profile)


def _compared(games: GameBatch, first: Array, second: Array) -> Numbers:
    return _summary(measure_distance((first,), (second,)), games, copies=1)


def _summary(distances: Array, games: GameBatch, copies: int) -> Numbers:
    several = distances[has_several_equilibria(games)]
    return {"copies": copies, "all": describe(distances), "several": describe(several)}


def _over_copies(
    concept: SolutionConcept, function: Callable[..., Any], copies: int, *arrays: Any
) -> Any:
    """`function(seed, *chunk)` over chunks. Their size decides the copies, so it is fixed."""
    size = max(min(4 * CHUNK, 2**22 // math.prod(arrays[0].actions)) // copies, 1)
    distances = map_chunks(
        lambda seeds, *chunk: function(int(seeds.max(initial=0)), *chunk),
        np.arange(len(arrays[0])) // size,
        *arrays,
        size=size,
        padded_sizes=[size],
        threads=min(machine.cores(), _MOST_THREADS) if plays_on_device(concept) else 1,
        first_alone=True,
    )
    if not np.isfinite(distances).all():
        raise InputError(NO_STRATEGY)
    return distances


def _rows(concept: SolutionConcept, copies: GameBatch) -> Array:
    """The first player's strategies. Each game's copies lie side by side, along one axis."""
    if plays_on_device(concept):
        return row_strategy(concept, unwrap_bimatrix(copies))
    return play_row(concept, copies)


def _mean_distance(strategies: Array, target: Array) -> Array:
    return total_variation(strategies, target).mean(1)


@jax.jit
def _spread(rows: Array, undo: Array | None = None) -> Array:
    """The mean distance of each game's strategies from their centroid.

    `undo [copies, actions]` puts each copy's actions back into their first order.
    """
    strategies = rows.reshape(-1, COPIES if undo is None else len(undo), rows.shape[-1])
    if undo is not None:
        strategies = jnp.take_along_axis(strategies, undo[None], -1)
    offsets = strategies - strategies[:, :1]  # Equal strategies then give exactly zero.
    return _mean_distance(offsets, offsets.mean(1, keepdims=True))


@jax.jit
def _spread_and_move(rows: Array, before: Array) -> tuple[Array, Array]:
    by_game = rows.reshape(-1, COPIES, rows.shape[-1])
    return _spread(rows), _mean_distance(by_game, before[:, None])
