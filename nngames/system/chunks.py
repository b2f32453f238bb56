"""How many games a device takes at once, and the loop that takes a batch a chunk at a time."""

import itertools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np

from nngames.system import backend

CACHE_FLOATS = 2**19  # A working set that stays near a CPU's cache.
_SHARE_OF_MEMORY = 1 / 16  # Working sets are rough estimates, and another job may be training.
_MOST_FLOATS = 2**28


def chunk_size(floats: float, on_cpu: int = 0, device: jax.Device | None = None) -> int:
    """The number of games in one chunk.

    A CPU is fastest on chunks that fit in its cache. An accelerator pays for each call, so its
    chunks are as large as its memory safely allows.

    Args:
        floats: An estimate of how many numbers the work on one game holds at a time.
        on_cpu: The size for a CPU, where measurement has found a better one than that estimate's.
        device: By default, JAX's default device.

    Returns:
        A power of two, unless it is `on_cpu`.
    """
    device = device or backend.default_device()
    if not backend.is_accelerator(device):
        return on_cpu or _power_of_two(CACHE_FLOATS / floats)
    room = min(_SHARE_OF_MEMORY * backend.memory_of(device) / 8, _MOST_FLOATS)
    return _power_of_two(room / floats)


def _power_of_two(most: float) -> int:
    return 2 ** int(math.log2(max(most, 1)))


def map_chunks(
    function: Callable[..., Any],
    *arrays: Any,
    size: int,
    padded_sizes: Sequence[int] = (),
    threads: int = 1,
    fill: float | None = None,
    first_alone: bool = False,
) -> Any:
    """`function` over slices of the arrays' first axis, with the results joined in NumPy arrays.

    Args:
        function: Takes a chunk of each of `arrays`, and gives a pytree with a row for each row.
        arrays: Pytrees whose leaves have one length.
        size: The most rows in a chunk.
        padded_sizes: Rising lengths. A chunk repeats its last row up to the first
            that holds it, so that a jitted function compiles for few shapes.
        threads: How many chunks may run at once.
        fill: A number to pad with, in place of the last row.
        first_alone: Whether the other chunks wait for the first, so that one thread compiles.
    """
    count = len(jax.tree.leaves(arrays)[0])

    def run(start: int) -> Any:
        rows = min(size, count - start)
        length = next((n for n in padded_sizes if n >= rows > 0), rows)
        chunk = jax.tree.map(lambda x: _padded(x[start : start + rows], length, fill), arrays)
        return jax.tree.map(lambda result: np.asarray(result)[:rows], function(*chunk))

    run_here = backend.like_this_thread(run)
    starts, results = range(0, max(count, 1), size), None
    with ThreadPoolExecutor(threads) as pool:
        first = [run(0)] if first_alone or len(starts) == 1 else []
        rest = (pool.map if threads > 1 else map)(run_here, starts[len(first) :])
        for start, parts in zip(starts, itertools.chain(first, rest), strict=True):
            if not start:
                results = jax.tree.map(lambda x: np.empty((count, *x.shape[1:]), x.dtype), parts)
            for result, part in zip(jax.tree.leaves(results), jax.tree.leaves(parts), strict=True):
                result[start : start + size] = part
    return results


def _padded(array: Any, length: int, fill: float | None) -> Any:
    if len(array) == length:
        return array
    if fill is None:
        return array.take(np.arange(length), 0, mode="clip")
    rest = np.full((length - len(array), *array.shape[1:]), fill, array.dtype)
    return np.concatenate([array, rest])
