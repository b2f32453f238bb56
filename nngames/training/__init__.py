"""The learner, as a pure `init` and `step`, and the parts that it is built from."""

from nngames.messages.errors import Interrupted
from nngames.training.learner import Learner, build
from nngames.training.metrics import METRICS
from nngames.training.optimizers import OPTIMIZERS
from nngames.training.parts import LOSSES
from nngames.training.rules import RULES
from nngames.training.stages import Losses
from nngames.training.state import State

__all__ = [
    "LOSSES",
    "METRICS",
    "OPTIMIZERS",
    "RULES",
    "Interrupted",
    "Learner",
    "Losses",
    "State",
    "build",
]
