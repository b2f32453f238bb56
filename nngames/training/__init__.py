"""One update step, and the loop that runs it without ever losing work."""

from nngames.training.interrupts import Interrupted
from nngames.training.losses import LOSSES
from nngames.training.optimizers import OPTIMIZERS

__all__ = ["LOSSES", "OPTIMIZERS", "Interrupted"]
