"""Whole paths of logit equilibria, kept so that all their points at any precision can be found.

A path may turn back, and then has several points with one precision. This module works in NumPy.
"""

from typing import Any, NamedTuple

import jax
import numpy as np

from nngames.solvers.paths.continuation import EXACT
from nngames.solvers.paths.homotopy import Attempt, Paths, follow_to_end
from nngames.solvers.paths.linear import solve_linear
from nngames.solvers.paths.scale import STRETCH, parameter_at

_PIECES = 16  # Of a step in which the path turns back.
_MOST_CORRECTIONS = 30
_CONVERGED = 1e-8  # Newton's next step would be lost in rounding.
_NOISY = 1e-4  # Ties can magnify rounding, so that the steps never get as short as that.
_UNUSED = -30  # A smaller log probability falls in proportion to the precision.


class Recording(NamedTuple):
    """Paths as chains of short steps, each from a point `before` to a point `after`."""

    paths: Paths
    owners: np.ndarray  # [steps]; the path that each belongs to.
    before: np.ndarray  # [unknowns + 1, steps]
    after: np.ndarray
    last: np.ndarray  # [unknowns + 1, paths]; where the steps end...
    limit: np.ndarray  # ...and the limit that this shows, or NaN if the path was lost.

    def log_chances(self, odds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For all points at `odds [paths]`, their paths and log probabilities `[unknowns, points]`.

        Odds of infinity give the limits. A path that was lost before its odds has no point.
        """
        target = parameter_at(odds)
        first, second, wanted = self.before[-1], self.after[-1], target[self.owners]
        crosses = (first <= wanted) != (second <= wanted)
        before, after, owners = (
            self.before[:, crosses],
            self.after[:, crosses],
            self.owners[crosses],
        )
        share = (target[owners] - before[-1]) / (after[-1] - before[-1])
        guesses = np.vstack([(before + share * (after - before))[:-1], target[owners]])
        upward = np.eye(len(guesses))[:, -1:] + np.zeros_like(guesses)
        points = _corrected(self.paths, owners, guesses, upward)

        beyond = np.flatnonzero((target >= self.last[-1]) & ~np.isnan(self.limit[-1]))
        ends = np.where(np.isinf(odds), self.limit, self.last)[:, beyond]
        logs = _log_chances(self.paths, beyond, ends)
        logs = np.where(logs < _UNUSED, logs * odds[beyond] / np.expm1(STRETCH * ends[-1]), logs)
        return np.r_[owners, beyond], np.hstack([_log_chances(self.paths, owners, points), logs])

    def steep_points(self) -> tuple[np.ndarray, np.ndarray]:
        """The paths and the odds at which play changes fast with the precision, or it falls."""
        before, after = (
            _log_chances(self.paths, self.owners, x) for x in (self.before, self.after)
        )
        start, odds = np.expm1(STRETCH * self.before[-1]), np.expm1(STRETCH * self.after[-1])
        is_steep = abs(np.exp(after) - np.exp(before)).max(0, initial=0) > np.log(odds / start)
        return self.owners[is_steep], odds[is_steep]


def record(paths: Paths, attempt: Attempt) -> Recording:
    """Follows paths that lead to the limit, and keeps their steps."""
    last = np.vstack([paths.start, np.zeros_like(paths.start[:1])])
    rises, retries = np.ones(last.shape[1], bool), np.zeros(last.shape[1])
    steps: list[tuple[np.ndarray, ...]] = []

    def observe(at: Any, point: Any, tangent: Any, tries: Any) -> None:
        moved = (point != last[:, at]).any(0) & (tries == retries[at])
        turns = (tangent[-1] > 0) != rises[at]
        steps.append(tuple(x[..., moved] for x in (at, tries, turns, last[:, at], point)))
        last[:, at], rises[at], retries[at] = point, tangent[-1] > 0, tries

    end, arrived, _ = follow_to_end(paths, attempt, observe=observe)
    owners, tries, turns, before, after = (np.hstack(x) for x in zip(*steps, strict=True))
    plain, turning = (np.flatnonzero((tries == retries[owners]) & x) for x in (~turns, turns))

    # The precision is not monotone within a step that turns, so such a step is cut into pieces.
    shares = np.linspace(0, 1, _PIECES + 1)
    chords = (after - before)[:, turning]
    guesses = before[:, turning, None] + chords[..., None] * shares
    across = np.repeat(chords / np.linalg.norm(chords, axis=0), len(shares), 1)
    flat, cut = guesses.reshape(len(last), -1), np.repeat(owners[turning], len(shares))
    points = _corrected(paths, cut, flat, across).reshape(guesses.shape)
    points = np.where((shares % 1 == 0) | np.isnan(points), guesses, points)
    return Recording(
        paths,
        np.r_[owners[plain], np.repeat(owners[turning], _PIECES)],
        np.hstack([before[:, plain], points[..., :-1].reshape(len(last), -1)]),
        np.hstack([after[:, plain], points[..., 1:].reshape(len(last), -1)]),
        last,
        np.where(arrived, end, np.nan),
    )


def _corrected(
    paths: Paths, owners: np.ndarray, guesses: np.ndarray, across: np.ndarray
) -> np.ndarray:
    """The points on the paths, by Newton's steps orthogonal to `across`, or NaN if they fail."""
    points, errors = guesses.copy(), np.full(len(owners), np.inf)
    for _ in range(_MOST_CORRECTIONS):
        if not len(left := np.flatnonzero(errors > _CONVERGED)):
            break
        near = paths.system(_at(paths.data, owners[left]), points[:, left], np.zeros(len(left)))
        matrix = np.concatenate([near.jacobian, across[None, :, left]])
        side = np.vstack([-near.residual, np.zeros(len(left))])
        step = np.asarray(solve_linear(matrix, side[:, None]).solutions[:, 0])
        step[:, np.linalg.norm(near.residual, axis=0) < EXACT] = 0
        errors[left] = (abs(step[:-1]) / near.room).max(0)
        points[:, left] += step / np.maximum(2 * errors[left], 1)  # So none jumps over a corner.
    return np.where(errors < _NOISY, points, np.nan)


def _log_chances(paths: Paths, owners: np.ndarray, points: np.ndarray) -> np.ndarray:
    return 1 - 1 / np.asarray(paths.unpack(_at(paths.data, owners), points)[3])


def _at(data: Any, paths: np.ndarray) -> Any:
    return jax.tree.map(lambda array: array[..., paths], data)
