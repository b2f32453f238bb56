"""Runs one function for all players as a single batched operation, where their shapes allow it.

The method is written for tuples with an item for each player. Stacking equal items halves the
number of kernels for two players, and XLA removes a stacking that follows an unstacking.
"""

import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

import jax
import jax.numpy as jnp

from nngames.games.arrays import namespace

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


def stack(trees: Sequence[T], sizes: Sequence[int]) -> tuple[T, ...]:
    """Joins each run of so many pytrees into one, along a new first axis."""
    remaining, join = iter(trees), namespace(trees).stack
    runs = (itertools.islice(remaining, size) for size in sizes)
    return tuple(jax.tree.map(lambda *leaves: join(leaves), *run) for run in runs)


def unstack(stacks: Sequence[T], sizes: Sequence[int]) -> tuple[T, ...]:
    """The inverse of `stack`."""
    return tuple(
        jax.tree.map(lambda leaf, i=i: leaf[i], stacked)
        for stacked, size in zip(stacks, sizes, strict=True)
        for i in range(size)
    )
