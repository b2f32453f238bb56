"""The two ways through a tree, down from the root and back from the leaves, in NumPy or JAX.

Neither recurses, and the size of a compiled program hardly grows with the tree's depth.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array, namespace
from nngames.games.groups import Groups
from nngames.games.trees.form import TreeForm

_MOST_UNROLLED = 32


def along_paths(combine: Callable[[Any, Any], Any], values: Array, parents: np.ndarray) -> Array:
    """Each node's entry of `values [..., nodes]`, combined with those of all its ancestors.

    The root's entry must be neutral: 0 for a sum, and 1 for a product. Each round doubles the
    stretch of path that an entry covers. Fractions go one node at a time, since long ones are slow.
    """
    if values.dtype == object and values.ndim == 1:
        listed = values.tolist()
        for node, parent in enumerate(parents.tolist()):
            listed[node] = combine(listed[node], listed[parent])
        return np.array(listed, object)
    while parents.any():
        values, parents = combine(values, values[..., parents]), parents[parents]
    return values


def fold_back(
    reduce: Callable[..., Array], groups: Groups, parents: np.ndarray, values: Array, *fixed: Array
) -> Array:
    """From the last group to the first, adds its reduced values to the slot `parents[group]`.

    `values` and `fixed` are `[..., slots]`. Slot 0 is the root, and the groups fill the others.
    `reduce(is_real, values, *fixed)` gets one group on the last axis. Its last entry may be
    repeated as padding, in which `is_real` is false.
    """
    if namespace(values, fixed) is np:
        values = values.copy()
        for start, size, parent in zip(*_backwards(groups, parents), strict=True):
            parts = (array[..., start : start + size] for array in (values, *fixed))
            values[..., parent] += reduce(np.ones(size, bool), *parts)
        return values
    if not groups:
        return values
    places = np.arange(groups.sizes.max(), dtype=np.int32)

    def step(values: jax.Array, group: tuple[Any, ...]) -> tuple[jax.Array, None]:
        start, size, parent = group
        slots = start + namespace(size).minimum(places, size - 1)
        parts = (jnp.asarray(array)[..., slots] for array in (values, *fixed))
        return values.at[..., parent].add(reduce(places < size, *parts)), None

    if len(groups) > _MOST_UNROLLED:
        return jax.lax.scan(step, jnp.asarray(values), _backwards(groups, parents))[0]
    for group in zip(*_backwards(groups, parents), strict=True):
        values, _ = step(jnp.asarray(values), group)
    return values


def _backwards(groups: Groups, parents: np.ndarray) -> tuple[np.ndarray, ...]:
    return tuple(x[::-1].astype(np.int32) for x in (1 + groups.starts, groups.sizes, parents))


def from_leaves(
    reduce: Callable[..., Array], form: TreeForm, payoffs: Array, *fixed: Array
) -> Array:
    """Values `[..., nodes]`: the `payoffs` at leaves, and elsewhere the children's, reduced.

    `fixed` are `[..., nodes]`, and `reduce` is as for `fold_back`.
    """
    xp = namespace(payoffs, fixed)
    siblings = form.parents.argsort(kind="stable")  # The root, and then each node's children.
    slot_of = siblings.argsort()
    leaf_of = np.full(len(form.nodes), form.n_leaves)
    leaf_of[form.leaves] = np.arange(form.n_leaves)
    start = xp.concatenate([payoffs, xp.zeros_like(payoffs[..., :1])], -1)[..., leaf_of[siblings]]
    groups = Groups(form.nodes[node].branches for node in form.inner)
    in_slots = (array[..., siblings] for array in fixed)
    return fold_back(reduce, groups, slot_of[form.inner], start, *in_slots)[..., slot_of]
