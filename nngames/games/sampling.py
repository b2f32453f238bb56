"""Distributions over games.

A sampler is a pure function `(key, count, n_actions) -> [count, 2, n, n]`.
"""

import enum
import functools
from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np

from nngames.errors import InputError, check_name
from nngames.games.arrays import Array, views
from nngames.games.transforms import strategic_part, to_sphere

Sampler = Callable[[Array, int, int], Array]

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

    def key(self, seed: Array = 0) -> Array:
        return jax.random.fold_in(jax.random.key(seed), int(self))


def from_own_views(matrices: Array) -> Array:
    """Games from pairs of matrices that are each indexed by their owner's action first."""
    xp = matrices.__array_namespace__()
    return xp.stack([matrices[..., 0, :, :], matrices[..., 1, :, :].mT], axis=-3)


def uniform(key: Array, count: int, n: int) -> Array:
    """Uniform on the paper's space: independent matrices of mean 0 and Frobenius norm n."""
    # Drawn flat, since XLA vectorises the generator along the last axis only.
    draws = jax.lax.optimization_barrier(jax.random.normal(key, (count * 2 * n * n,), jnp.float32))
    return to_sphere(draws.reshape(count, 2, n, n))


def strategic(key: Array, count: int, n: int) -> Array:
    """Uniform on the strategic subspace, which holds one game of each best-reply class."""
    return from_own_views(strategic_part(uniform(key, count, n)))


def non_uniform(key: Array, count: int, n: int) -> Array:
    """A smooth density with full support that favours entries of similar magnitude.

    Each matrix is a shuffled, balanced pattern of ±1 plus N(0, 1/4) noise, normalised.
    """
    pattern_key, noise_key = jax.random.split(key)
    signs = jnp.broadcast_to(jnp.sign(jnp.arange(n * n) - (n * n - 1) / 2), (count, 2, n * n))
    pattern = jax.random.permutation(pattern_key, signs, axis=-1, independent=True)
    entries = pattern + jax.random.normal(noise_key, pattern.shape) / 2
    return to_sphere(entries.reshape(count, 2, n, n).astype(jnp.float32))


def zero_sum(key: Array, count: int, n: int) -> Array:
    """Uniform on the games with B = -A."""
    row = uniform(key, count, n)[:, 0]
    return jnp.stack([row, -row], axis=1)


def symmetric(key: Array, count: int, n: int) -> Array:
    """Uniform on the games with B = Aᵀ."""
    row = uniform(key, count, n)[:, 0]
    return jnp.stack([row, row.mT], axis=1)


def _inner_products(name: str, games: Array) -> Array:
    return (views(games)[0] * np.array(HALF_SPACES[name], np.float32)).sum((-2, -1))


def in_subspace(name: str, games: Array) -> Array:
    """Which 2×2 games lie in one of `HALF_SPACES`."""
    return (_inner_products(name, games) >= 0).all(-1)


def _half_spaces(name: str, key: Array, count: int, n: int) -> Array:
    if n != 2:
        raise InputError(f"The sampler {name} is defined for 2×2 games only. Set n_actions=2.")
    games = uniform(key, count, n)
    return jnp.where(_inner_products(name, games)[..., None, None] >= 0, games, -games)


SAMPLERS: dict[str, Sampler] = {
    "uniform": uniform,
    "strategic": strategic,
    "non_uniform": non_uniform,
    "zero_sum": zero_sum,
    "symmetric": symmetric,
    **{name: functools.partial(_half_spaces, name) for name in HALF_SPACES},
}


def sample_games(key: Array, count: int, n_actions: int, sampler: str = "uniform") -> Array:
    """`count` random games, `[count, 2, n_actions, n_actions]`, uniform on the paper's space.

    `sampler` names another of `SAMPLERS`. An array of keys adds its shape in front.
    """
    check_name("sampler", sampler, SAMPLERS)
    if count < 0 or n_actions < 2:
        raise InputError(
            f"Cannot sample {count} games with {n_actions} actions. "
            "Use a count of 0 or more and at least 2 actions."
        )
    if not jax.dtypes.issubdtype(key.dtype, jax.dtypes.prng_key):
        key = jax.random.wrap_key_data(key)
    return _sample(key, count, n_actions, SAMPLERS[sampler])


@functools.partial(jax.jit, static_argnums=(1, 2, 3))
def _sample(keys: Array, count: int, n: int, sampler: Sampler) -> Array:
    if keys.ndim:
        return jax.vmap(lambda key: _sample(key, count, n, sampler))(keys)
    return sampler(keys, count, n)
