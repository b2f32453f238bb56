"""Distributions over games.

A sampler is a pure function `(key, count, size)` that gives payoffs `[count, N, a1, …, aN]`. The
size is the number of actions for square two-player games, and the shape for all others. For trees
it is their form, and the payoffs are `[count, N, leaves]`. A sampler with a keyword argument `step`
also gets the number of updates so far.
"""

from __future__ import annotations

import enum
import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, overload

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import (
    Array,
    Batch,
    GameBatch,
    Games,
    from_own_first,
    stack_players,
    unwrap_bimatrix,
    view,
)
from nngames.games.coercion import as_key
from nngames.games.forms import Form, form_name, payoff_shape, with_payoffs
from nngames.games.shapes import (
    ShapeLike,
    as_shape,
    equal_action_counts,
    is_square,
    shape_name,
    whole_number,
)
from nngames.games.single.numbers import to_fraction
from nngames.games.transforms import strategic_part, to_sphere, to_unit_scale
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import TreeForm
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError, cause, check_name
from nngames.plugins.extra import Extra, with_extra

Size = int | Form
Step = int | Array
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
    OPTIMIZER = 6
    MATCHING = 7

    def key(self, seed: int | Array = 0) -> jax.Array:
        return jax.random.fold_in(jax.random.key(seed), int(self))


def from_own_views(matrices: Array) -> Array:
    """Games from pairs of matrices that are each indexed by their owner's action first."""
    return from_own_first([matrices[..., 0, :, :], matrices[..., 1, :, :]]).payoffs


def as_form(size: ShapeLike | TreeForm) -> Form:
    if isinstance(size, GameTree | TreeBatch):
        raise InputError("Give the form of this game, as in tree.form.")
    return size if isinstance(size, TreeForm) else as_shape(size)


def _matrix_shape(sampler: str, size: Size) -> tuple[int, ...]:
    if isinstance(size, TreeForm):
        raise InputError(
            f"The sampler {sampler} has no meaning for trees. Use uniform, gaussian, "
            "non_uniform, zero_sum or covariant."
        )
    return as_shape(size)


def gaussian(key: jax.Array, count: int, size: Size) -> Array:
    """Independent standard normal payoffs."""
    shape = payoff_shape(as_form(size))
    # Drawn flat, since XLA vectorises the generator along the last axis only.
    draws = jax.random.normal(key, (count * math.prod(shape),), jnp.float32)
    return jax.lax.optimization_barrier(draws).reshape(count, *shape)


def uniform(key: jax.Array, count: int, size: Size) -> Array:
    """Uniform on the paper's space: each player's payoffs have mean 0 and variance 1."""
    draws = gaussian(key, count, size)
    return to_sphere(draws, draws.ndim - 2)


def strategic(key: jax.Array, count: int, size: Size) -> Array:
    """Uniform on the strategic subspace, which holds one game of each best-reply class."""
    shape = _matrix_shape("strategic", size)
    games = GameBatch(uniform(key, count, size), len(shape))
    tables = map(games.payoffs_of, range(len(shape))) if equal_action_counts(shape) else view(games)
    return from_own_first(strategic_part(payoffs, len(shape)) for payoffs in tables).payoffs


def non_uniform(key: jax.Array, count: int, size: Size) -> Array:
    """A smooth density with full support that favours entries of similar magnitude.

    Each player's payoffs are a shuffled, balanced pattern of ±1 plus N(0, 1/4) noise, normalised.
    """
    n, *shape = payoff_shape(as_form(size))
    cells = math.prod(shape)
    pattern_key, noise_key = jax.random.split(key)
    signs = jnp.broadcast_to(jnp.sign(jnp.arange(cells) - (cells - 1) / 2), (count, n, cells))
    pattern = jax.random.permutation(pattern_key, signs, axis=-1, independent=True)
    entries = pattern + jax.random.normal(noise_key, pattern.shape) / 2
    return to_sphere(entries.reshape(count, n, *shape).astype(jnp.float32), len(shape))


def zero_sum(key: jax.Array, count: int, size: Size) -> Array:
    """Games whose payoffs sum to zero in every cell. For two players, uniform on B = -A."""
    games = uniform(key, count, size)
    if games.shape[1] == 2:
        return jnp.stack([games[:, 0], -games[:, 0]], axis=1)
    return to_unit_scale(games - games.mean(1, keepdims=True), games.ndim - 1)


def covariant(key: jax.Array, count: int, size: Size, correlation: float = 0) -> Array:
    """Rinott and Scarsini's (2000) games: any two players' payoffs have this correlation.

    For two players, −1 gives zero-sum games, 0 uniform ones, and 1 common interests.
    """
    draws = gaussian(key, count, size)
    n, shared = draws.shape[1], draws.mean(1, keepdims=True)
    if not correlation * max(n - 1, 1) >= -1 or not correlation <= 1:
        raise InputError(
            f"With {n} players, a correlation is from {-1 / max(n - 1, 1):.3g} to 1, not "
            f"{correlation:g}."
        )
    own = math.sqrt(1 - correlation) * (draws - shared)
    return to_sphere(own + math.sqrt(1 + (n - 1) * correlation) * shared, draws.ndim - 2)


def symmetric(key: jax.Array, count: int, size: Size) -> Array:
    """Games that look the same to every player. For two players, uniform on B = Aᵀ."""
    shape = _matrix_shape("symmetric", size)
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
    if _matrix_shape(name, size) != (2, 2):
        raise InputError(f"The sampler {name} is defined for 2×2 games only. Set n_actions=2.")
    games = uniform(key, count, size)
    return jnp.where(_inner_products(name, games)[..., None, None] >= 0, games, -games)


SAMPLERS: dict[str, Sampler] = {
    "uniform": uniform,
    "gaussian": gaussian,
    "strategic": strategic,
    "non_uniform": non_uniform,
    "zero_sum": zero_sum,
    "covariant": covariant,
    "symmetric": symmetric,
    **{name: functools.partial(_half_spaces, name) for name in HALF_SPACES},
}
BUILT_IN_SAMPLERS = dict(SAMPLERS)
PAPERS_SAMPLERS = ("uniform", "non_uniform", *HALF_SPACES)


def find_sampler(name: str, extra: Extra = ()) -> Sampler:
    """An entry of `SAMPLERS`, or `covariant` with its correlation, as in "covariant:-0.5"."""
    if name in SAMPLERS or not str(name).startswith("covariant:"):
        check_name("sampler", name, SAMPLERS)
        return with_extra(SAMPLERS[name], 3, extra)
    try:
        return _with_correlation(float(to_fraction(name.removeprefix("covariant:"))))
    except InputError:
        raise InputError(f"{name!r} has no correlation. Write one as in covariant:-0.5.") from None


@functools.cache
def _with_correlation(correlation: float) -> Sampler:
    return functools.partial(covariant, correlation=correlation)


@overload
def sample_games(
    key: jax.Array, count: int, n_actions: TreeForm, sampler: str = ...
) -> TreeBatch: ...
@overload
def sample_games(
    key: jax.Array,
    count: int,
    n_actions: ShapeLike | None = ...,
    sampler: str = ...,
    *,
    shape: ShapeLike | None = ...,
) -> Games: ...
def sample_games(
    key: jax.Array,
    count: int,
    n_actions: ShapeLike | TreeForm | None = None,
    sampler: str = "uniform",
    *,
    shape: ShapeLike | None = None,
) -> Games | TreeBatch:
    """Random games, uniform on the paper's space unless `sampler` names another.

    Args:
        key: A JAX random key. An array of keys adds its shape in front of the result's.
        count: The number of games.
        n_actions: A number of actions for each of two players, a shape such as `(3, 7)`,
            `(2, 2, 2)` or `"3x7"`, or the `form` of a `GameTree`.
        sampler: A name in `games.SAMPLERS`. "covariant:0.5" gives payoffs with that correlation.
        shape: Another name for `n_actions`. Give one of the two.

    Returns:
        Float32 payoffs `[count, 2, rows, cols]`, a `GameBatch` for more players, or a `TreeBatch`.

    Raises:
        InputError: For a bad key, count or shape, or a sampler that is unknown or cannot make that
            shape.

    Example:
        >>> nngames.sample_games(jax.random.key(0), 5, (3, 7)).shape
        (5, 2, 3, 7)
    """
    size = n_actions if shape is None else shape
    if size is None or (n_actions is not None and shape is not None):
        raise InputError("Give either a number of actions or a shape, as in 3 or (2, 2, 2).")
    form, count = as_form(size), whole_number("The count of games", count, 0)
    return unwrap_bimatrix(sample(as_key(key), count, form, find_sampler(sampler)))


def takes_step(sampler: Sampler) -> bool:
    """Whether it has a keyword argument `step` that no field of `extra` has filled."""
    parameters = inspect.signature(sampler).parameters.values()
    further = (p.name for i, p in enumerate(parameters) if i > 2 or p.kind is p.KEYWORD_ONLY)
    return "step" in further and "step" not in getattr(sampler, "keywords", ())


def draw(sampler: Sampler, key: jax.Array, count: int, form: Form, step: Step = 0) -> Batch:
    """Calls a sampler, which may be a user's."""
    size = form[0] if isinstance(form, tuple) and is_square(form) else form
    keywords = {"step": jnp.asarray(step, jnp.int32)} if takes_step(sampler) else {}
    games = sampler(key, count, size, **keywords)
    return games if isinstance(games, Batch) else with_payoffs(form, games)


@functools.partial(jax.jit, static_argnums=(1, 2, 3))
def sample(keys: jax.Array, count: int, form: Form, sampler: Sampler, step: Step = 0) -> Batch:
    """`draw`, compiled, for one key or an array of them."""
    if keys.ndim:
        return jax.vmap(lambda key: sample(key, count, form, sampler, step))(keys)
    return draw(sampler, keys, count, form, step)


def check_sampler(name: str, sampler: Sampler, form: Form) -> None:
    """Raises unless it gives games of this form."""
    wanted, kind = [1, *payoff_shape(form)], form_name(form, "x")
    try:
        games = jax.eval_shape(lambda step: draw(sampler, jax.random.key(0), 1, form, step), 0)
    except InputError:
        raise
    except Exception as error:  # A sampler may be the user's own code.
        is_traced = takes_step(sampler) and isinstance(error, jax.errors.JAXTypeError)
        remedy = "`step` is an array, so branch with jnp.where." if is_traced else "Use another."
        raise InputError(
            f"The sampler {name} cannot make {kind} games ({cause(error)}). {remedy}"
        ) from None
    if list(games.payoffs.shape) != wanted:
        raise InputError(
            f"The sampler {name} must return [count, players, actions of each]. For one "
            f"{kind} game it gave {list(games.payoffs.shape)}, not {wanted}."
        )
