"""Two small, independent networks on the paper's loss and raw input: about a minute on a laptop.

    nngames train --config=quick_2x2

Expect a mean MaxReg below 0.004. The optimiser, the schedule and the activation are not the
paper's. Momentum stays at zero, since it feeds the cycles of games with only mixed equilibria.
"""

from ml_collections import ConfigDict

import nngames


def get_config() -> ConfigDict:
    config = nngames.default_config()
    config.steps = 40_000
    config.batch_size = 256
    config.checkpoint_every = 10_000
    config.network.update(depth=4, width=64, activation="silu")
    config.optimizer.update(name="adam", learning_rate=0.004)
    config.optimizer.update(schedule="linear", decay=1.0, warmup_steps=100)
    return config
