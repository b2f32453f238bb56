"""Play in particular games: the torus of 2×2 situations, the classics and the stag hunt."""

from __future__ import annotations

import numpy as np

from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import normalised_for, play
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import GameBatch, SolutionConcept
from nngames.games.regret import max_regret
from nngames.games.single.classics import CLASSICS
from nngames.games.torus import torus_games
from nngames.solvers.single.exact import tracing as exact_tracing


def torus(concept: SolutionConcept, size: int = 96) -> Numbers:
    """Play over all 2×2 strategic situations, which form a torus of two angles.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        size: The number of steps along each angle.

    Returns:
        Three grids, as lists `[size][size]`: `row` and `col`, each player's probability of its
        first action, and `max_regret`.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    games = torus_games(size).reshape(-1, 2, 2, 2)
    profile = play(concept, games)
    regret = max_regret(np.asarray(games, float), profile)  # In NumPy, which compiles nothing.
    maps = {"row": profile[0][:, 0], "col": profile[1][:, 0], "max_regret": regret}
    return {k: np.asarray(v, float).reshape(size, size).round(5).tolist() for k, v in maps.items()}


@html_repr
def classics(concept: SolutionConcept, n_actions: int) -> Numbers:
    """Play in the games of `games.CLASSICS`, normalised, beside the traced equilibrium.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        n_actions: The size of the games to use.

    Returns:
        For each game's name: the strategies `row` and `col`, their `max_regret`, and the
        equilibrium's `traced_row` and `traced_col`.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    numbers = {}
    for name, game in CLASSICS.items():
        if game.shape == (n_actions, n_actions):
            games = normalised_for(concept, np.asarray(game, np.float32)[None])
            profile, traced = play(concept, games), exact_tracing.trace(game.payoffs)
            numbers[name] = {
                "row": profile[0][0].tolist(),
                "col": profile[1][0].tolist(),
                "max_regret": float(max_regret(np.asarray(games, float), profile)[0]),
                "traced_row": list(map(float, traced[0])),
                "traced_col": list(map(float, traced[1])),
            }
    return numbers


def stag_hunts(n_players: int, hare: np.ndarray) -> GameBatch:
    """Hare, the second action, pays `hare`. Stag pays 1 if all hunt it, and otherwise nothing."""
    hunts_hare = np.indices((2,) * n_players)
    hare_payoffs = hare.reshape(-1, *[1] * (n_players + 1))
    return GameBatch(np.where(hunts_hare, hare_payoffs, ~hunts_hare.any(0)), n_players)


@html_repr
def stag_hunt(concept: SolutionConcept, n_players: int) -> Numbers:
    """Where players give up the stag, as the hare pays more. The stag pays 1 if all hunt it.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        n_players: The number of hunters.

    Returns:
        The payoffs of the `hare`, the mean probability of `stag` at each, and the `switch`, where
        that first falls below ½, or `None`. `tracing`, `global_game` and `deviation_losses` are
        where three theories switch.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    hare = np.arange(1, 200) / 200
    profile = play(concept, normalised_for(concept, stag_hunts(n_players, hare)))
    stag = np.array([strategy[:, 0] for strategy in profile], np.float64).mean(0)
    falls = np.flatnonzero((stag[:-1] >= 0.5) & (stag[1:] < 0.5))
    crossings = [np.interp(0.5, stag[[i + 1, i]], hare[[i + 1, i]]) for i in falls]
    return {
        "hare": hare.tolist(),
        "stag": stag.round(5).tolist(),
        "switch": float(crossings[0]) if crossings else None,
        "tracing": 2.0 ** (1 - n_players),
        "global_game": 1 / n_players,
        "deviation_losses": 0.5,
    }
