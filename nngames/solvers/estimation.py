"""The precision of logit equilibria under which some choices are likeliest."""

from __future__ import annotations

import collections
import logging
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from nngames.games.arrays import Batch, GameBatch, ProfileLike, Strategies, is_jax_tracer
from nngames.games.coercion import as_any_batch, as_profile
from nngames.games.single.game import Game
from nngames.games.single.interop import GamesLike, TreesLike
from nngames.games.stakes import stakes_of
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError
from nngames.solvers.batching import broadcast_games, in_float64
from nngames.solvers.paths.likelihood import likelihood_of

_STEPS_TO_DOUBLE = 3  # In the first search.
_LAST_DOUBLING = 20  # Of that search, in units of the finest range of payoffs.
_MOST_STEEP = 2**14  # Precisions that it adds where the paths are steep, times the games.
_PEAKS = 5  # Of that search, which are climbed.
_CHUNK_FLOATS = 2**22
_TIE = 1e-8  # Between two log likelihoods, for each choice.

_log = logging.getLogger("nngames")


class LogitFit(NamedTuple):
    """The result of `fit_logit`.

    Attributes:
        precision: The likeliest, for the payoffs in their units. It may be 0 or infinity.
        standard_error: From the curvature of the log likelihood. It is NaN at 0 and at infinity,
            and where the equilibria jump.
        log_likelihood: The sum over the choices of the natural logarithm of their probability.
    """

    precision: float
    standard_error: float
    log_likelihood: float


def fit_logit(
    games: GamesLike | TreesLike | Sequence[GamesLike | TreesLike],
    counts: ProfileLike | Sequence[ProfileLike],
) -> LogitFit:
    """The precision at which logit equilibria make the observed choices likeliest.

    The search covers the whole path of `logit`, from uniform play to its limit, and all games share
    one precision. A warning says if the best fit lies at either end. Where a path turns back or
    forks, a game has several equilibria with one precision, and the likeliest one counts. It need
    not be the one that `logit` returns.

    In a symmetric game, only symmetric equilibria count unless the counts tell the roles apart.
    So choices that are pooled over the roles may be given to any one player, or half to each.

    Args:
        games: Whatever `logit` takes. For games of different shapes or forms, give a list of
            `Game`, `GameTree`, `GameBatch` or `TreeBatch` objects.
        counts: How often each action was chosen, laid out like a profile: `[..., actions]` for
            each player, with zeros for one who was not observed. A list of games takes a list
            of such tuples.

    Returns:
        A `LogitFit`, with the `precision`, its `standard_error` and the `log_likelihood`.

    Raises:
        InputError: If `games` are no games, or `counts` do not match them, are negative or are
            all zero.

    Example:
        >>> pennies = np.array([[[9, 0], [0, 1]], [[0, 1], [1, 0]]])
        >>> fit = nngames.fit_logit(pennies, ([81, 19], [24, 76]))
        >>> round(fit.precision, 3), round(fit.standard_error, 3)
        (2.082, 0.451)
    """
    samples = _samples(games, counts)
    with np.errstate(all="ignore"):
        return _fit(samples)


def _fit(samples: list[_Sample]) -> LogitFit:
    widest, finest = _stakes(samples)
    tie = _TIE * sum(float(count.sum()) for sample in samples for count in sample.counts)
    parts = [likelihood_of(*chunk) for sample in samples for chunk in _chunks(sample)]

    def likelihood(scaled: Any) -> np.ndarray:
        """The search works in units of the widest range of payoffs."""
        return np.array([sum(part.at(x / widest) for part in parts) for x in scaled])

    last = math.log2(widest) - math.log2(finest) + _LAST_DOUBLING
    steep = np.unique(np.concatenate([part.steep for part in parts])) * widest
    most = np.clip(_MOST_STEEP // sum(len(sample.games) for sample in samples), 16, 256)
    even = 2 ** np.arange(-4, last, 1 / _STEPS_TO_DOUBLE)
    grid = np.unique([0, *even, *steep[:: len(steep) // most + 1], np.inf])
    heights = likelihood(grid)
    if (is_lost := np.isnan(heights))[:-1].any():
        lost = grid[is_lost][0] / widest
        _log.warning(f"A path was lost at some precisions from {lost:.3g} on, which were left out.")
    heights[is_lost] = -np.inf
    best, height = _highest(likelihood, grid[:-1], heights[:-1], tie)
    if height <= heights[0] + tie:
        _log.warning(
            "The best fit is at precision 0: none explains the choices better than chance."
        )
        return LogitFit(0.0, math.nan, float(heights[0]))
    if height <= max(heights[-2:]) + tie:
        _log.warning("The best fit is at infinite precision, in the Nash equilibrium at the limit.")
        return LogitFit(math.inf, math.nan, float(heights[-1 if heights[-1] > -np.inf else -2]))
    return LogitFit(best / widest, _standard_error(likelihood, best) / widest, height)


class _Sample(NamedTuple):
    games: GameBatch | TreeBatch  # Along one axis, in float64.
    counts: Strategies


def _samples(games: Any, counts: Any) -> list[_Sample]:
    is_list = isinstance(games, list | tuple) and any(
        isinstance(game, Game | GameTree | Batch) for game in games
    )
    if is_list:
        _check_counts_for_each(games, counts)
    samples = map(_sample, *((games, counts) if is_list else ([games], [counts])))
    by_form = collections.defaultdict(list)
    for sample in samples:
        if len(sample.games):
            by_form[sample.games.form].append(sample)
    if not by_form:
        raise InputError("All counts are zero. Give how often each action was chosen.")
    return [
        jax.tree.map(lambda *parts: np.concatenate(parts), *alike) for alike in by_form.values()
    ]


def _check_counts_for_each(games: Sequence[Any], counts: Any) -> None:
    """With as many games as players, a list for each player would pass for one for each game."""
    is_each = isinstance(counts, list | tuple) and len(counts) == len(games)
    could_swap = len(games) == as_any_batch(games[0]).n_players
    if not is_each or (could_swap and not all(isinstance(own, tuple) for own in counts)):
        raise InputError(
            f"There are {len(games)} games in the list. Give a list of as many tuples, each with "
            "the counts of every player in one game."
        )


def _sample(games: Any, counts: Any) -> _Sample:
    """Without the games in which no choice was observed."""
    batch = as_any_batch(games, shift=True)
    tallies = as_profile(counts, batch)
    if is_jax_tracer(batch, tallies):
        raise InputError("fit_logit does not work under jit or grad. Call it with arrays.")
    batch = broadcast_games(batch, "counts", *(tally.shape[:-1] for tally in tallies))
    count = math.prod(batch.batch_shape)
    flat = [
        np.broadcast_to(np.asarray(tally, float), (*batch.batch_shape, n)).reshape(count, n)
        for tally, n in zip(tallies, batch.actions, strict=True)
    ]
    if not ((everyones := np.hstack(flat)) >= 0).all() or np.isinf(everyones).any():
        raise InputError("A count is a number that is at least 0. Write 0 for what is missing.")
    seen = everyones.any(1)
    return _Sample(in_float64(batch.flat())[seen], tuple(tally[seen] for tally in flat))


def _stakes(samples: list[_Sample]) -> tuple[float, float]:
    """The widest range of a player's payoffs in a game, and the finest without a huge payoff."""
    stakes = [stakes_of(sample.games) for sample in samples]
    halves = np.concatenate([own.half_range.ravel() for own in stakes])
    finest = halves * np.concatenate([own.resolution.ravel() for own in stakes])
    return (
        (2 * float(halves.max()), 2 * float(finest[halves > 0].min())) if halves.any() else (1, 1)
    )


def _chunks(sample: _Sample) -> Iterator[_Sample]:
    size = max(_CHUNK_FLOATS // (sum(sample.games.actions) ** 2 or 1), 1)
    for part in (slice(start, start + size) for start in range(0, len(sample.games), size)):
        yield _Sample(sample.games[part], tuple(count[part] for count in sample.counts))


_Likelihood = Callable[[Any], np.ndarray]


def _highest(
    likelihood: _Likelihood, grid: np.ndarray, heights: np.ndarray, tie: float
) -> tuple[float, float]:
    """The likelihood may have several peaks. Those near enough to the top are climbed.

    Of peaks that are equally high, the first is taken, so that rounding does not choose.
    """
    from scipy.optimize import minimize_scalar  # Slow to import.

    def depth(point: float) -> float:
        return float(np.nan_to_num(-likelihood([point])[0], nan=1e100, posinf=1e100))

    on_grid, found = (float(heights.max()), float(grid[heights.argmax()])), []
    padded = np.array([-np.inf, *heights, np.inf])
    peaks = np.flatnonzero((heights >= padded[:-2]) & (heights >= padded[2:]) & (heights > -np.inf))
    for k in peaks[np.argsort(-heights[peaks], kind="stable")][:_PEAKS]:
        drop = heights[k] - heights[max(k - 1, 0) : k + 2].min()  # A peak hides less than this.
        if drop > tie and heights[k] + drop >= on_grid[0]:
            ends, options = (grid[max(k - 1, 0)], grid[k + 1]), {"xatol": 1e-6 * grid[k + 1]}
            top = minimize_scalar(depth, bounds=ends, method="bounded", options=options)
            found.append((-float(top.fun), float(top.x)))
    highest = max([on_grid, *found])
    tops = [(point, height) for height, point in found if height >= highest[0] - tie]
    return min(tops, default=highest[::-1])


def _standard_error(likelihood: _Likelihood, best: float) -> float:
    """From second differences at two widths, which agree unless the likelihood jumps.

    Where a path is about to turn back, only the narrower pairs of widths stay on it.
    """
    for step in max(best, 0.1) * np.array([1e-3, 1e-4, 1e-5]):
        heights = likelihood(max(best, 2 * step) + step * np.arange(-2, 3))
        near, far = (-np.diff(heights[2 - k : 3 + k : k], 2)[0] / k**2 for k in (1, 2))
        if near > 0 and abs(far - near) < near / 10:
            return float(step * ((4 * near - far) / 3) ** -0.5)
    _log.warning("The logit equilibria jump or fork at the best fit, so it has no standard error.")
    return math.nan
