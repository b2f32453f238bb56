"""The device that JAX computes on, which `jax.default_device` may change."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import jax
from jax.extend.backend import get_default_device as default_device

from nngames.messages.errors import InputError
from nngames.system import machine

P = ParamSpec("P")
T = TypeVar("T")


def float64_device() -> jax.Device:
    """Where the solvers work: on the default device, or on the host if that is a TPU."""
    if (device := default_device()).platform != "tpu":
        return device
    try:
        return jax.local_devices(backend="cpu")[0]
    except RuntimeError:
        raise InputError(
            "The solvers need float64, which TPUs lack. Set JAX_PLATFORMS=tpu,cpu, or unset it."
        ) from None


def is_accelerator(device: jax.Device) -> bool:
    return device.platform != "cpu"


def memory_of(device: jax.Device) -> int:
    """The bytes that JAX may use there. The device must be one of this host's."""
    return (device.memory_stats() or {}).get("bytes_limit") or machine.memory()


def name_of(device: jax.Device) -> str:
    return device.device_kind if is_accelerator(device) else "CPU"


def like_this_thread(function: Callable[P, T]) -> Callable[P, T]:
    """`function` for another thread, with the default device and precision that JAX has here."""
    device, has_x64 = (jax.config.values[name] for name in ("jax_default_device", "jax_enable_x64"))

    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        with jax.default_device(device), jax.enable_x64(has_x64):
            return function(*arguments, **keywords)

    return call


@functools.cache
def cpu_options(**options: int | str) -> dict[str, int | str]:
    """Compiler options for a CPU, with wide vectors. There are none if this XLA rejects them."""
    options = {"xla_cpu_prefer_vector_width": 512, **options}
    try:
        jax.jit(jax.numpy.negative, compiler_options=options).lower(0.0).compile()
    except jax.errors.JaxRuntimeError:
        return {}
    return options
