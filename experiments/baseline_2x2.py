"""The paper's baseline for 2×2 games: 463,362 weights for each player and 2^30 games.

    python -m experiments.train --config=experiments/baseline_2x2.py

The paper reports a mean MaxReg of 0.001.
"""

from ml_collections import ConfigDict

import nngames


def get_config() -> ConfigDict:
    return nngames.default_config()
