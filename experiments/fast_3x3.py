"""Independent learners that reach the paper's 3×3 accuracy with a small share of its compute.

    nngames train --config=fast_3x3
    nngames train --config=fast_3x3:exchangeable
    nngames train --config=fast_3x3:best

Expect a mean MaxReg below 0.012, and below 0.005 from `exchangeable`, whose networks share weights
between actions. Seed 0 of each ships, as `nngames.load("3x3")` and `load("exchangeable_3x3")`.
`best` trains wider such networks for longer, and gets below 0.003 within ten minutes.
"""

from ml_collections import ConfigDict

from experiments import quick_3x3
from nngames.messages.errors import check_name

VARIANTS = ("exchangeable", "best")


def get_config(variant: str = "") -> ConfigDict:
    config = quick_3x3.get_config()
    config.steps = 70_000
    config.network.update(width=96, input="canonical")
    # The entropy bonus damps the cycles around mixed equilibria, and averaging removes the rest.
    config.loss.update(name="linear_regret", entropy=0.3, final_entropy=0.08)
    config.optimizer.update(learning_rate=0.003, average=0.05)
    if variant:
        check_name("variant", variant, VARIANTS)
        config.update(steps=40_000, batch_size=64)
        config.network.update(name="exchangeable", input="cells", depth=8, width=24)
        config.loss.update(fit_reply=True, entropy=0.1, final_entropy=0.04)
    if variant == "best":
        config.steps, config.network.width = 130_000, 32
        config.loss.update(entropy=0.06, final_entropy=0.022)
        # In a run this long, one huge gradient at the full rate can undo all that was learned.
        config.optimizer.update(learning_rate=0.0015, clip=1.0)
    return config
