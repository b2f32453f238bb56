"""The paper's baseline for 3×3 games: 1,849,859 weights for each player and 2^30 games.

    nngames train --config=baseline_3x3

The paper reports a mean MaxReg of 0.012. With `--config.network.width=128`, which is narrower than
the paper's 512, seed 0 ships as `nngames.load("paper_3x3_narrow")`. At that width, some other seeds
collapse early, with a warning.
"""

from ml_collections import ConfigDict

from experiments import baseline_2x2


def get_config() -> ConfigDict:
    config = baseline_2x2.get_config()
    config.n_actions = 3
    config.network.width = 512
    return config
