"""Optimisers and learning-rate schedules.

An optimiser is an Optax transformation at learning rate 1. `move` scales its step, so that the rate
can differ between the players, and between the runs of one vmapped sweep.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
import optax
from jaxtyping import PRNGKeyArray

from nngames.games.arrays import Array
from nngames.players.architectures import Params
from nngames.training.settings import OptimizerSettings

MakeOptimizer: TypeAlias = Callable[[OptimizerSettings], optax.GradientTransformation]
Schedule: TypeAlias = Callable[[Array], Array]  # From the step's number, counted from 0.

# Far too small to change Adam's step. Without it, that step has no derivative at a zero gradient.
_UNDER_ROOT = 1e-32

OPTIMIZERS: dict[str, MakeOptimizer] = {
    "sgd": lambda s: optax.sgd(1.0, momentum=s.momentum or None),
    "adam": lambda s: optax.adam(1.0, b1=s.momentum, eps_root=_UNDER_ROOT),
    "muon": lambda s: optax.contrib.muon(
        1.0, beta=s.momentum, adam_b1=s.momentum, adam_eps_root=_UNDER_ROOT
    ),
}
SCHEDULES = ("exponential", "linear")


class Optimizer:
    """An Optax transformation whose state holds only plain arrays, as a checkpoint needs."""

    def __init__(self, make: MakeOptimizer, settings: OptimizerSettings) -> None:
        at_rate_1 = dataclasses.replace(settings, learning_rate=1.0, col_learning_rate=0.0)
        self._transformation = optax.with_extra_args_support(make(at_rate_1))

    def init(self, params: Params, key: PRNGKeyArray) -> optax.OptState:
        """`key` is mixed into any random key of the state, so that no two networks share one."""

        def plain(leaf: Any) -> Array:
            if _is_key(leaf):
                return jax.random.key_data(jax.random.fold_in(leaf, jax.random.bits(key)))
            return jnp.array(leaf, jnp.result_type(leaf))

        return jax.tree.map(plain, self._transformation.init(params))

    def update(
        self, gradient: Params, opt_state: optax.OptState, params: Params, **extra_args: Any
    ) -> tuple[optax.Updates, optax.OptState]:
        def typed(leaf: jax.Array, like: Any) -> Array:
            if _is_key(like):
                return jax.random.wrap_key_data(leaf, impl=jax.random.key_impl(like))
            return leaf

        def plain(leaf: Any, old: Array) -> Array:
            return jax.random.key_data(leaf) if _is_key(leaf) else jnp.asarray(leaf, old.dtype)

        given = jax.tree.map(typed, opt_state, self._transformation.init(params))
        direction, new = self._transformation.update(gradient, given, params, **extra_args)
        return direction, jax.tree.map(plain, new, opt_state)


def _is_key(leaf: Any) -> bool:
    return isinstance(leaf, jax.Array) and jax.dtypes.issubdtype(leaf.dtype, jax.dtypes.prng_key)


def move(
    update: Callable[..., tuple[optax.Updates, optax.OptState]],
    schedule: Schedule,
    step: Array,
    rate: Array,
    params: Params,
    opt_state: optax.OptState,
    gradient: Params,
    **extra_args: Any,
) -> tuple[Params, optax.OptState]:
    """One network's step. With the paper's optimiser, its weights move by `-rate * gradient`."""
    with jax.default_matmul_precision("highest"):  # For Muon's products.
        direction, opt_state = update(gradient, opt_state, params, **extra_args)
    moved: Any = optax.apply_updates(params, optax.tree.scale(rate * schedule(step), direction))
    return moved, opt_state


def decay(settings: OptimizerSettings, steps: int, step: Array) -> Array:
    """The share of the learning rate that is left after `step` of a run's `steps` updates."""
    # The logarithm is taken in float64: rounding 0.999999 to float32 moves it by 1.3%.
    factor = jnp.exp(step * math.log(settings.decay))
    if settings.schedule == "linear":  # A user's own loop may go on, and must not then ascend.
        return factor * (jnp.maximum(steps - step, 0) / steps)
    return factor


def warm_up(warmup_steps: int, schedule: Schedule, step: Array) -> Array:
    """`schedule`, after a linear rise from zero."""
    return jnp.minimum((step + 1) / max(warmup_steps, 1), 1) * schedule(step)
