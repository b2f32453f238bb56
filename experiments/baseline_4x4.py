"""The paper's model for 4×4 games: 8 layers of 2,048 and 2^32 games. It needs an accelerator.

    nngames train --config=baseline_4x4

The paper reports a mean MaxReg of 0.02.
"""

from ml_collections import ConfigDict

from experiments import baseline_2x2


def get_config() -> ConfigDict:
    config = baseline_2x2.get_config()
    config.n_actions = 4
    config.network.width = 2048
    config.batch_size = 512
    return config
