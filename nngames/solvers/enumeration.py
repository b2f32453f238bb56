"""Lists the Nash equilibria of a batch of games."""

import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, GameBatch, distance, is_jax_tracer
from nngames.games.coercion import as_batch
from nngames.games.regret import pure_equilibria
from nngames.solvers.batching import over_chunks, over_games
from nngames.solvers.bimatrix.enumeration import support_enumeration
from nngames.solvers.enumeration_2x2x2 import equilibria_2x2x2_kernel
from nngames.solvers.listing import Listing, ManyEquilibria
from nngames.solvers.quantal import logit
from nngames.solvers.tracing import trace

_SAME = 1e-5


def equilibria(games: Any) -> Listing:
    """All Nash equilibria of nondegenerate games up to 9×9, and of 2×2×2 games, in float64.

    Larger games of three or more players get their pure, traced and logit equilibria, and are all
    marked `degenerate`, since that list may be incomplete. K depends on the shape alone.
    """
    batch = as_batch(games)
    if batch.n_players == 2:
        return support_enumeration(batch)
    if batch.actions != (2, 2, 2):
        floats = 4 * math.prod(batch.actions) * sum(batch.actions)
        return over_games(_pure_and_path_ends, floats, batch, *trace(batch), *logit(batch))
    found = over_chunks(equilibria_2x2x2_kernel, 512, batch)
    if not is_jax_tracer(found) and (empty := ~found.valid[..., 0]).any():
        # A degenerate game can have a continuum of equilibria and none that stands alone.
        point = logit(batch[empty])
        found.valid[empty, 0] = np.isfinite(point[0][..., 0])
        for listed, strategy in zip(found.strategies, point, strict=True):
            listed[empty, 0] = np.nan_to_num(strategy)
    return found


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
