"""An amortised, differentiable solver for 2×2 games. It is not a model of learning.

    python -m experiments.train --config=experiments/joint_2x2.py

One network plays both roles and lowers the sum of both regrets, with gradients through both
strategies. Nothing cycles, so momentum helps. Expect a mean MaxReg below 0.0001.
"""

from ml_collections import ConfigDict

from experiments import quick_2x2


def get_config() -> ConfigDict:
    config = quick_2x2.get_config()
    config.steps = 20_000
    config.network.update(input="canonical", shared=True)
    config.loss.update(name="linear_regret", joint=True)
    config.optimizer.momentum = 0.9
    return config
