"""Distributions over games.

A sampler is a pure function `(key, count, size)` that gives payoffs `[count, N, a1, …, aN]`. The
size is the number of actions for square two-player games, and the shape for all others.
"""

from __future__ import annotations

import enum
import functools
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from nngames.errors import InputError, check_name
from nngames.games.arrays import (
    Array,
    GameBatch,
    Games,
    from_own_first,
    stack_players,
    unwrap_bimatrix,
    view,
)
from nngames.games.coercion import as_key
from nngames.games.shapes import (
    Shape,
    ShapeLike,
    as_shape,
    equal_action_counts,
    is_square,
    shape_name,
    whole_number,
)
from nngames.games.transforms import strategic_part, to_sphere, to_unit_scale

Size = int | Shape
Sampler = Callable[[jax.Array, int, Any], Games]

_M = ((-1, 1), (-1, 1))
_N = ((1, -1), (-1, 1))
_D = ((-1, -1), (1, 1))
# The paper's subspaces: each player's matrix, in its own view, has a non-negative inner product
# with its normal. The first three follow the appendix's formulas. The others follow the main
# text, where action 1 is never dominant.
HALF_SPACES = {
    "subspace_a": (_M, _M),
    "subspace_b": (_M, _N),
    "subspace_c": (_N, _N),
    "subspace_b_text": (_M, _D),
    "subspace_c_text": (_D, _D),
}


class Stream(enum.IntEnum):
    """Independent uses of one seed. Whatever the seed, no run trains on held-out games."""

    WEIGHTS = 0
    TRAINING = 1
    VALIDATION = 2
    TEST = 3
    ANALYSIS = 4
    NOISE = 5

    def key(self, seed: int | Array = 0) -> jax.Array:
        return jax.random.fold_in(jax.random.key(seed), int(self))


def from_own_views(matrices: Array) -> Array:
    """Games from pairs of matrices that are each indexed by their owner's action first."""
    return from_own_first([matrices[..., 0, :, :], matrices[..., 1, :, :]]).payoffs


def gaussian(key: jax.Array, count: int, size: Size) -> Array:
    """Independent standard normal payoffs."""
    shape = as_shape(size)
    # Drawn flat, since XLA vectorises the generator along the last axis only.
    draws = jax.random.normal(key, (count * len(shape) * math.prod(shape),), jnp.float32)
    return jax.lax.optimization_barrier(draws).reshape(count, len(shape), *shape)


def uniform(key: jax.Array, count: int, size: Size) -> Array:
    """Uniform on the paper's space: each player's payoffs have mean 0 and variance 1."""
    return to_sphere(gaussian(key, count, size), len(as_shape(size)))


def strategic(key: jax.Array, count: int, size: Size) -> Array:
    """Uniform on the strategic subspace, which holds one game of each best-reply class."""
    shape = as_shape(size)
    games = GameBatch(uniform(key, count, size), len(shape))
    tables = map(games.payoffs_of, range(len(shape))) if equal_action_counts(shape) else view(games)
    return from_own_first(strategic_part(payoffs, len(shape)) for payoffs in tables).payoffs


def non_uniform(key: jax.Array, count: int, size: Size) -> Array:
    """A smooth density with full support that favours entries of similar magnitude.

    Each player's payoffs are a shuffled, balanced pattern of ±1 plus N(0, 1/4) noise, normalised.
    """
    shape = as_shape(size)
    n, cells = len(shape), math.prod(shape)
    pattern_key, noise_key = jax.random.split(key)
    signs = jnp.broadcast_to(jnp.sign(jnp.arange(cells) - (cells - 1) / 2), (count, n, cells))
    pattern = jax.random.permutation(pattern_key, signs, axis=-1, independent=True)
    entries = pattern + jax.random.normal(noise_key, pattern.shape) / 2
    return to_sphere(entries.reshape(count, n, *shape).astype(jnp.float32), n)


def zero_sum(key: jax.Array, count: int, size: Size) -> Array:
    """Games whose payoffs sum to zero in every cell. For two players, uniform on B = -A."""
    games, n = uniform(key, count, size), len(as_shape(size))
    if n == 2:
        return jnp.stack([games[:, 0], -games[:, 0]], axis=1)
    return to_unit_scale(games - games.mean(1, keepdims=True), n + 1)


def symmetric(key: jax.Array, count: int, size: Size) -> Array:
    """Games that look the same to every player. For two players, uniform on B = Aᵀ."""
    shape = as_shape(size)
    if not equal_action_counts(shape):
        raise InputError(
            f"The sampler symmetric needs equally many actions for all, unlike {shape_name(shape)}."
        )
    payoffs = uniform(key, count, size)[:, 0]
    if len(shape) > 2:  # It must not matter which of the others takes which action.
        mine, *others = np.indices(shape)
        payoffs = to_sphere(payoffs[:, mine, *np.sort(others, axis=0)], len(shape))
    return from_own_first([payoffs] * len(shape)).payoffs


def _inner_products(name: str, games: Array) -> Array:
    return (
        stack_players(view(GameBatch(games, 2))).payoffs * np.array(HALF_SPACES[name], np.float32)
    ).sum((-2, -1))


def in_subspace(name: str, games: Array) -> Array:
    """Which 2×2 games lie in one of `HALF_SPACES`."""
    return _inner_products(name, games).min(-1) >= 0


def _half_spaces(name: str, key: jax.Array, count: int, size: Size) -> Array:
    if as_shape(size) != (2, 2):
        raise InputError(f"The sampler {name} is defined for 2×2 games only. Set n_actions=2.")
    games = uniform(key, count, size)
    return jnp.where(_inner_products(name, games)[..., None, None] >= 0, games, -games)


SAMPLERS: dict[str, Sampler] = {
    "uniform": uniform,
    "gaussian": gaussian,
    "strategic": strategic,
    "non_uniform": non_uniform,
    "zero_sum": zero_sum,
    "symmetric": symmetric,
    **{name: functools.partial(_half_spaces, name) for name in HALF_SPACES},
}


def sample_games(
    key: jax.Array,
    count: int,
    n_actions: ShapeLike | None = None,
    sampler: str = "uniform",
    *,
    shape: ShapeLike | None = None,
) -> Games:
    """Random games, uniform on the paper's space unless `sampler` names another.

    Args:
        key: A JAX random key. An array of keys adds its shape in front of the result's.
        count: The number of games.
        n_actions: A number of actions for each of two players, or a shape such as `(3, 7)`, `(2, 2,
            2)` or `"3x7"`.
        sampler: A name in `games.SAMPLERS`.
        shape: Another name for `n_actions`. Give one of the two.

    Returns:
        Float32 payoffs `[count, 2, rows, cols]` or, for more players, a `GameBatch`.

    Raises:
        InputError: For a bad key, count or shape, or a sampler that is unknown or cannot make that
            shape.

    Example:
        >>> nngames.sample_games(jax.random.key(0), 5, (3, 7)).shape
        (5, 2, 3, 7)
    """
    check_name("sampler", sampler, SAMPLERS)
    if (n_actions is None) == (shape is None):
        raise InputError("Give either a number of actions or a shape, as in 3 or (2, 2, 2).")
    shape = as_shape(n_actions if shape is None else shape)
    count = whole_number("The count of games", count, 0)
    return unwrap_bimatrix(_sample(as_key(key), count, shape, SAMPLERS[sampler]))


def draw(sampler: Sampler, key: jax.Array, count: int, shape: Shape) -> GameBatch:
    """Calls a sampler, which may be a user's."""
    games = sampler(key, count, shape[0] if is_square(shape) else shape)
    return games if isinstance(games, GameBatch) else GameBatch(games, len(shape))


@functools.partial(jax.jit, static_argnums=(1, 2, 3))
def _sample(keys: jax.Array, count: int, shape: Shape, sampler: Sampler) -> GameBatch:
    if keys.ndim:
        return jax.vmap(lambda key: _sample(key, count, shape, sampler))(keys)
    return draw(sampler, keys, count, shape)
