"""Runs a kernel of `homotopy` over games, and tries again where it lost the path."""

import functools
import logging
import math
from collections.abc import Callable, Sequence

import numpy as np

from nngames.games.arrays import Array, Batch, Strategies, is_jax_tracer, make_profile
from nngames.solvers.batching import over_queues
from nngames.solvers.paths.continuation import lanes_for
from nngames.solvers.paths.homotopy import Attempt

Kernel = Callable[..., Sequence[Array]]

ATTEMPTS = (Attempt(1, 1), Attempt(4, 100))


def solve_paths(
    kernel: Kernel,
    games: Batch,
    *others: Array,
    attempts: Sequence[Attempt] = ATTEMPTS,
    compiled: bool = True,
    unknowns: int = 0,
) -> Strategies:
    """A kernel's profiles. A lost game is tried again with shorter steps, and then gets NaN.

    If not `compiled`, the kernel runs in NumPy, which ends one game long before XLA could start.
    There are as many `unknowns` as actions, unless given.
    """
    lanes = lanes_for(unknowns or sum(games.actions), math.prod(games.game_shape))
    run = functools.partial(_compiled, lanes) if compiled else _in_numpy
    ends = run(_with_attempt(kernel, attempts[0]), games, *others)
    if is_jax_tracer(games, others):
        return make_profile(ends)
    for attempt in attempts[1:]:
        if (lost := _is_lost(ends)).any():
            again = (np.asarray(other)[lost] for other in others)
            mended = run(_with_attempt(kernel, attempt), games[lost], *again)
            for end, part in zip(ends, mended, strict=True):
                end[lost] = part
    return make_profile(ends)


def warn_if_lost(profile: Strategies) -> Strategies:
    """The profile from `solve_paths`, after a warning if some game has none."""
    if not is_jax_tracer(profile) and (count := _is_lost(profile).sum()):
        games = "1 game, which gets" if count == 1 else f"{count} games, which get"
        logging.getLogger("nngames").warning(f"Lost the path in {games} NaN.")
    return profile


def _is_lost(strategies: Sequence[Array]) -> np.ndarray:
    return np.isnan(np.concatenate([strategy[..., :1] for strategy in strategies], -1)).any(-1)


@functools.cache
def _with_attempt(kernel: Kernel, attempt: Attempt) -> Kernel:
    return functools.partial(kernel, attempt)


def _compiled(lanes: int, kernel: Kernel, games: Batch, *others: Array) -> Sequence[Array]:
    return over_queues(kernel, lanes, games, *others)


def _in_numpy(kernel: Kernel, games: Batch, *others: Array) -> Sequence[Array]:
    batch = games.batch_shape
    inputs = (a.reshape(-1, *a.shape[len(batch) :]) for a in (games.payoffs, *others))
    with np.errstate(all="ignore"):
        return [end.reshape(*batch, end.shape[-1]) for end in kernel(*inputs)]
