"""An amortised, differentiable solver for 3×3 games. It is not a model of learning.

    nngames train --config=joint_3x3

One network plays both roles and lowers the sum of both regrets, with gradients through both
strategies. Nothing cycles, so momentum helps. Expect a mean MaxReg below 0.002.
"""

from ml_collections import ConfigDict

from experiments import quick_3x3


def get_config() -> ConfigDict:
    config = quick_3x3.get_config()
    config.steps = 60_000
    config.network.update(input="shortfalls", shared=True)
    config.loss.update(name="linear_regret", joint=True)
    config.optimizer.update(learning_rate=0.004, momentum=0.9)
    return config
