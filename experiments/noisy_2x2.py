"""Independent learners that each see their own noisy copy of a 2×2 game.

    nngames train --config=noisy_2x2

Expect an interim regret below 0.001. The players map a signal to a strategy, and add no noise.
"""

from ml_collections import ConfigDict

from experiments import quick_2x2


def get_config() -> ConfigDict:
    config = quick_2x2.get_config()
    config.update(sampler="gaussian", steps=40_000, batch_size=512)
    config.network.update(width=48, input="unscaled", noise=0.3)
    # Only linear regret has the interim best reply as its minimum.
    config.loss.update(name="linear_regret", entropy=0.1)
    config.optimizer.update(learning_rate=0.003, average=0.05)
    return config
