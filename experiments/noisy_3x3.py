"""The recipe of `noisy_2x2` for 3×3 games.

nngames train --config=noisy_3x3
"""

from ml_collections import ConfigDict

from experiments import noisy_2x2


def get_config() -> ConfigDict:
    config = noisy_2x2.get_config()
    config.update(n_actions=3, steps=60_000)
    config.network.width = 96
    return config
