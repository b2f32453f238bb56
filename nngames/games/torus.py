"""The torus of 2×2 strategic situations."""

import numpy as np

from nngames.games.arrays import Array
from nngames.games.sampling import from_own_views, in_subspace


def torus_games(size: int) -> Array:
    """A grid `[column's angle, row's angle]` over the strategic subspace of 2×2 games.

    At angle θ a player's matrix, own action first, is √2 [[sin θ, cos θ], [-sin θ, -cos θ]]. In
    the four quarters of a turn it prefers its first action, to match, its second, and to differ.
    """
    angles = (np.arange(size) + 0.5) * 2 * np.pi / size
    first = np.sqrt(2) * np.stack([np.sin(angles), np.cos(angles)], axis=-1)
    matrices = np.stack([first, -first], axis=-2)
    pairs = np.stack(np.broadcast_arrays(matrices[None, :], matrices[:, None]), axis=-3)
    return from_own_views(pairs).astype(np.float32)


def torus_coverage(subspace: str, size: int) -> Array:
    """Which points of the torus have a game with their best replies in a training subspace."""
    second_column_up = from_own_views(np.array([[[0, 1], [0, 1]]] * 2, np.float32))
    return in_subspace(subspace, torus_games(size) + second_column_up)
