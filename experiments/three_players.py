"""One network for each of three players.

    nngames sweep --config=three_players:fast_2x2x2 --seeds=0,1,2

`paper_2x2x2` is the paper's method at the laptop scale of `replicate`. The others are our recipe.
Seed 0 of `fast_2x2x2` ships as `nngames.load("2x2x2")`.
"""

from ml_collections import ConfigDict

from experiments import baseline_3x3, fast_3x3
from experiments.replicate.scales import on_a_laptop
from nngames.messages.errors import check_name

VARIANTS = ("fast_2x2x2", "fast_3x3x3", "paper_2x2x2")


def get_config(variant: str = "fast_2x2x2") -> ConfigDict:
    check_name("variant", variant, VARIANTS)
    method, shape = variant.split("_")
    if method == "paper":
        config = on_a_laptop(baseline_3x3.get_config())
    else:
        config = fast_3x3.get_config()
        config.steps = 30_000
        config.network.input = "shortfalls"
        config.loss.update(fit_reply=True, entropy=0.1, final_entropy=0.06)
    config.shapes = shape
    return config
