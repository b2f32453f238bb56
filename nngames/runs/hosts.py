"""Agreement between the processes of one job. Only the first touches the run's folder."""

import pickle
from collections.abc import Callable
from typing import TypeVar

import jax
import numpy as np
from jax.experimental import multihost_utils

from nngames.messages.errors import InputError

T = TypeVar("T")


def is_leader() -> bool:
    return jax.process_index() == 0


def from_leader(make: Callable[[], T]) -> T:
    """Calls `make` on the first process, and gives every process its result or its refusal."""
    if jax.process_count() == 1:
        return make()
    message = np.frombuffer(pickle.dumps(_outcome(make)) if is_leader() else b"", np.uint8)
    size = int(multihost_utils.broadcast_one_to_all(np.uint32(len(message))))
    sent = multihost_utils.broadcast_one_to_all(
        message if is_leader() else np.zeros(size, np.uint8)
    )
    result, error = pickle.loads(np.asarray(sent, np.uint8).tobytes())
    if error:
        raise error
    return result


def _outcome(make: Callable[[], T]) -> tuple[T | None, InputError | None]:
    try:
        return make(), None
    except InputError as error:
        return None, error


def largest(*values: int) -> list[int]:
    """Each value's maximum over the processes."""
    if jax.process_count() == 1:
        return list(values)
    return multihost_utils.process_allgather(np.array(values, np.int32)).max(0).tolist()
