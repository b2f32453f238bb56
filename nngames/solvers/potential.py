"""Potential games: whether a game is one, and where its potential is highest."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction

import numpy as np

from nngames.games.arrays import GameBatch, Strategies, make_profile
from nngames.games.coercion import as_batch, without_offset
from nngames.games.dimensions import GameFlags
from nngames.games.single.interop import GamesLike
from nngames.games.stakes import half_losses, stakes_of
from nngames.solvers.batching import in_float64

# As shares of a player's resolution:
_TIE = 1e-9  # Between two values of the potential.
_MISMATCH = 1e-6  # Between two players' gains, in a game that counts as having a potential.
_ROUNDING = 1e-14


def potential_maximum(games: GamesLike) -> Strategies:
    """The pure profile that maximises the game's potential, after Monderer and Shapley (1996).

    A game with no exact or weighted potential (see `has_potential`) gets that of the nearest
    potential game, by least squares on the gains from deviating. That depends on the scale of each
    player's payoffs. Of tied profiles, the first is taken.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        One strategy `[..., actions]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    given = as_batch(games, shift=True)
    batch = in_float64(given.flat())
    weights = _weights(batch, given.payoffs.dtype)
    weights = np.where(np.isnan(weights), 1, weights)
    tie = _TIE * (weights * _scales(batch)).min(-1, initial=np.inf)
    weights = weights[(..., *[None] * batch.rank)] / 2 ** (batch.rank + 2)  # So nothing overflows.
    tie, payoffs = tie / 2 ** (batch.rank + 2), weights * without_offset(batch).payoffs
    cells = _highest(payoffs, tie)
    # Beside a huge payoff, rounding could choose the cell.
    if (is_doubtful := _ROUNDING * abs(payoffs).max((1, *batch.cell_axes), initial=0) > tie).any():
        exact = np.vectorize(Fraction, otypes=[object])
        cells[is_doubtful] = _highest(exact(payoffs[is_doubtful]), tie[is_doubtful])
    actions = np.unravel_index(cells.reshape(given.batch_shape), batch.actions)
    return make_profile(np.eye(n)[a] for n, a in zip(batch.actions, actions, strict=True))


def has_potential(games: GamesLike) -> GameFlags:
    """Which games have an exact or a weighted potential.

    A potential is one function of the profile whose changes match each player's gain from
    deviating, up to a weight for that player.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        Booleans `[...]`.

    Raises:
        InputError: If `games` are no games, or hold a payoff that is not finite.
    """
    given = as_batch(games, shift=True)
    weights = _weights(in_float64(given.flat()), given.payoffs.dtype)
    return ~np.isnan(weights[:, 0]).reshape(given.batch_shape)


def _scales(games: GameBatch) -> np.ndarray:
    """What tolerances are shares of, `[games, N]`. An indifferent player sets none."""
    _, half_range, resolution = stakes_of(games)
    return np.where(half_range > 0, half_range * resolution, np.inf)


def _highest(payoffs: np.ndarray, tie: np.ndarray) -> np.ndarray:
    """The first cell at the top of the nearest potential, for floats or fractions.

    Let D(i) take the mean over player i's actions out of a table, and let L be their sum. Least
    squares give L potential = ΣD(i) payoffs(i). L multiplies each part of a table by the number of
    players whose actions it varies with, from 1 to N, so a polynomial in L inverts it.
    """
    n = payoffs.shape[1]

    def deviations(tables: list[np.ndarray]) -> np.ndarray:
        parts = [t - t.sum(i, keepdims=True) / t.shape[i] for i, t in enumerate(tables, 1)]
        return np.sum(parts, 0)

    potential = term = deviations(list(payoffs.swapaxes(0, 1)))
    for k in range(1, n):
        term = term - deviations([term] * n) / k
        potential = potential + term / (k + 1)
    flat = potential.reshape(len(payoffs), math.prod(payoffs.shape[2:]))
    return (flat.max(1, keepdims=True) - flat <= tie[:, None]).argmax(1)


def _weights(games: GameBatch, given: np.dtype) -> np.ndarray:
    """The players' weights `[games, N]`, at most 1, under which there is a potential, or else NaN.

    When two players both change their actions, each one's gain depends on who goes first. A
    potential exists if that *interaction* is the same for both (Monderer and Shapley, theorem 2.8).
    """
    n, cells, pairs = games.n_players, games.cell_axes, {}
    tolerances = _MISMATCH * _scales(games).T[(..., *[None] * n)]
    for i, k in itertools.permutations(range(n), 2):
        interaction, size = _interaction(games, i, k)
        pairs[i, k] = interaction, 4 * np.finfo(given).eps * size + _MISMATCH * abs(interaction)

    # The ratio of two players' weights shows in the cell where both interactions are surest.
    logs, is_linked = np.zeros((len(games), n, n)), np.zeros((len(games), n, n))
    with np.errstate(all="ignore"):
        for (i, k), (interaction, doubt) in pairs.items():
            other, others_doubt = pairs[k, i]
            sureness = np.minimum(
                abs(interaction) / (doubt + tolerances[i]),
                abs(other) / (others_doubt + tolerances[k]),
            )
            best = sureness.max(cells, keepdims=True)
            ratios = np.where(
                sureness == best, np.log(abs(other)) - np.log(abs(interaction)), -np.inf
            )
            is_linked[:, i, k] = best.reshape(-1) > 1
            logs[:, i, k] = np.where(is_linked[:, i, k], ratios.max(cells), 0)
    laplacian = np.eye(n) * is_linked.sum(-1, keepdims=True) - is_linked
    logs = (np.linalg.pinv(laplacian, hermitian=True) @ logs.sum(-1, keepdims=True))[..., 0]
    weights = np.exp(logs - logs.max(-1, keepdims=True))

    def fits(weights: np.ndarray) -> np.ndarray:
        w = weights.T[(..., *[None] * n)]
        matches = []
        for (i, k), (own, doubt) in pairs.items():
            other, others_doubt = pairs[k, i]
            tolerance = np.minimum(w[i] * tolerances[i], w[k] * tolerances[k])
            tolerance = tolerance + w[i] * doubt + w[k] * others_doubt
            matches.append(abs(w[i] * own - w[k] * other) <= tolerance)
        return np.all(matches, (0, *cells))[:, None]

    return np.where(fits(np.ones_like(weights)), 1, np.where(fits(weights), weights, np.nan))


def _interaction(games: GameBatch, player: int, other: int) -> tuple[np.ndarray, np.ndarray]:
    """A quarter of a player's interaction with another in each cell, and the size of its terms.

    Both change from their safest actions, since a forbidden one would bring its rounding into all.
    """
    losses, table = half_losses(games), np.asarray(games.payoffs_of(player)) / 4
    size = abs(table)
    for mover in (other, player):
        others = tuple(axis for axis in range(1, games.n_players + 1) if axis != mover + 1)
        worst = np.asarray(losses.payoffs_of(mover)).max(others, keepdims=True)
        safest = worst.argmin(mover + 1, keepdims=True)
        table = table - np.take_along_axis(table, safest, mover + 1)
        size = np.maximum(size, np.take_along_axis(size, safest, mover + 1)) * (table != 0)
    return table, size
