"""Runs one function for all players as a single batched operation, where their shapes allow it.

The method is written for tuples with an item for each player. Stacking equal items halves the
number of kernels for two players, and XLA removes a stacking that follows an unstacking.
"""

import functools
import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, namespace

T = TypeVar("T")


def map_stacked(function: Callable[..., T], *by_player: Iterable[Any]) -> tuple[T, ...]:
    """Like `tuple(map(function, *by_player))`, with one `vmap` for neighbours of equal shapes."""
    arguments = list(zip(*by_player, strict=False))
    sizes = stack_sizes(arguments)
    return unstack([jax.vmap(function)(*stacked) for stacked in stack(arguments, sizes)], sizes)


def stack_sizes(trees: Sequence[Any]) -> tuple[int, ...]:
    """The lengths of the runs of neighbouring pytrees that have equal structures and shapes."""

    def layout(tree: Any) -> Hashable:
        leaves, structure = jax.tree.flatten(tree)
        return structure, tuple(map(jnp.shape, leaves))

    return tuple(len(list(run)) for _, run in itertools.groupby(trees, layout))


def stack(trees: Sequence[T], sizes: Sequence[int], axis: int = 0) -> tuple[T, ...]:
    """Joins each run of so many pytrees into one, along a new axis."""
    remaining, join = iter(trees), functools.partial(_join, axis)
    return tuple(jax.tree.map(join, *itertools.islice(remaining, size)) for size in sizes)


def unstack(stacks: Sequence[T], sizes: Sequence[int], axis: int = 0) -> tuple[T, ...]:
    """The inverse of `stack`."""
    trees = []
    for stacked, size in zip(stacks, sizes, strict=True):
        leaves, structure = jax.tree.flatten(stacked)
        parts = [_split(axis, leaf) for leaf in leaves]
        trees += [jax.tree.unflatten(structure, [p[i] for p in parts]) for i in range(size)]
    return tuple(trees)


# Under `vmap`, `jnp.stack` adds a transposition, and under `grad`, indexing adds padding. XLA would
# then copy the arrays, while it cancels these two.


def _join(axis: int, *arrays: Array) -> Array:
    if namespace(arrays) is np:
        return np.stack(arrays, axis)
    shape = jnp.shape(arrays[0])
    parts = [jax.lax.reshape(x, (*shape[:axis], 1, *shape[axis:])) for x in arrays]
    return jax.lax.concatenate(parts, axis)


def _split(axis: int, array: Array) -> list[Array]:
    if namespace(array) is np:
        return [np.moveaxis(np.asarray(array), axis, 0)[i, ...] for i in range(array.shape[axis])]
    parts = jax.lax.split(array, [1] * array.shape[axis], axis)
    return [jax.lax.squeeze(part, [axis]) for part in parts]
