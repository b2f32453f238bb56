"""Agreement between the processes of one job. Only the first touches the run's folder."""

import pickle
from collections.abc import Callable
from typing import TypeVar

import jax
import numpy as np
from jax.experimental import multihost_utils

T = TypeVar("T")


def is_leader() -> bool:
    return jax.process_index() == 0


def from_leader(make: Callable[[], T]) -> T:
    """Calls `make` on the first process, and gives every process its result."""
    if jax.process_count() == 1:
        return make()
    message = np.frombuffer(pickle.dumps(make()) if is_leader() else b"", np.uint8)
    size = int(multihost_utils.broadcast_one_to_all(np.uint32(len(message))))
    sent = multihost_utils.broadcast_one_to_all(
        message if is_leader() else np.zeros(size, np.uint8)
    )
    return pickle.loads(np.asarray(sent, np.uint8).tobytes())


def largest(*values: int) -> list[int]:
    """Each value's maximum over the processes."""
    if jax.process_count() == 1:
        return list(values)
    return multihost_utils.process_allgather(np.array(values, np.int32)).max(0).tolist()
