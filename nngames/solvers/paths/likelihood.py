"""The likelihood of choices under logit equilibria, as a function of the precision.

A game may have several equilibria with one precision: where its path turns back, and after it
forks. The likeliest one counts. Games and counts are NumPy arrays in float64, along one axis.
"""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nngames.games.arrays import Array, Batch, GameBatch, Strategies, uniform_play, view
from nngames.games.stakes import stakes_of
from nngames.games.symmetry import reordered, symmetric_orders
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch
from nngames.solvers.paths.attempts import ATTEMPTS
from nngames.solvers.paths.homotopy import Attempt, Paths, logit_paths
from nngames.solvers.paths.recording import Recording, record
from nngames.solvers.paths.scale import LIMIT
from nngames.solvers.paths.tie_breaking import rising_costs
from nngames.solvers.trees.agent_logit import agent_logit_paths
from nngames.solvers.trees.agents import agents_of
from nngames.solvers.trees.assessment import assess

_TINY = 1e-200
_COMPARED = 4.0 ** np.arange(1, 9)  # The odds at which two ways of breaking ties are compared.
_SAME = 1e-3
_MOST_ACTIONS = 40  # In a larger game, only the counts open other ways at a fork.


class Likelihood(NamedTuple):
    """The log likelihood of the choices in some games."""

    at: Callable[[float], float]  # From a precision. NaN if all of some game's paths are lost.
    steep: np.ndarray  # Precisions at which a narrow peak could lie.


class _Branches(NamedTuple):
    """Paths, of which one game may have several."""

    recording: Recording
    games: np.ndarray  # [paths]
    counts: np.ndarray  # [actions, paths]

    @property
    def half_ranges(self) -> np.ndarray:
        return self.recording.paths.data.scale.half_range

    def odds(self, precision: float) -> np.ndarray:
        return np.where(self.half_ranges > 0, precision * self.half_ranges * 2, 0)


class _SymmetricGame(NamedTuple):
    """One way to match the players' actions that makes a game symmetric."""

    game: int
    payoffs: np.ndarray
    pooled_counts: np.ndarray
    is_alike: bool  # The roles that were observed chose in the same proportions.


def likelihood_of(games: Batch, counts: Strategies) -> Likelihood:
    """For `counts` that are laid out like a profile."""
    if isinstance(games, TreeBatch) and games.form.has_perfect_information:
        return Likelihood(functools.partial(_by_induction, games, counts), np.empty(0))
    if isinstance(games, TreeBatch):
        build = functools.partial(agent_logit_paths, agents_of(games.form))
        found = list(_branches(build, games, np.arange(len(games)), np.hstack(counts)))
        floor = np.full(len(games), np.nan)
    else:
        assert isinstance(games, GameBatch)
        found, floor = list(_matrix_branches(games, counts)), _under_uniform_play(games, counts)

    def at(precision: float) -> float:
        best = floor.copy()
        for branches in found:
            paths, logs = branches.recording.log_chances(branches.odds(precision))
            heights = _weighted(branches.counts[:, paths], logs[: len(branches.counts)]).sum(0)
            np.fmax.at(best, branches.games[paths], heights)
        return float(best.sum())

    steep = [(b.half_ranges, *b.recording.steep_points()) for b in found]
    return Likelihood(at, np.concatenate([odds / 2 / half[paths] for half, paths, odds in steep]))


def _matrix_branches(games: GameBatch, counts: Strategies) -> Iterator[_Branches]:
    """A symmetric game has its symmetric branches too, and no others if the roles chose alike."""
    ways: dict[tuple[int, bytes, bytes], _SymmetricGame] = {}
    for index, orders in symmetric_orders(games):
        game = np.asarray(reordered(games[index], orders).payoffs)
        own = np.array([count[index, order] for count, order in zip(counts, orders, strict=True)])
        is_alike = np.allclose(own * own.sum(), np.outer(own.sum(1), own.sum(0)), 1e-9, 0)
        way = _SymmetricGame(index, game, own.sum(0), is_alike)
        ways[index, game.tobytes(), own.tobytes()] = way
    is_free = ~np.isin(np.arange(len(games)), [way.game for way in ways.values() if way.is_alike])
    if kept := [way for way in ways.values() if way.is_alike or is_free[way.game]]:
        indices, payoffs, pooled, _ = map(np.array, zip(*kept, strict=True))
        build = functools.partial(logit_paths, symmetric=True)
        yield from _branches(build, games.with_payoffs(payoffs), indices, pooled)
    if is_free.any():
        free = np.flatnonzero(is_free)
        yield from _branches(logit_paths, games[free], free, np.hstack(counts)[free])


def _branches(
    build: Callable[..., Paths], games: Batch, indices: np.ndarray, counts: np.ndarray
) -> Iterator[_Branches]:
    """Each game's path and, if that forks, the ways that other tiny costs open.

    Those costs favour or burden one action each, or all in proportion to the counts. So the order
    of the actions does not decide which ways are tried.
    """
    assert isinstance(games, GameBatch | TreeBatch)
    actions, every = counts.shape[1], np.arange(len(games))

    def follow(at: np.ndarray, costs: np.ndarray, attempt: Attempt = ATTEMPTS[0]) -> _Branches:
        paths = build(attempt, stakes_of(games[at]), np.full(len(at), np.inf), costs)
        return _Branches(record(paths, attempt), indices[at], counts[at].T)

    usual, opposite = (follow(every, sign * rising_costs(actions)) for sign in (1, -1))
    yield usual
    if len(lost := np.flatnonzero(np.isnan(usual.recording.limit[-1]))):
        yield follow(lost, rising_costs(actions), ATTEMPTS[1])
    if len(forked := np.flatnonzero(_differ(usual.recording, opposite.recording))):
        shares = counts[forked] / counts[forked].max(1, keepdims=True)
        ways = np.eye(1 + actions * (actions <= _MOST_ACTIONS), actions, -1)[:, None] + shares / 10
        ways = np.stack([-ways, ways]) + rising_costs(actions) / 1000
        at = np.broadcast_to(forked, ways.shape[:-1]).ravel()
        yield follow(at, ways.reshape(len(at), actions))


def _differ(first: Recording, second: Recording) -> np.ndarray:
    """Which paths part somewhere, even if they meet again."""
    units = first.paths.data.scale.limit / LIMIT
    is_apart = np.zeros(len(units), bool)
    for odds in [*_COMPARED, np.inf]:
        gaps = np.zeros(first.paths.start.shape[::-1])
        for sign, recording in ((1, first), (-1, second)):
            paths, logs = recording.log_chances(odds * units)
            np.add.at(gaps, paths, sign * np.exp(logs.T))
        is_apart |= ~(abs(gaps) < _SAME).all(1)
    return is_apart


def _under_uniform_play(games: GameBatch, counts: Strategies) -> np.ndarray:
    """For each game, or NaN unless uniform play is an equilibrium at every precision.

    That branch goes straight on through every fork, where any cost would leave it.
    """
    stakes = stakes_of(games)
    means = (table.reshape(*table.shape[:2], -1).mean(-1) for table in view(stakes.games))
    spreads = np.stack([np.ptp(mean, -1) for mean in means], -1)
    logs = np.log(np.hstack(uniform_play(games)))
    stays = (spreads < 1e-12 * stakes.resolution).all(-1)
    return np.where(stays, (np.hstack(counts) * logs).sum(-1), np.nan)


def _by_induction(trees: TreeBatch, counts: Strategies, precision: float) -> float:
    """With perfect information, each precision has just one equilibrium."""
    form, total = trees.form, 0.0
    profile, beliefs = assess(trees, np.full(len(trees), precision))
    branches = values.branch_probabilities(form, profile)
    for i, role in enumerate(form.roles):
        worth = values.move_values(form, i, trees.payoffs_of(i), branches, beliefs[i])
        small = -precision * role.sets.shortfalls(worth)  # The logarithm of what underflows.
        total += _weighted(counts[i], np.where(profile[i] < _TINY, small, np.log(profile[i]))).sum()
    return total


def _weighted(counts: Array, logs: Array) -> np.ndarray:
    return np.asarray(counts) * np.where(counts > 0, logs, 0)
