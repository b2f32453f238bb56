"""The recipe of `quick_2x2` for 3×3 games: about two minutes on a laptop.

    nngames train --config=quick_3x3

Expect a mean MaxReg below 0.025.
"""

from ml_collections import ConfigDict

from experiments import quick_2x2


def get_config() -> ConfigDict:
    config = quick_2x2.get_config()
    config.n_actions = 3
    config.steps = 60_000
    config.network.width = 128
    config.optimizer.learning_rate = 0.002
    return config
