"""Optimisers, learning-rate schedules and averages of weights.

An optimiser is an Optax transformation at learning rate 1. The update scales its step, so that the
rate can differ between the runs of one vmapped sweep.
"""

import math
from collections.abc import Callable

import jax
import jax.numpy as jnp
import optax

from nngames.games.arrays import Array
from nngames.players.architectures import Params
from nngames.training.settings import OptimizerSettings, Settings

OPTIMIZERS: dict[str, Callable[[OptimizerSettings], optax.GradientTransformation]] = {
    "sgd": lambda s: optax.sgd(1.0, momentum=s.momentum or None),
    "adam": lambda s: optax.adam(1.0, b1=s.momentum),
    "muon": lambda s: optax.contrib.muon(1.0, beta=s.momentum, adam_b1=s.momentum),
}
SCHEDULES = ("exponential", "linear")


def make_optimizer(settings: OptimizerSettings) -> optax.GradientTransformation:
    return OPTIMIZERS[settings.name](settings)


def decay_factor(settings: Settings, step: Array) -> Array:
    """The share of the learning rate that the schedule leaves after `step` updates."""
    # The logarithm is taken in float64: rounding 0.999999 to float32 moves it by 1.3%.
    factor = jnp.exp(step * math.log(settings.optimizer.decay))
    if settings.optimizer.schedule == "linear":
        return factor * ((settings.steps - step) / settings.steps)
    return factor


def rate_factor(settings: Settings, step: Array) -> Array:
    """The multiple of the learning rate that update number `step`, from 0, uses."""
    warmup = jnp.minimum((step + 1) / max(settings.optimizer.warmup_steps, 1), 1)
    return warmup * decay_factor(settings, step)


def running_average(average: Params, params: Params, weight: Array | float) -> Params:
    """A step of a running average. Unlike (1 − w)·a + w·p, it does not drift when w is tiny."""
    return jax.tree.map(lambda a, p: a + weight * (p - a), average, params)
