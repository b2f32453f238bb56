"""Runs a kernel of `homotopy` over games, and tries again where it lost the path."""

import functools
import logging
from collections.abc import Callable, Sequence

import numpy as np

from nngames.games.arrays import Array, GameBatch, Strategies, is_jax_tracer, make_profile
from nngames.solvers.batching import over_queues
from nngames.solvers.continuation import lanes_for
from nngames.solvers.homotopy import Attempt

Kernel = Callable[..., Sequence[Array]]

_ATTEMPTS = (Attempt(1, 1), Attempt(4, 100))


def solve_paths(
    kernel: Kernel,
    games: GameBatch,
    *others: Array,
    attempts: Sequence[Attempt] = _ATTEMPTS,
    compiled: bool = True,
) -> Strategies:
    """A kernel's profiles. A lost game is tried again with shorter steps, and then gets NaN.

    If not `compiled`, the kernel runs in NumPy, which ends one game long before XLA could start.
    """
    run = _compiled if compiled else _in_numpy
    ends = run(_with_attempt(kernel, attempts[0]), games, *others)
    if is_jax_tracer(games, others):
        return make_profile(ends)
    for attempt in attempts[1:]:
        if (lost := np.isnan(ends[0][..., 0])).any():
            again = (np.asarray(other)[lost] for other in others)
            mended = run(_with_attempt(kernel, attempt), games[lost], *again)
            for end, part in zip(ends, mended, strict=True):
                end[lost] = part
    return make_profile(ends)


def warn_if_lost(profile: Strategies) -> Strategies:
    """The profile from `solve_paths`, after a warning if some game has none."""
    if not is_jax_tracer(profile) and (count := np.isnan(profile[0][..., 0]).sum()):
        games = "1 game, which gets" if count == 1 else f"{count} games, which get"
        logging.getLogger("nngames").warning(f"Lost the path in {games} NaN.")
    return profile


@functools.cache
def _with_attempt(kernel: Kernel, attempt: Attempt) -> Kernel:
    return functools.partial(kernel, attempt)


def _compiled(kernel: Kernel, games: GameBatch, *others: Array) -> Sequence[Array]:
    return over_queues(kernel, lanes_for(sum(games.actions)), games, *others)


def _in_numpy(kernel: Kernel, games: GameBatch, *others: Array) -> Sequence[Array]:
    batch = games.batch_shape
    inputs = (a.reshape(-1, *a.shape[len(batch) :]) for a in (games.payoffs, *others))
    with np.errstate(all="ignore"):
        return [end.reshape(*batch, -1) for end in kernel(*inputs)]
