"""Independent learners that reach the paper's 2×2 accuracy with a small share of its compute.

    nngames train --config=fast_2x2

Expect a mean MaxReg below 0.001, and the risk-dominant equilibrium in at least 98% of games with
several. Seed 0 ships as `nngames.load("2x2")`.
"""

from ml_collections import ConfigDict

from experiments import quick_2x2


def get_config() -> ConfigDict:
    config = quick_2x2.get_config()
    config.steps = 70_000
    config.network.update(width=48, input="canonical")
    config.optimizer.update(learning_rate=0.002, average=0.05)
    return config
