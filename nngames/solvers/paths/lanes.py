"""Iterates many problems until each is done, so that a quick one does not wait for a slow one.

Problems lie on the last axis of every array. A few of them are worked on side by side, one in each
lane, and a lane whose problem is done takes the next from the queue.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, namespace
from nngames.system import backend

State = TypeVar("State")

_PASSES = 8  # Between two looks for lanes that are free.


def iterate(
    step: Callable[[Any, State], State],
    is_done: Callable[[State], Array],
    data: Any,
    state: State,
    lanes: int,
) -> State:
    """Repeats `state = step(data, state)`, which must leave alone a problem that is done.

    An accelerator has lanes for all problems. NumPy arrays are worked on without compiling.
    """
    if namespace(data, state) is np:
        return _in_numpy(step, is_done, data, state)
    count = len(is_done(state))
    if count <= lanes or backend.is_accelerator(backend.default_device()):
        return jax.lax.while_loop(lambda s: ~is_done(s).all(), functools.partial(step, data), state)

    # Problems at the end that are done from the start, such as padding, never enter a lane.
    queued = jnp.where(is_done(state), 0, jnp.arange(1, count + 1, dtype=jnp.int32)).max()

    def work(carry: tuple[State, jax.Array]) -> tuple[State, jax.Array]:
        state, places = carry
        given, current = jax.tree.map(lambda x: x.take(places, -1, mode="clip"), (data, state))
        current = jax.lax.fori_loop(
            np.int32(0), np.int32(_PASSES), lambda _, s: step(given, s), current
        )
        state = jax.tree.map(lambda x, new: x.at[..., places].set(new, mode="drop"), state, current)
        free = is_done(current)
        return state, jnp.where(free, places.max() + free.cumsum(dtype=jnp.int32), places)

    start = state, jnp.arange(lanes, dtype=jnp.int32)
    return jax.lax.while_loop(lambda carry: carry[1].min() < queued, work, start)[0]


def _in_numpy(
    step: Callable[[Any, State], State], is_done: Callable[[State], Array], data: Any, state: State
) -> State:
    """Once half of the problems are done, the others go on alone."""
    while 2 * (done := is_done(state)).sum() < len(done):
        state = step(data, state)
    if done.all():
        return state
    rest = _in_numpy(step, is_done, *jax.tree.map(lambda x: x[..., ~done], (data, state)))
    places = np.where(done, np.arange(len(done)), len(done) + (~done).cumsum() - 1)
    return jax.tree.map(lambda x, y: np.concatenate([x, y], -1)[..., places], state, rest)


def computed_once(arrays: tuple[Array, ...]) -> tuple[Array, ...]:
    """Keeps XLA from computing these again inside every loop that reads them."""
    return arrays if isinstance(arrays[0], np.ndarray) else jax.lax.optimization_barrier(arrays)
