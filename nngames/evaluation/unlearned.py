"""What a few rounds of scoring strategies achieve with no learning at all."""

import functools
import itertools
from collections.abc import Callable, Iterator

import jax
import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, GameBatch, Strategies, largest, uniform_play, view
from nngames.games.regret import regret
from nngames.games.sampling import Stream, sample_games
from nngames.games.shapes import rotated
from nngames.games.transforms import in_unit_range

_TUNING_GAMES = 64
Method = Callable[["_Scorer"], Iterator[Strategies]]


class _Scorer:
    """Gives each action's payoff, on payoffs scaled to [0, 1]."""

    def __init__(self, games: GameBatch) -> None:
        self.start = tuple(s.astype(np.float32) for s in uniform_play(games))
        self._own = [np.ascontiguousarray(own) for own in view(in_unit_range(games))]

    def __call__(self, profile: Strategies) -> list[Array]:
        def against(table: np.ndarray, other: Array) -> np.ndarray:
            return table.reshape(len(other), -1, other.shape[-1]) @ np.asarray(other)[..., None]

        return [
            functools.reduce(against, rotated(tuple(profile), i)[:0:-1], own)[..., 0]
            for i, own in enumerate(self._own)
        ]


def regret_matching(power: float, optimism: float, score: _Scorer) -> Iterator[Strategies]:
    """Regret matching⁺, perhaps predictive, averaged with weight round^power."""
    play = average = score.start
    totals, weights = [0 * s for s in play], 0.0
    for count in itertools.count(1):
        gains = [u - (u * s).sum(-1, keepdims=True) for u, s in zip(score(play), play, strict=True)]
        totals = [np.maximum(t + g, 0) for t, g in zip(totals, gains, strict=True)]
        drives = [
            np.maximum(t + optimism * g, 0) + 1e-12 for t, g in zip(totals, gains, strict=True)
        ]
        play = tuple(d / d.sum(-1, keepdims=True) for d in drives)
        weights += count**power
        yield (average := _towards(average, play, count**power / weights))


def fictitious_play(temperature: float, speed: float, score: _Scorer) -> Iterator[Strategies]:
    """Beliefs move towards a logit reply to them, by speed / (round + speed)."""
    beliefs = score.start
    for count in itertools.count(1):
        odds = [np.exp((u - u.max(-1, keepdims=True)) / temperature) for u in score(beliefs)]
        replies = tuple(o / o.sum(-1, keepdims=True) for o in odds)
        yield (beliefs := _towards(beliefs, replies, speed / (count + speed)))


_GRIDS: dict[str, list[Method]] = {
    "regret_matching": [
        functools.partial(regret_matching, *each) for each in itertools.product((1, 3, 8), (0, 1))
    ],
    "fictitious_play": [
        functools.partial(fictitious_play, *each)
        for each in itertools.product((0.003, 0.01, 0.03), (1, 2, 5))
    ],
}


def without_learning(games: GameBatch, rounds: int, keep_best: bool) -> Numbers:
    """Each method's mean MaxReg, with the settings that do best on held-out games of this shape.

    With `keep_best` a method gives its best profile so far, as a solver that searches does.
    """
    drawn = sample_games(Stream.VALIDATION.key(), _TUNING_GAMES, games.actions)
    tuning = _Scorer(games.with_payoffs(np.asarray(jax.tree.leaves(drawn)[0])))

    def mean_regret(score: _Scorer, method: Method) -> float:
        profiles = itertools.islice(method(score), 0 if keep_best else rounds - 1, rounds)
        each = (largest(map(regret, score(profile), profile)) for profile in profiles)
        return float(functools.reduce(np.minimum, each).mean())

    return {
        name: mean_regret(_Scorer(games), min(grid, key=functools.partial(mean_regret, tuning)))
        for name, grid in _GRIDS.items()
    }


def _towards(old: Strategies, new: Strategies, weight: float) -> Strategies:
    return tuple(a + weight * (b - a) for a, b in zip(old, new, strict=True))
