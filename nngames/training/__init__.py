"""The learner, as a pure `init` and `step`, and the parts that it is built from."""

from nngames.messages.errors import Interrupted
from nngames.players.utilities import UTILITIES
from nngames.training.learner import Learner, build
from nngames.training.metrics import METRICS
from nngames.training.optimizers import OPTIMIZERS
from nngames.training.parts import LOSSES
from nngames.training.rules import RULES
from nngames.training.stages import Losses
from nngames.training.state import State
from nngames.training.variants.population import MATCHINGS

__all__ = [
    "LOSSES",
    "MATCHINGS",
    "METRICS",
    "OPTIMIZERS",
    "RULES",
    "UTILITIES",
    "Interrupted",
    "Learner",
    "Losses",
    "State",
    "build",
]
