"""The paper's baseline for 2×2 games: 463,362 weights for each player and 2^30 games.

    nngames train --config=baseline_2x2

The paper reports a mean MaxReg of 0.001.
"""

from ml_collections import ConfigDict

import nngames


def get_config() -> ConfigDict:
    return nngames.default_config()
