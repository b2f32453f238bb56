"""Derivatives of a logit equilibrium by the implicit function theorem, from its end point alone.

Near a solution σ, write a profile as σ·exp(z). Up to constants, each action of a player then has

    z − z(leader) − precision × (payoff − payoff(leader)) = 0,

where the leader is the player's likeliest action, whose own equation makes the probabilities sum to
1. At the limit, an action in use keeps only the payoffs' term, and an unused one only that of z.

The inverse of these equations' Jacobian comes from a float64 kernel. All else is in the caller's
precision, where JAX can transpose it and differentiate it again.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero

from nngames.games.arrays import Array, GameBatch, Strategies, distance, make_profile, view
from nngames.games.regret import action_payoffs
from nngames.games.shapes import rotated
from nngames.games.stakes import half_losses, stakes_of
from nngames.solvers.batching import in_float64, over_chunks
from nngames.solvers.paths.attempts import solve_paths
from nngames.solvers.paths.homotopy import logit_kernel, symmetric_logit_kernel
from nngames.solvers.paths.linear import solve_linear
from nngames.solvers.paths.scale import Scale
from nngames.solvers.paths.tie_breaking import SAME_BRANCH, rising_costs

_WORST_CONDITION = 1e4  # Beyond it, the costs that break ties could hide a singular point.
_LEAST_USED = 1e-7  # At the limit, an action with less, but not none, is an unused best reply.


def with_derivatives(
    profile: Strategies, games: GameBatch, precision: Array, symmetric: bool
) -> Strategies:
    """`profile`, which solves `games` at `precision`, with its derivatives in both."""
    flat = [strategy.reshape(-1, strategy.shape[-1]) for strategy in profile]
    payoffs = games.flat().payoffs
    if isinstance(payoffs, np.ndarray):  # What they share must go before they become float32.
        payoffs = -2 * half_losses(in_float64(games.flat())).payoffs
    flat = _identity(symmetric, flat, payoffs, jnp.asarray(precision, float).reshape(-1))
    return make_profile(new.reshape(old.shape) for new, old in zip(flat, profile, strict=True))


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def _identity(
    symmetric: bool, profile: list[Array], payoffs: Array, precision: Array
) -> list[Array]:
    return profile


@functools.partial(_identity.defjvp, symbolic_zeros=True)
def _identity_jvp(symmetric: bool, primals: Any, tangents: Any) -> tuple[list[Array], list[Array]]:
    profile = _identity(symmetric, *primals)
    moving = (None if isinstance(t, SymbolicZero) else t for t in tangents[1:])
    return profile, _tangents(symmetric, profile, *primals[1:], *moving)


@functools.partial(jax.jit, static_argnums=0)
def _tangents(
    symmetric: bool,
    profile: list[Array],
    payoffs: Array,
    precision: Array,
    d_payoffs: Array | None,
    d_precision: Array | None,
) -> list[Array]:
    """The profile's tangents, for those of the payoffs and the precision that are not `None`."""
    games = GameBatch(payoffs, len(profile))
    floats = 4 * sum(games.actions) ** 2
    inverse, at_limit, singular = over_chunks(_inverse_kernel, floats, games, precision, *profile)
    changes = jax.vmap(_tangents_in_one_game)(
        inverse,
        at_limit,
        [_masked(singular, strategy) for strategy in profile],
        (_masked(singular, payoffs), _masked(singular | at_limit, precision)),
        (
            jnp.zeros_like(payoffs) if d_payoffs is None else d_payoffs,
            jnp.zeros_like(precision) if d_precision is None else d_precision,
        ),
    )
    if d_precision is not None:
        changes = _undefined_in(singular & ~at_limit, d_precision, changes)
    if d_payoffs is not None:
        jumps = _has_forked(games, precision, profile, symmetric)
        changes = _undefined_in(singular | jumps, d_payoffs, changes)
    return _split(changes, profile)


def _tangents_in_one_game(
    inverse: Array,
    at_limit: Array,
    profile: list[Array],
    arguments: tuple[Array, Array],
    tangents: tuple[Array, Array],
) -> Array:
    equations = functools.partial(_equations, jnp.zeros_like(inverse[0]), at_limit, profile)
    inverse = _known_inverse(inverse, _jacobian(at_limit, profile, *arguments))
    z = -(inverse * jax.jvp(equations, arguments, tangents)[1]).sum(1)
    return jnp.concatenate(profile) * z


@jax.custom_jvp
def _known_inverse(inverse: Array, matrix: Array) -> Array:
    """The inverse of `matrix`, which only second derivatives need to look at."""
    return inverse


@_known_inverse.defjvp
def _known_inverse_jvp(primals: Any, tangents: Any) -> tuple[Array, Array]:
    inverse = _known_inverse(*primals)
    return inverse, -jnp.linalg.multi_dot([inverse, tangents[1], inverse], precision="highest")


def _equations(
    z: Array, at_limit: Array, profile: Sequence[Array], payoffs: Array, precision: Array
) -> Array:
    """The left-hand sides above, for one game."""
    n = len(profile)
    logs = _split(z, profile)
    moved = tuple(strategy * jnp.exp(log) for strategy, log in zip(profile, logs, strict=True))
    sides = []
    for i, table in enumerate(view(GameBatch(payoffs, n))):
        likeliest = profile[i] == profile[i].max()
        is_leader = likeliest & (likeliest.cumsum(dtype=np.int32) == 1)
        losses = table - jax.lax.stop_gradient(table.max(0))  # So a huge payoff costs no digits.
        values = action_payoffs(losses, *rotated(moved, i)[1:])
        limit = jnp.where(profile[i] > 0, values, 0)
        finite = logs[i] - precision * values
        side = jnp.where(at_limit, limit, finite)
        side -= jnp.where(is_leader, side, 0).sum()
        side = jnp.where(at_limit & (profile[i] == 0), logs[i], side)
        sides.append(jnp.where(is_leader, moved[i].sum(), side))
    return jnp.concatenate(sides)


@jax.jit
def _jacobian(at_limit: Array, profile: Sequence[Array], payoffs: Array, precision: Array) -> Array:
    zero = jnp.zeros_like(jnp.concatenate(profile))
    return jax.jacfwd(_equations)(zero, at_limit, profile, payoffs, precision)


def _inverse_kernel(payoffs: Array, precision: Array, *profile: Array) -> tuple[Array, ...]:
    """The Jacobian's inverse, which games are at the limit, and which have no usable inverse."""
    at_limit = Scale.of(stakes_of(GameBatch(payoffs, len(profile))), precision).is_limit
    at_limit |= jnp.isinf(precision)
    chances = jnp.concatenate(profile, -1)
    precision = _masked(at_limit, precision)
    jacobian = jax.vmap(_jacobian, out_axes=-1)(at_limit, profile, payoffs, precision)
    sizes = jnp.abs(jacobian).sum(1)
    identity = jnp.eye(len(sizes))[..., None] + jnp.zeros_like(jacobian)
    scaled = solve_linear(jacobian / sizes[:, None], identity).solutions
    condition = (chances.T * jnp.abs(scaled).sum(1)).max(0)  # Skeel's, for the change in σ.
    on_an_edge = at_limit & ((chances > 0) & (chances < _LEAST_USED)).any(-1)
    singular = on_an_edge | ~(condition < _WORST_CONDITION)
    return _masked(singular, jnp.moveaxis(scaled / sizes, -1, 0)), at_limit, singular


def _has_forked(games: GameBatch, precision: Array, profile: list[Array], symmetric: bool) -> Array:
    """Whether the opposite way of breaking ties leads elsewhere, as a tiny change then does."""
    kernel = symmetric_logit_kernel if symmetric else logit_kernel
    costs = -rising_costs(games.actions[0] if symmetric else sum(games.actions))
    opposite = solve_paths(kernel, games, precision, np.tile(costs, (len(games), 1)))
    return distance(tuple(profile), opposite) > SAME_BRANCH


def _undefined_in(games: Array, cause: Array, changes: Array) -> Array:
    """`changes`, with NaN in those of the marked games in which the tangent `cause` is not zero.

    Likewise in reverse mode, a game gives NaN only if its result is used. A product with NaN would
    spoil a shared parameter's gradient, even where the caller masks that game out. A linear solve
    is the one operation whose transpose JAX takes on trust.
    """
    count = changes.shape[1]

    def spread(_: Any, both: Array) -> Array:
        first, second = both[:, :count], both[:, count:]
        pairs = [(first, second), (second, first)]
        return jnp.hstack([_masked(games & (b != 0).any(1), a, np.nan) for a, b in pairs])

    both = jnp.hstack([changes, cause.reshape(len(cause), math.prod(cause.shape[1:]))])
    return jax.lax.custom_linear_solve(lambda x: x, both, spread, symmetric=True)[:, :count]


def _masked(games: Array, values: Array, fill: float = 0) -> Array:
    """`values`, with `fill` in the marked games."""
    return jnp.where(games.reshape(-1, *[1] * (values.ndim - 1)), fill, values)


def _split(values: Array, profile: Sequence[Array]) -> list[Array]:
    ends = np.cumsum([strategy.shape[-1] for strategy in profile])
    return list(jnp.split(values, ends[:-1], -1))
