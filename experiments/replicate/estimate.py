"""A rough time for a run on this machine, before anything is trained."""

import time

import jax
import jax.numpy as jnp

from nngames.training.cost import step_flops
from nngames.training.settings import Settings

_SECONDS_FOR_A_RUN = 10  # Compiling and reporting.
_SECONDS_FOR_A_STEP = 2e-5
_SECONDS_FOR_A_GAME = 5e-7  # Sampling it, and its losses.
_GAMES_FOR_THE_WEIGHTS = 8  # Reading and writing them takes as long as playing this many.
_EFFICIENCY = 0.6  # Of the networks' arithmetic, against one large matrix product.


def measure_flops() -> float:
    """The FLOP/s of a matrix product on the default device."""
    matrix, square = jnp.ones((1024, 1024)), jax.jit(lambda m: jnp.dot(m, m, precision="highest"))
    times = []
    for _ in range(5):
        start = time.perf_counter()
        square(matrix).block_until_ready()
        times.append(time.perf_counter() - start)
    return 2 * 1024**3 / min(times)


def seconds_left(settings: Settings, step: int, flops: float) -> float:
    """For a run that stands at `step`, on a device that makes `flops` each second."""
    if step >= settings.steps:
        return 0
    overhead = _SECONDS_FOR_A_STEP + _SECONDS_FOR_A_GAME * settings.batch_size
    work = step_flops(settings) * (1 + _GAMES_FOR_THE_WEIGHTS / settings.batch_size)
    each_step = overhead + work / (_EFFICIENCY * flops)
    return _SECONDS_FOR_A_RUN + (settings.steps - step) * each_step
