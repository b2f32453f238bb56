"""Play in particular games: the torus of 2×2 strategic situations, and the classics."""

import numpy as np

from nngames.evaluation.playing import play
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.games.classics import CLASSICS
from nngames.games.regret import max_regret
from nngames.games.torus import torus_games
from nngames.games.transforms import normalise
from nngames.solvers.exact import tracing as exact_tracing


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
