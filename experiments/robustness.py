"""The paper's variants of the 2×2 baseline, each a few overrides.

nngames train --config=robustness:subspace_a
"""

from typing import Any

from ml_collections import ConfigDict

from experiments import baseline_2x2
from nngames.messages.errors import check_name

_REALISED = {"loss.opponent": "realised", "optimizer.learning_rate": 0.005}

VARIANTS: dict[str, dict[str, Any]] = {
    "subspace_a": {"sampler": "subspace_a"},
    "subspace_b": {"sampler": "subspace_b"},
    "subspace_c": {"sampler": "subspace_c"},
    "subspace_b_text": {"sampler": "subspace_b_text"},
    "subspace_c_text": {"sampler": "subspace_c_text"},
    "realised_squared": _REALISED,
    "realised_linear": {**_REALISED, "loss.name": "linear_regret"},
    "non_uniform": {"sampler": "non_uniform"},
    "online": {"batch_size": 1, "optimizer.learning_rate": 0.005},
    "half_batch": {"batch_size": 64},
    "halved": {"network.width": 128},
    "doubled": {"network.width": 512},
    # The paper gives no sizes, so this pairs the halved network with the doubled one.
    "asymmetric": {"network.width": 128, "network.col_width": 512},
    "no_decay": {"optimizer.decay": 1.0},
    # Claims that the paper makes in passing, without a table.
    "self_play": {"network.shared": True},
    "linear_loss": {"loss.name": "linear_regret"},
    "blind": {"network.input": "blind"},
}


def get_config(variant: str = "") -> ConfigDict:
    check_name("variant", variant, VARIANTS)
    config = baseline_2x2.get_config()
    config.update_from_flattened_dict(VARIANTS[variant])
    return config
