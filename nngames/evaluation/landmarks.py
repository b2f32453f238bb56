"""Play in particular games: the torus of 2×2 strategic situations, and the classics."""

import numpy as np

from nngames.evaluation.playing import play
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, SolutionConcept
from nngames.games.classics import CLASSICS
from nngames.games.regret import max_regret
from nngames.games.sampling import from_own_views, in_subspace
from nngames.games.transforms import normalise
from nngames.solvers import exact_tracing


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


def torus(concept: SolutionConcept, size: int = 96) -> Numbers:
    """Each player's probability of its first action, and MaxReg, over `torus_games`."""
    games = torus_games(size).reshape(-1, 2, 2, 2)
    profile = play(concept, games)
    maps = {
        "row": profile.row[:, 0],
        "col": profile.col[:, 0],
        "max_regret": max_regret(games, profile),
    }
    return {k: np.asarray(v, float).reshape(size, size).round(5).tolist() for k, v in maps.items()}


def classics(concept: SolutionConcept, n_actions: int) -> Numbers:
    """Play in the classic games of this size, normalised, beside the traced equilibrium."""
    numbers = {}
    for name, game in CLASSICS.items():
        if game.shape == (n_actions, n_actions):
            games = normalise(np.asarray(game, np.float32))[None]
            profile, traced = play(concept, games), exact_tracing.trace(game.payoffs)
            numbers[name] = {
                "row": profile.row[0].tolist(),
                "col": profile.col[0].tolist(),
                "max_regret": float(max_regret(games, profile)[0]),
                "traced_row": list(map(float, traced.row)),
                "traced_col": list(map(float, traced.col)),
            }
    return numbers
