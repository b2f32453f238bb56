"""The amortised solver of `joint_3x3` for 5×5 games. It is not a model of learning.

    nngames train --config=joint_5x5

Expect a mean MaxReg below 0.012.
"""

from ml_collections import ConfigDict

from experiments import joint_3x3


def get_config() -> ConfigDict:
    config = joint_3x3.get_config()
    config.n_actions = 5
    config.steps = 80_000
    return config
