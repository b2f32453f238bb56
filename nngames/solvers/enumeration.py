"""Lists the Nash equilibria of a batch of games."""

from __future__ import annotations

import math

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, distance, is_jax_tracer
from nngames.games.coercion import as_batch
from nngames.games.forbidden import has_huge_payoff
from nngames.games.regret import pure_equilibria
from nngames.games.single.interop import GamesLike
from nngames.solvers.batching import in_fractions, over_chunks, over_games
from nngames.solvers.bimatrix.enumeration import support_enumeration
from nngames.solvers.listing import Listing, ManyEquilibria
from nngames.solvers.paths.logit import logit
from nngames.solvers.paths.tracing import trace
from nngames.solvers.single.exact.profiles import approximate
from nngames.solvers.single.exact.three_players import equilibria_2x2x2
from nngames.solvers.three_players import equilibria_2x2x2_kernel

_SAME = 1e-5


def equilibria(games: GamesLike) -> Listing:
    """Lists the Nash equilibria of many games at once, in float64.

    The list is complete for nondegenerate two-player games up to 9×9, by support enumeration, and
    for 2×2×2 games. Larger games of three or more players get their pure, traced and logit
    equilibria.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch`, or one game.

    Returns:
        K slots for each game, where K depends on the shape alone. `strategies` holds an array
        `[..., K, actions]` for each player, and `valid [..., K]` marks the slots in use. Where
        `degenerate [...]` is true, there may be other equilibria. With two players the result is an
        `Equilibria`, which also has `row` and `col`.

    Raises:
        InputError: If `games` are no games, hold a payoff that is not finite, or are too large.

    Example:
        >>> found = nngames.equilibria(nngames.read_game("stag_hunt"))
        >>> found.row[found.valid].round(2).tolist()
        [[1.0, 0.0], [0.0, 1.0], [0.75, 0.25]]
    """
    batch = as_batch(games, shift=True)
    if batch.n_players == 2:
        return support_enumeration(batch)
    if batch.actions != (2, 2, 2):
        floats = 4 * math.prod(batch.actions) * sum(batch.actions)
        return over_games(_pure_and_path_ends, floats, batch, *trace(batch), *logit(batch))
    found, is_fine = over_chunks(equilibria_2x2x2_kernel, 512, batch)
    if is_jax_tracer(found):
        return found
    for index in map(tuple, np.argwhere(has_huge_payoff(batch, is_fine))):
        _list_exactly(batch, index, found)
    if (empty := ~found.valid[..., 0]).any():
        # A degenerate game can have a continuum of equilibria and none that stands alone.
        point = logit(batch[empty])
        found.valid[empty, 0] = np.isfinite(point[0][..., 0])
        for listed, strategy in zip(found.strategies, point, strict=True):
            listed[empty, 0] = np.nan_to_num(strategy)
    return found


def _list_exactly(games: GameBatch, index: tuple[int, ...], found: ManyEquilibria) -> None:
    """Replaces one 2×2×2 game's list."""
    points, are_all = equilibria_2x2x2(in_fractions(games[index]))
    slots = found.valid.shape[-1]
    found.valid[index] = np.arange(slots) < len(points)
    found.degenerate[index] = not are_all or len(points) > slots
    listed = np.zeros((slots, 3, 2))
    for slot, point in zip(listed, points, strict=False):
        slot[:] = [[approximate(p) for p in strategy] for strategy in point]
    for player, strategies in enumerate(found.strategies):
        strategies[index] = listed[:, player]


def _pure_and_path_ends(payoffs: jax.Array, *ends: Array) -> ManyEquilibria:
    """One game's pure equilibria, and then its traced and its logit one if they are new."""
    n, shape = len(payoffs), payoffs.shape[1:]
    pure = pure_equilibria(GameBatch(payoffs, n)).ravel()
    slots = jnp.arange(math.prod(shape) // max(shape))  # Without ties, one to a line of cells.
    cells = jnp.searchsorted(pure.cumsum(), slots + 1, method="compare_all")
    actions = jnp.unravel_index(cells, shape)
    listed = tuple((a[:, None] == jnp.arange(k)) * 1.0 for a, k in zip(actions, shape, strict=True))
    valid = slots < pure.sum()
    for end in (ends[:n], ends[n:]):
        new = jnp.isfinite(end[0][0]) & ~(valid & (distance(listed, end) < _SAME)).any()
        listed = tuple(jnp.vstack(pair) for pair in zip(listed, end, strict=True))
        valid = jnp.append(valid, new)
    strategies = tuple(jnp.where(valid[:, None], s, 0) for s in listed)
    return ManyEquilibria(strategies, valid, jnp.array(True))
