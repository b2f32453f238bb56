"""An amortised solver for games of any shape. It is not a model of learning.

    nngames train --config=joint_any

One network lowers the sum of all regrets, with gradients through all strategies. Once trained, it
searches for longer and plays its best candidate. Seed 0 ships as `nngames.load("joint_any")`.
"""

from ml_collections import ConfigDict

from experiments import quick_2x2


def get_config() -> ConfigDict:
    config = quick_2x2.get_config()
    config.shapes = "3x3,5x5,8x8,12x12,3x3x3"
    config.update(steps=20_000, batch_size=32, checkpoint_every=2000, validation_games=256)
    config.network.update(
        name="rounds", shared=True, width=32, depth=1, rounds=14, search_rounds=48
    )
    config.loss.update(name="linear_regret", joint=True)
    config.optimizer.update(learning_rate=0.004, momentum=0.9, clip=1.0, average=0.02)
    return config
