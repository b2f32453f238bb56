"""Independent learners for dynamic games of one form, each in under 5 minutes on a laptop.

    nngames train --config=trees:centipede
    nngames train --config=trees:centipede --config.tree=mine.efg
    nngames train --config=trees:centipede --config.loss.feedback=whole

Expect a mean MaxReg below 0.0004 for `centipede`, 0.0015 for `outside_option` and `signalling`, and
0.008 for `kuhn`. Seed 0 of the first three ships under the same name.
"""

from typing import Any

from ml_collections import ConfigDict, FieldReference

from experiments import quick_2x2
from nngames.messages.errors import check_name

VARIANTS = {  # The steps, and the networks' depth and width.
    "centipede": (40_000, 4, 96),
    "outside_option": (40_000, 4, 96),
    "signalling": (80_000, 4, 128),
    "kuhn": (45_000, 3, 192),
}

# The rest of the loss follows `loss.feedback`. That of the whole strategy is the paper's.
_LOSSES: dict[str, dict[str, Any]] = {
    "name": {"whole": "squared_regret", "each_set": "linear_regret", "played": "linear_regret"},
    "fit_reply": {"whole": False, "each_set": True, "played": False},
    "entropy": {"whole": 0.0, "each_set": 0.1, "played": 0.1},
    "final_entropy": {"whole": 0.0, "each_set": 0.01, "played": 0.0},
}


class _Following(FieldReference):
    """A field whose value is looked up by another's, until it is given one of its own."""

    def __init__(self, leader: FieldReference, values: dict[str, Any]) -> None:
        super().__init__(values[leader.get()])
        self._leader, self._values = leader, values

    def set(self, value: Any, type_safe: bool = True) -> None:
        super().set(value, type_safe)
        self._values = {}

    def get(self) -> Any:
        return self._values.get(self._leader.get(), super().get())


def get_config(variant: str = "centipede") -> ConfigDict:
    check_name("variant", variant, VARIANTS)
    config = quick_2x2.get_config()
    config.tree = variant
    config.steps, config.network.depth, config.network.width = VARIANTS[variant]
    config.optimizer.update(learning_rate=0.003, average=0.05)
    config.loss.feedback = "each_set"
    feedback = config.loss.get_ref("feedback")
    following = {name: _Following(feedback, values) for name, values in _LOSSES.items()}
    with config.unlocked():
        config.loss = ConfigDict(config.loss.to_dict() | following | {"feedback": feedback})
    return config.lock()
