"""What a few rounds of scoring strategies achieve with no learning at all."""

import functools
import itertools

import numpy as np

from nngames.evaluation.measures import measure_nash
from nngames.evaluation.playing import on_host
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import Array, GameBatch, largest, uniform_play, view
from nngames.games.regret import regret
from nngames.games.sampling import Stream, sample_games
from nngames.games.shapes import rotated
from nngames.games.transforms import in_unit_range
from nngames.solvers.no_regret import regret_matching

_TUNING_GAMES = 64
_FICTITIOUS_PLAY_GAMES = 2**10
_TEMPERATURES_AND_SPEEDS = list(itertools.product((0.003, 0.01, 0.03), (1, 2, 5)))


def without_learning(games: GameBatch, rounds: int, keep_best: bool) -> Numbers:
    """The mean MaxReg of regret matching, which needs no tuning, and of fictitious play.

    The latter gets the settings that do best on held-out games of this shape. With `keep_best` it
    gives its best profile so far, as a solver that searches does.
    """
    tuning = on_host(sample_games(Stream.VALIDATION.key(), _TUNING_GAMES, games.actions))
    tuned = min(
        _TEMPERATURES_AND_SPEEDS, key=lambda s: _fictitious_play(tuning, rounds, keep_best, *s)
    )
    return {
        "alternating": True,  # Earlier reports hold a regret matching that was not.
        "regret_matching": mean(measure_nash(games, regret_matching(games, rounds))["max_regret"]),
        "fictitious_play": _fictitious_play(
            games[:_FICTITIOUS_PLAY_GAMES], rounds, keep_best, *tuned
        ),
    }


def _fictitious_play(
    games: GameBatch, rounds: int, keep_best: bool, temperature: float, speed: float
) -> float:
    """Mean MaxReg when beliefs move towards a logit reply to them, by speed / (round + speed)."""
    tables = [np.ascontiguousarray(table) for table in view(in_unit_range(games))]
    beliefs: list[Array] = [s.astype(np.float32) for s in uniform_play(games)]
    payoffs, regrets = _action_payoffs(tables, beliefs), []
    for count in range(1, rounds + 1):
        for belief, values in zip(beliefs, payoffs, strict=True):
            odds = np.exp((values - values.max(-1, keepdims=True)) / temperature)
            belief += speed / (count + speed) * (odds / odds.sum(-1, keepdims=True) - belief)
        payoffs = _action_payoffs(tables, beliefs)
        regrets.append(largest(map(regret, payoffs, beliefs)))
    return float(np.mean(np.min(regrets, 0) if keep_best else regrets[-1]))


def _action_payoffs(tables: list[np.ndarray], profile: list[Array]) -> list[Array]:
    """By matrix products, which in NumPy are much faster than `payoffs_against`."""

    def against(table: np.ndarray, other: Array) -> np.ndarray:
        return table.reshape(len(other), -1, other.shape[-1]) @ np.asarray(other)[..., None]

    return [
        functools.reduce(against, rotated(tuple(profile), i)[:0:-1], payoffs)[..., 0]
        for i, payoffs in enumerate(tables)
    ]
