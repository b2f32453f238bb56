"""The paper's model for 5×5 games: 8 layers of 2,048 and 2^32 games. It needs an accelerator.

    nngames train --config=baseline_5x5

The paper reports a mean MaxReg of 0.03.
"""

from ml_collections import ConfigDict

from experiments import baseline_4x4


def get_config() -> ConfigDict:
    config = baseline_4x4.get_config()
    config.n_actions = 5
    return config
