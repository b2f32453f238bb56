"""Independent learners for 5×5 games, on the recipe of `fast_3x3:exchangeable`.

    nngames train --config=fast_5x5

Expect a mean MaxReg below 0.02. Seed 0 ships as `nngames.load("5x5")`.
"""

from ml_collections import ConfigDict

from experiments import fast_4x4


def get_config() -> ConfigDict:
    config = fast_4x4.get_config()
    config.n_actions = 5
    return config
