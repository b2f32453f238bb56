"""Independent learners for games of any shape.

    nngames train --config=any
    nngames train --config=any:short_no_anchor

Each of three networks follows only its own payoff. Seed 0 ships as `nngames.load("any")`.

The variants are a short run on 3×3 games, and its ablations. In their order, seed 0 reaches a mean
validation MaxReg of 0.0058, 0.0069, 0.0074, 0.0092 and 0.032. If the entropy bonus falls from 0.2
to 0.01, `short` improves to the end, but `short_plain` gets worse again, from 0.013 to 0.035. We
think that learners chase each other once the bonus is smaller than their own error. More rounds
lower that error, the anchor damps the chase, and `fit_reply` keeps a gradient on unused actions.
"""

from typing import Any

from ml_collections import ConfigDict

from experiments import quick_2x2
from nngames.messages.errors import check_name

_SHORT = {"shapes": "3x3", "steps": 6000, "loss.entropy": 0.06, "loss.final_entropy": 0.06}
_PLAIN = {"loss.fit_reply": False}
_SHALLOW = {"network.rounds": 8, "network.width": 32, "network.candidates": 4}

VARIANTS: dict[str, dict[str, Any]] = {
    "short": _SHORT,
    "short_no_anchor": {**_SHORT, "loss.anchor": 0.0},
    "short_no_fit": {**_SHORT, **_PLAIN},
    "short_8_rounds": {**_SHORT, **_SHALLOW},
    "short_plain": {**_SHORT, **_SHALLOW, **_PLAIN, "loss.anchor": 0.0},
}


def get_config(variant: str = "") -> ConfigDict:
    config = quick_2x2.get_config()
    config.shapes = "3x3,2x2x2,2x2,5x5,3x3x3,8x8"
    config.update(steps=30_000, batch_size=48, checkpoint_every=2000, validation_games=512)
    config.network.update(name="rounds", width=16, depth=1, rounds=24, candidates=1)
    config.loss.update(name="linear_regret", fit_reply=True, entropy=0.07, final_entropy=0.05)
    config.loss.update(anchor=0.15, anchor_steps=50)
    config.optimizer.update(learning_rate=0.002, clip=1.0, average=0.05)
    if variant:
        check_name("variant", variant, VARIANTS)
        config.update_from_flattened_dict(VARIANTS[variant])
    return config
