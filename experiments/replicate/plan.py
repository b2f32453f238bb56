"""The paper's runs."""

from experiments import robustness
from experiments.cli import configs
from experiments.replicate.scales import Scale
from nngames.training.settings import Settings


def runs(scale: Scale) -> dict[str, Settings]:
    """Every run by name, in the order of training."""
    published = {f"baseline_{n}x{n}": configs.load(f"baseline_{n}x{n}") for n in range(2, 6)}
    published |= {name: configs.load(f"robustness:{name}") for name in robustness.VARIANTS}
    for seed in (1, 2):
        published[f"seed_{seed}"] = published["baseline_2x2"].with_fields({"seed": seed})
    return {name: scale.apply(settings) for name, settings in published.items()}
