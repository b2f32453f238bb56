"""Independent learners that reach the paper's 3×3 accuracy with a small share of its compute.

    nngames train --config=fast_3x3

Expect a mean MaxReg below 0.012. Seed 0 ships as `nngames.load("3x3")`.
"""

from ml_collections import ConfigDict

from experiments import quick_3x3


def get_config() -> ConfigDict:
    config = quick_3x3.get_config()
    config.steps = 70_000
    config.network.update(width=96, input="canonical")
    # The entropy bonus damps the cycles around mixed equilibria, and averaging removes the rest.
    config.loss.update(name="linear_regret", entropy=0.3, final_entropy=0.08)
    config.optimizer.update(learning_rate=0.003, average=0.05)
    return config
