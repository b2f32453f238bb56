"""A limit on the norm of each network's gradient."""

from collections.abc import Callable
from typing import Any

import optax


def with_clipping(
    update: Callable[..., tuple[optax.Updates, optax.OptState]],
    largest_norm: float,
    gradient: optax.Updates,
    *arguments: Any,
    **extra_args: Any,
) -> tuple[optax.Updates, optax.OptState]:
    """Unlike `optax.chain`, it leaves the optimiser's state as checkpoints store it."""
    clipped, _ = optax.clip_by_global_norm(largest_norm).update(gradient, optax.EmptyState())
    return update(clipped, *arguments, **extra_args)
