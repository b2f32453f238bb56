"""Entries that lie side by side in groups of unequal size, such as the actions of information sets.

Groups of one size are worked on as one table, so that a program's length depends only on how many
different sizes there are. Arrays may be NumPy's, of fractions too, or JAX's.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from nngames.games.arrays import Array, namespace


def indices(values: Any) -> np.ndarray:
    """An array of indices to keep. JAX mixes up an int64 array's copies in its two precisions."""
    return np.asarray(values, np.int32)


class Groups:
    """Consecutive groups of the given sizes."""

    def __init__(self, sizes: Iterable[int]) -> None:
        self.sizes = indices(list(sizes))
        self.starts = indices(self.sizes.cumsum() - self.sizes)
        self.owners = indices(np.repeat(np.arange(len(self.sizes)), self.sizes))  # Of each entry.
        self._tables = [
            indices(self.starts[self.sizes == size, None] + np.arange(size))
            for size in np.unique(self.sizes)
        ]
        self._group_order = indices(self.sizes.argsort(kind="stable").argsort())
        self._entry_order = indices(self.sizes[self.owners].argsort(kind="stable").argsort())

    def __len__(self) -> int:
        return len(self.sizes)

    def map(self, function: Callable[..., Array], *arrays: Array) -> Array:
        """Applies a function that acts on the last axis, and keeps its length, to each group."""
        if len(self) < 2:
            return function(*arrays) if len(self) else arrays[0]
        parts = self._apply(function, arrays)
        flat = [p.reshape(*p.shape[:-2], p.shape[-2] * p.shape[-1]) for p in parts]
        return _in_order(flat, self._entry_order)

    def reduce(self, function: Callable[..., Array], *arrays: Array) -> Array:
        """Applies a function that removes the last axis to each group. It gives `[..., groups]`."""
        return _in_order(self._apply(function, arrays), self._group_order) if self else arrays[0]

    def sum(self, values: Array) -> Array:
        return self.reduce(lambda group: group.sum(-1), values)

    def shortfalls(self, values: Array) -> Array:
        """How far each entry is below the largest of its group."""
        return self.map(lambda group: group.max(-1, keepdims=True) - group, values)

    def split(self, values: Any) -> list[Any]:
        """The groups of a sequence, or of an array's first axis."""
        return [values[a : a + n] for a, n in zip(self.starts, self.sizes, strict=True)]

    def _apply(self, function: Callable[..., Array], arrays: tuple[Array, ...]) -> list[Array]:
        if len(self._tables) == 1:
            return [function(*(a.reshape(*a.shape[:-1], *self._tables[0].shape) for a in arrays))]
        return [function(*(array[..., table] for array in arrays)) for table in self._tables]


def _in_order(parts: list[Array], order: np.ndarray) -> Array:
    return parts[0] if len(parts) == 1 else namespace(parts).concatenate(parts, -1)[..., order]


def softmax(logits: Array) -> Array:
    """Over the last axis, in the kind of array that it is given."""
    odds = namespace(logits).exp(logits - logits.max(-1, keepdims=True))
    return odds / odds.sum(-1, keepdims=True)
