"""Models of people's choices. Each is fitted to some cases, and then predicts all of them."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

import nngames.solvers as solvers
from experiments.people.sample import Sample
from nngames.games.arrays import GameBatch
from nngames.games.regret import action_payoffs
from nngames.games.symmetry import reordered, symmetric_orders

_MOST_PRECISION = 64.0
_POWERS = (1, 2, 4)
_FACTORS = 2 ** np.linspace(-1, 1, 41)
_LEAST_ERROR = 1e-3  # The least weight on uniform play, so that no choice is impossible.


class Fit(NamedTuple):
    shares: np.ndarray  # [cases, actions]
    parameters: dict[str, float]


Model = Callable[[np.ndarray], Fit]  # From a mask of the cases that it may see.


def losses(sample: Sample, predicted: np.ndarray) -> np.ndarray:
    """Each case's loss for one choice, in nats."""
    return -(sample.shares * np.log(np.maximum(predicted, 1e-12))).sum(-1)


def squared_errors(sample: Sample, predicted: np.ndarray) -> np.ndarray:
    """Each case's squared error of a share, as a mean over its actions."""
    return ((sample.shares - predicted) ** 2).sum(-1) / sample.sizes


def uniform(sample: Sample) -> Model:
    return lambda _: Fit(sample.uniform, {})


def mean_shares(sample: Sample) -> Model:
    """Ignores the payoffs: the mean share of each position, among games of as many actions."""

    def fit(seen: np.ndarray) -> Fit:
        shares = sample.uniform.copy()
        for size in set(sample.sizes):
            same = sample.sizes == size
            total = sample.counts[same & seen] @ sample.shares[same & seen] + sample.real[same][0]
            shares[same] = total / total.sum()
        return Fit(shares, {})

    return fit


def nash(sample: Sample) -> Model:
    """The risk-dominant equilibrium, with errors."""
    return with_errors(sample, [{}], sample.predict(lambda g: solvers.trace(g)[0])[None])


def _logit_play(payoffs: np.ndarray, precision: float) -> np.ndarray:
    """One role's choices cannot tell a symmetric game's roles apart, so the fit is symmetric."""
    play = np.array(solvers.logit(payoffs, precision)[0])
    first_orders = dict(reversed(list(symmetric_orders(GameBatch(payoffs, 2)))))
    for index, orders in first_orders.items():
        game = reordered(GameBatch(payoffs[index], 2), orders)
        play[index] = solvers.logit(game, precision, symmetric=True)[0]
    return play


def logit(sample: Sample) -> Model:
    def fit(seen: np.ndarray) -> Fit:
        games, counts = [], []
        for (rows, cols), (at, payoffs) in sample.by_shape.items():
            games.append(GameBatch(payoffs, 2))
            chosen = (seen * sample.counts)[at, None] * sample.shares[at, :rows]
            counts.append((chosen, np.zeros(cols)))
        precision = min(solvers.fit_logit(games, counts).precision, _MOST_PRECISION)
        play = sample.predict(lambda payoffs: _logit_play(payoffs, precision))
        play = np.where(np.isnan(play), sample.uniform, play)
        return Fit(
            play + _LEAST_ERROR * (sample.uniform - play),
            {"precision": precision, "errors": _LEAST_ERROR},
        )

    return fit


def networks(sample: Sample, plays: Mapping[int, np.ndarray]) -> Model:
    """The networks' play at one of some steps, sharpened by a power, with errors."""
    options = [{"step": step, "power": power} for step in plays for power in _POWERS]
    raised = np.stack([np.float64(play) ** power for play in plays.values() for power in _POWERS])
    return with_errors(sample, options, raised / raised.sum(-1, keepdims=True))


def with_errors(sample: Sample, options: Sequence[Mapping[str, float]], plays: np.ndarray) -> Model:
    """One of `plays [options, cases, actions]`, mixed with a share of uniform play."""

    def fit(seen: np.ndarray) -> Fit:
        used = sample.real & seen[:, None]
        weights, seen_plays = (sample.counts[:, None] * sample.shares)[used], plays[:, used]
        towards = sample.uniform[used] - seen_plays
        low, high = np.full((len(plays), 1), _LEAST_ERROR), np.ones((len(plays), 1))
        for _ in range(12):  # The likelihood is concave in the share.
            middle = (low + high) / 2
            rises = (towards / (seen_plays + middle * towards) @ weights > 0)[:, None]
            low, high = np.where(rises, middle, low), np.where(rises, high, middle)
        best = int((np.log(seen_plays + high * towards) @ weights).argmax())
        errors = float(high[best, 0])
        mixed = plays[best] + errors * (sample.uniform - plays[best])
        return Fit(mixed, {**options[best], "errors": errors})

    return fit


def with_first_action_bias(sample: Sample, model: Model) -> Model:
    """`model`, and then a factor on the action that is listed first, which people favour."""

    def fit(seen: np.ndarray) -> Fit:
        base = model(seen)
        first = np.arange(base.shares.shape[1]) == 0
        tilted = base.shares * np.where(first, _FACTORS[:, None, None], 1)
        tilted /= tilted.sum(-1, keepdims=True)
        best = (losses(sample, tilted)[:, seen] @ sample.counts[seen]).argmin()
        return Fit(tilted[best], {"first_action": float(_FACTORS[best]), **base.parameters})

    return fit


def cached(model: Model) -> Model:
    """`model`, fitted only once to each set of cases."""
    fit = functools.cache(lambda key: model(np.frombuffer(key, bool)))
    return lambda seen: fit(seen.tobytes())


def level_k(sample: Sample) -> Model:
    """Quantal level-k, with Stahl and Wilson's five parameters.

    Level 0 is uniform. Level 1 makes a logit reply to it, and level 2 to a level 1 whose precision
    it has a belief about. The parameters are two shares and three precisions.
    """

    def unpack(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        level_2 = expit(x[0])
        level_1 = (1 - level_2) * expit(x[1])
        return np.array([1 - level_1 - level_2, level_1, level_2]), np.exp(x[2:])

    def predict(x: np.ndarray) -> np.ndarray:
        shares, (first, second, believed) = unpack(x)

        def play(games: np.ndarray) -> np.ndarray:
            chooser, other = games[:, 0], games[:, 1]
            reply = action_payoffs(chooser, softmax(believed * other.mean(1), -1))
            levels = softmax(first * chooser.mean(2), -1), softmax(second * reply, -1)
            return shares[0] / chooser.shape[1] + shares[1] * levels[0] + shares[2] * levels[1]

        return sample.predict(play)

    def fit(seen: np.ndarray) -> Fit:
        weights = seen * sample.counts / sample.counts[seen].sum()
        starts = [np.array([0, 1, 1, 1, 1.0]), np.array([0, 0, 2, 0, 2.0])]
        tries = (
            minimize(
                lambda x: losses(sample, predict(x)) @ weights, x, bounds=[(-7, 7)] * 5, tol=1e-7
            )
            for x in starts
        )
        x = min(tries, key=lambda result: result.fun).x
        names = "level_0", "level_1", "level_2", "precision_1", "precision_2", "believed_precision"
        return Fit(predict(x), dict(zip(names, np.concatenate(unpack(x)).tolist(), strict=True)))

    return fit
