"""The amortised solver of `joint_3x3` for 4×4 games. It is not a model of learning.

    nngames train --config=joint_4x4

Expect a mean MaxReg below 0.006.
"""

from ml_collections import ConfigDict

from experiments import joint_3x3


def get_config() -> ConfigDict:
    config = joint_3x3.get_config()
    config.n_actions = 4
    config.steps = 120_000
    config.loss.entropy = 0.05
    return config
