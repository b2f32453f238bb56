"""The amortised solver of `joint_3x3` for 2×2 games. It is not a model of learning.

    nngames train --config=joint_2x2

Expect a mean MaxReg below 0.0001.
"""

from ml_collections import ConfigDict

from experiments import joint_3x3


def get_config() -> ConfigDict:
    config = joint_3x3.get_config()
    config.n_actions = 2
    config.steps = 70_000
    config.network.width = 48
    # Without this, play turns pure early in games with only a mixed equilibrium, and stays so.
    config.loss.entropy = 0.2
    return config
