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
) -> Any:
    """`function` over slices of the arrays' first axis, with the results joined in NumPy arrays.

    Args:
        function: Takes a chunk of each of `arrays`, and gives a pytree with a row for each row.
        arrays: Pytrees whose leaves have one length.
        size: The most rows in a chunk.
        padded_sizes: Rising lengths, up to `size`. A chunk repeats its last row up to the first
            that holds it, so that a jitted function compiles for few shapes.
        threads: How many chunks may run at once. The first runs alone, since it compiles.
    """
    count = len(jax.tree.leaves(arrays)[0])

    def run(start: int) -> Any:
        rows = min(size, count - start)
        length = next((n for n in padded_sizes if n >= rows > 0), rows)
        chunk = jax.tree.map(lambda array: _padded(array[start : start + rows], length), arrays)
        return jax.tree.map(lambda result: np.asarray(result)[:rows], function(*chunk))

    def store(start: int, parts: Any) -> None:
        for result, part in zip(jax.tree.leaves(results), jax.tree.leaves(parts), strict=True):
            result[start : start + size] = part

    first = run(0)
    results = jax.tree.map(lambda part: np.empty((count, *part.shape[1:]), part.dtype), first)
    store(0, first)
    with ThreadPoolExecutor(threads) as pool:
        run_all = pool.map if threads > 1 else map
        list(run_all(lambda start: store(start, run(start)), range(size, count, size)))
    return results


def _padded(array: Any, length: int) -> Any:
    return array if len(array) == length else array.take(np.arange(length), 0, mode="clip")
