"""The paper's five behavioural axioms.

As in the paper, each is measured by total variation between strategies of the row player, over all
games and over those with several equilibria. Zero means that the axiom holds.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames import solvers
from nngames.errors import InputError
from nngames.evaluation.playing import BLOCK, has_several_equilibria, in_blocks, play, play_row
from nngames.evaluation.selection import is_pure
from nngames.evaluation.statistics import Numbers, describe, mean
from nngames.games.arrays import Array, Profile, SolutionConcept, swap_players, total_variation
from nngames.games.sampling import Stream, from_own_views
from nngames.games.transforms import normalise, strategic_part, to_sphere
from nngames.solvers.batching import padded

COPIES = 64  # Transformations of each game.


def symmetry(concept: SolutionConcept, games: Array) -> Numbers:
    """Does column play a game, with the roles swapped, as row played it?"""
    games = np.asarray(games)
    distances = total_variation(play_row(concept, games), play(concept, swap_players(games)).col)
    return _summary(distances, games, copies=1)


def equivariance(concept: SolutionConcept, games: Array) -> Numbers:
    """Does play ignore the order of actions? Beyond 64 orders, a sample of them is used."""
    games = np.asarray(games)
    row_orders, col_orders = _orders(*games.shape[-2:])
    undo = np.argsort(row_orders)

    def spread(block: Array) -> Array:
        rows = _rows(concept, _permute(block, row_orders, col_orders))
        return _spread(rows[:, np.arange(len(undo))[:, None], undo])

    return _summary(_over_copies(spread, len(undo), games), games, len(undo))


def best_reply_invariance(concept: SolutionConcept, games: Array) -> Numbers:
    """Is play the same in all games of the paper's space with the same best replies?"""
    games, seeds = np.asarray(games), itertools.count()

    def spread(block: Array) -> Array:
        return _spread(_rows(concept, _same_best_replies(block, next(seeds))))

    return _summary(_over_copies(spread, COPIES, games), games, COPIES)


def monotonicity(concept: SolutionConcept, games: Array) -> Numbers:
    """Where the closest equilibrium is pure, does play stay when its payoffs rise by up to 1?

    The paper measures the spread among the raised games. That misses a concept that always moves
    to one other equilibrium, so `from_original` adds the distance from play before the rise.
    """
    games, seeds = np.asarray(games), itertools.count()
    profile = play(concept, games)
    chosen = in_blocks(
        lambda g, p: solvers.closest(g, solvers.equilibria(g), p).profile, games, profile
    )
    games, chosen, before = jax.tree.map(lambda a: a[is_pure(chosen)], (games, chosen, profile.row))

    def distances(block: Array, cell: Profile, row: Array) -> tuple[Array, Array]:
        rows = _rows(concept, _raise_payoffs(block, cell, next(seeds)))
        return _spread(rows), _mean_distance(rows, row[:, None])

    spread, moved = _over_copies(distances, COPIES, games, chosen, before)
    return {**_summary(spread, games, COPIES), "from_original": mean(moved)}


def independence(
    large: SolutionConcept, small: SolutionConcept, games: Array, n_small: int
) -> Numbers:
    """Does `large` play a game as `small` plays it without its strictly dominated actions?

    It uses the `games` in which each player has exactly `n_small` undominated actions.
    """
    games = np.asarray(games)
    if not 2 <= n_small < min(games.shape[-2:]):
        raise InputError("Independence compares players of two different sizes, the larger first.")
    kept = [~dominated for dominated in solvers.dominance(games).dominated]
    fits = (kept[0].sum(-1) == n_small) & (kept[1].sum(-1) == n_small)
    games, rows, cols = games[fits], kept[0][fits], kept[1][fits]
    cells = np.broadcast_to(rows[:, None, :, None] & cols[:, None, None, :], games.shape)
    reduced = normalise(games[cells].reshape(-1, 2, n_small, n_small))
    restricted = play_row(large, games)[rows].reshape(-1, n_small)
    return _summary(total_variation(restricted, play_row(small, reduced)), games, copies=1)


def _summary(distances: Array, games: Array, copies: int) -> Numbers:
    several = distances[has_several_equilibria(games)]
    return {"copies": copies, "all": describe(distances), "several": describe(several)}


def _over_copies(function: Callable[..., Any], copies: int, *arrays: Any) -> Any:
    """`function` over blocks of one shape, whose copies together make a few blocks of play."""
    size = 4 * BLOCK // copies

    def on_block(*block: Any) -> Any:
        count = len(block[0])
        full = jax.tree.map(lambda a: padded(a, size) if count else a, block)
        return jax.tree.map(lambda result: np.asarray(result)[:count], function(*full))

    return in_blocks(on_block, *arrays, size=size)


def _rows(concept: SolutionConcept, copies: Array) -> Array:
    """Row's strategies `[games, copies, rows]`."""
    flat = np.asarray(copies).reshape(-1, *copies.shape[2:])
    return play_row(concept, flat).reshape(*copies.shape[:2], copies.shape[-2])


@jax.jit
def _mean_distance(strategies: Array, target: Array) -> Array:
    return total_variation(strategies, target).mean(1)


@jax.jit
def _spread(strategies: Array) -> Array:
    """The mean distance of each game's strategies from their centroid."""
    offsets = strategies - strategies[:, :1]  # Equal strategies then give exactly zero.
    return _mean_distance(offsets, offsets.mean(1, keepdims=True))


def _orders(rows: int, cols: int) -> tuple[Array, Array]:
    if math.factorial(rows) * math.factorial(cols) <= COPIES:
        pairs = list(itertools.product(*(itertools.permutations(range(n)) for n in (rows, cols))))
        return np.array([row for row, _ in pairs]), np.array([col for _, col in pairs])
    shuffle = np.random.default_rng(0).permuted
    row, col = (shuffle(np.tile(np.arange(n), (COPIES, 1)), axis=1) for n in (rows, cols))
    return row, col


@jax.jit
def _permute(games: Array, row_orders: Array, col_orders: Array) -> Array:
    return games[:, :, row_orders[:, :, None], col_orders[:, None, :]].swapaxes(1, 2)


def _draws(sampler: Callable[..., Array], seed: Array, *shape: int) -> Array:
    flat = sampler(Stream.ANALYSIS.key(seed), (math.prod(shape),))
    return jax.lax.optimization_barrier(flat).reshape(shape)


@jax.jit
def _same_best_replies(games: Array, seed: Array) -> Array:
    """Uniform on each matrix's half-sphere {α·strategic part + column shifts, α > 0}."""
    count, _, _, n = games.shape
    strategic = strategic_part(from_own_views(games))[:, None]
    draws = _draws(jax.random.normal, seed, count, COPIES, 2, 1, n + 1)
    return from_own_views(to_sphere(abs(draws[..., :1]) * strategic + n**0.5 * draws[..., 1:]))


@jax.jit
def _raise_payoffs(games: Array, cell: Profile, seed: Array) -> Array:
    where = (cell.row[:, :, None] * cell.col[:, None, :])[:, None, None]
    rises = _draws(jax.random.uniform, seed, len(games), COPIES, 2, 1, 1)
    return games[:, None] + jnp.where(where > 0, rises, 0)
