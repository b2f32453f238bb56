"""The one loop that takes a large batch through a function, a chunk at a time."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np


def map_chunks(
    function: Callable[..., Any],
    *arrays: Any,
    size: int,
    padded_sizes: Sequence[int] = (),
    threads: int = 1,
    fill: float | None = None,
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
    """
    count = len(jax.tree.leaves(arrays)[0])

    def run(start: int) -> Any:
        rows = min(size, count - start)
        length = next((n for n in padded_sizes if n >= rows > 0), rows)
        chunk = jax.tree.map(lambda x: _padded(x[start : start + rows], length, fill), arrays)
        return jax.tree.map(lambda result: np.asarray(result)[:rows], function(*chunk))

    starts, results = range(0, max(count, 1), size), None
    with ThreadPoolExecutor(threads) as pool:
        chunks = (pool.map if threads > 1 and count > size else map)(run, starts)
        for start, parts in zip(starts, chunks, strict=True):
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
