"""Independent learners for 4×4 games, on the recipe of `fast_3x3:exchangeable`.

    nngames train --config=fast_4x4

Expect a mean MaxReg below 0.013. Seed 0 ships as `nngames.load("4x4")`.
"""

from ml_collections import ConfigDict

from experiments import fast_3x3


def get_config() -> ConfigDict:
    config = fast_3x3.get_config("exchangeable")
    config.n_actions = 4
    config.loss.final_entropy = 0.06
    return config
