"""The pure training step: losses, optimisers, state and placement on devices."""

from nngames.messages.errors import Interrupted
from nngames.training.losses import LOSSES
from nngames.training.optimizers import OPTIMIZERS

__all__ = ["LOSSES", "OPTIMIZERS", "Interrupted"]
