"""Refuses impossible settings before anything is compiled or written."""

import math

import jax

from nngames.errors import InputError, check_name
from nngames.games.sampling import SAMPLERS
from nngames.training.losses import LOSSES, OPPONENTS
from nngames.training.optimizers import OPTIMIZERS, SCHEDULES
from nngames.training.settings import Settings

_INT32 = 2**31 - 1
_BOUNDS = {
    "seed": (0, 2**32 - 1),
    "n_actions": (2, 1000),
    "steps": (1, _INT32),
    "batch_size": (1, _INT32),
    "checkpoint_every": (1, math.inf),
    "validation_games": (1, _INT32),
    "network.depth": (1, 256),
    "network.width": (1, _INT32),
    "network.col_depth": (0, 256),
    "network.col_width": (0, _INT32),
    "loss.entropy": (0, math.inf),
    "loss.final_entropy": (0, math.inf),
    "optimizer.learning_rate": (0, math.inf),
    "optimizer.decay": (0, 1),
    "optimizer.warmup_steps": (0, _INT32),
    "optimizer.momentum": (0, 0.9999),
    "optimizer.average": (0, 1),
}
_ABOVE_ZERO = ("optimizer.learning_rate", "optimizer.decay")


def check_settings(settings: Settings) -> None:
    """Raises an `InputError` that names the first unusable field."""
    fields, network, loss = settings.fields(), settings.network, settings.loss
    for name, (low, high) in _BOUNDS.items():
        value, strict = fields[name], name in _ABOVE_ZERO
        if not low <= value <= high or (strict and value == 0):
            limit = f" and at most {high}" if value > high else ""
            floor = "above" if strict else "at least"
            raise InputError(f"{name} must be {floor} {low}{limit}, not {value}.")

    network.check_names()
    check_name("sampler", settings.sampler, SAMPLERS)
    check_name("loss.name", loss.name, LOSSES)
    check_name("loss.opponent", loss.opponent, OPPONENTS)
    check_name("optimizer.name", settings.optimizer.name, OPTIMIZERS)
    check_name("optimizer.schedule", settings.optimizer.schedule, SCHEDULES)
    if network.shared and (network.col_depth or network.col_width):
        raise InputError(
            "network.shared uses one network for both players. "
            "Set network.col_depth and network.col_width to 0, or network.shared to False."
        )
    if loss.joint and loss.opponent == "realised":
        raise InputError(
            "No gradient flows through a realised action. "
            "Set loss.joint to False or loss.opponent to mixed."
        )

    n = settings.n_actions
    games = jax.eval_shape(lambda: SAMPLERS[settings.sampler](jax.random.key(0), 1, n))
    if games.shape != (1, 2, n, n):
        raise InputError(
            f"The sampler {settings.sampler} must return [count, 2, n_actions, n_actions]. "
            f"For one game it gave {list(games.shape)}."
        )
