"""The numbers that Condorelli and Furlan publish, at their precision.

Each experiment maps paths of `report.json` to text. Nothing here is a result of ours.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from flax import traverse_util

from nngames.games.sampling import HALF_SPACES, PAPERS_SAMPLERS
from nngames.games.shapes import Shape, shape_name

CITATION = (
    "Daniele Condorelli and Massimiliano Furlan, Deep Learning Across Games, arXiv:2409.15197"
)
FINE = ("all", "no_pure", "one_pure", "several_pure")
COARSE = ("all", "no_pure", "some_pure")
AXIOMS = ("symmetry", "equivariance", "best_reply_invariance", "monotonicity")
MAIN_EXPERIMENTS = ("baseline_2x2", "baseline_3x3")  # The others get tables of MaxReg alone.
MATCHING_PENNIES = "0.51 0.49"

Values = dict[str, str]


class Budget(NamedTuple):
    weights: int  # Of all players together.
    steps: int
    games: int
    counted_flops: float = 0  # Where a weight is used more than once for a game.

    @property
    def flops(self) -> float:
        return self.counted_flops or 6.0 * self.weights * self.games


def _at(template: str, names: tuple[str, ...], **statistics: str) -> Values:
    """For each statistic, one value for each name; a dash stands for none."""
    return {
        f"{template.format(name)}.{statistic}": value
        for statistic, values in statistics.items()
        for name, value in zip(names, values.split(), strict=True)
        if value != "-"
    }


def _contingency(criterion: str, count: str, cells: str, agree: str, differ: str) -> Values:
    keys = ["all.count", "all.both", "all.risk_only", "all.other_only", "all.neither"]
    keys += ["all.risk_dominant", "all.other", "agree.both", "agree.neither"]
    keys += ["differ.risk_only", "differ.other_only"]
    values = " ".join([count, cells, agree, differ]).split()
    return {f"selection.{criterion}.{k}": v for k, v in zip(keys, values, strict=True)}


def _variant(regret: str, regret_std: str, distance: str, distance_std: str) -> Values:
    return _at("nash.{}", COARSE, frequency="1.00 0.13 0.87", mean=regret, std=regret_std) | _at(
        "baseline.distance.{}", COARSE, mean=distance, std=distance_std
    )


def _subspace(regret: str, regret_std: str, distance: str, distance_std: str) -> Values:
    return _at("out_of_distribution.complement.{}", FINE, mean=regret, std=regret_std) | _at(
        "baseline.complement.{}", FINE, mean=distance, std=distance_std
    )


# fmt: off
_BASELINE_2X2 = {
    **_at("nash.{}", FINE, frequency="1.000 0.126 0.748 0.126", mean="0.001 0.007 0.000 0.000",
          std="0.004 0.006 0.000 0.006", benchmark="0.259 0.154 0.295 0.154"),
    **_at("nash.{}", ("some_pure",), frequency="0.87", mean="0.00", std="0.00", benchmark="0.27"),
    "nash.all.p99": "0.016",
    "nash.exact_pure": "0.85",
    "rationality.dominated.mean": "0.002",
    "rationality.not_rationalizable_solvable.mean": "0.003",
    "selection.count": "16,564",
    "selection.risk_dominant": "0.990",
    **_contingency("utilitarian", "16,564", "0.662 0.328 0.003 0.006 0.990 0.665",
                   "0.993 0.007", "0.984 0.010"),
    **_contingency("payoff_dominant", "8,358", "0.710 0.280 0.004 0.005 0.990 0.715",
                   "0.996 0.004", "0.976 0.015"),
    **_at("axioms.{}.all", AXIOMS, mean="0.006 0.003 0.026 0.000", std="0.043 0.021 0.042 0.001"),
    **_at("axioms.{}.several", AXIOMS, count="16,564 16,564 16,564 16,495",
          mean="0.008 0.005 0.048 0.000", std="0.078 0.040 0.066 0.000",
          p90="0.143 0.225 0.314 0.000", p99="0.182 0.285 0.353 0.000"),
    **_at("out_of_distribution.affine.max_regret.{}", FINE,
          mean="0.005 0.022 0.001 0.010", std="0.032 0.020 0.007 0.083"),
    **_at("out_of_distribution.affine.distance.{}", FINE,
          mean="0.027 0.072 0.019 0.030", std="0.122 0.114 0.114 0.162"),
    **_at("dynamics.{}", ("exponential",), first_step="70", last_step="140", rate="0.033"),
    "dynamics.power_law.exponent": "-0.360",
    "dynamics.power_law.at_paper_steps": "0.001",
}
_BASELINE_3X3 = {
    **_at("nash.{}", FINE, frequency="1.000 0.213 0.580 0.207", mean="0.012 0.034 0.006 0.006",
          std="0.030 0.036 0.023 0.031", benchmark="0.213 0.188 0.230 0.189"),
    **_at("nash.{}", ("some_pure",), frequency="0.79", mean="0.01", std="0.03", benchmark="0.22"),
    "nash.all.p95": "0.062",
    "nash.all.p99": "0.144",
    "nash.realised_equilibrium": "0.96",
    "rationality.dominated.mean": "0.007",
    "rationality.not_rationalizable_solvable.mean": "0.024",
    "selection.count": "38,591",
    "selection.risk_dominant": "0.755",
    **_contingency("utilitarian", "38,591", "0.479 0.276 0.105 0.140 0.755 0.584",
                   "0.807 0.193", "0.678 0.259"),
    **_contingency("payoff_dominant", "20,206", "0.524 0.236 0.104 0.135 0.761 0.628",
                   "0.822 0.178", "0.653 0.287"),
    **_at("axioms.{}.all", AXIOMS, mean="0.054 0.039 0.058 0.000", std="0.138 0.077 0.116 0.006"),
    **_at("axioms.{}.several", AXIOMS, count="38,594 38,594 38,594 30,678",
          mean="0.071 0.056 0.129 0.001", std="0.184 0.104 0.108 0.009",
          p90="0.838 0.394 0.410 0.014", p99="0.929 0.415 0.425 0.018"),
    **_at("dynamics.{}", ("exponential",), first_step="100", last_step="210", rate="0.002"),
    "dynamics.power_law.exponent": "-0.240",
    "dynamics.power_law.at_paper_steps": "0.012",
    "dynamics.power_law.steps_to_target": "5.5e+10",
}
VALUES: dict[str, Values] = {
    "baseline_2x2": _BASELINE_2X2,
    "baseline_3x3": _BASELINE_3X3,
    "baseline_4x4": _at("nash.{}", COARSE, frequency="1.00 0.26 0.74", mean="0.02 0.04 0.01",
                        std="0.04 0.04 0.03", benchmark="0.18 0.18 0.19"),
    "baseline_5x5": _at("nash.{}", COARSE, frequency="1.00 0.28 0.72", mean="0.03 0.05 0.02",
                        std="0.05 0.05 0.05", benchmark="0.17 0.16 0.17"),
    "subspace_a": _subspace("0.007 0.028 0.004 0.008", "0.025 0.030 0.018 0.043",
                            "0.055 0.110 0.044 0.061", "0.177 0.153 0.172 0.210"),
    "subspace_b": _subspace("0.036 0.061 0.033 0.032", "0.099 0.077 0.102 0.096",
                            "0.158 0.260 0.143 0.143", "0.335 0.306 0.336 0.338"),
    "subspace_c": _subspace("0.206 0.513 0.186 0.021", "0.327 0.336 0.316 0.120",
                            "0.411 0.696 0.370 0.374", "0.466 0.176 0.480 0.482"),
    "realised_squared":
        _variant("0.01 0.06 0.00", "0.02 0.03 0.01", "0.07 0.28 0.04", "0.14 0.14 0.12"),
    "realised_linear":
        _variant("0.02 0.18 0.00", "0.08 0.16 0.01", "0.04 0.27 0.01", "0.12 0.15 0.08"),
    "non_uniform": _variant("0.00 0.01 0.00", "0.01 0.01 0.00", "0.01 0.03 0.01", "0.05 0.04 0.06"),
    "online": _variant("0.00 0.03 0.00", "0.01 0.02 0.01", "0.03 0.08 0.02", "0.10 0.08 0.11"),
    "half_batch": _variant("0.00 0.01 0.00", "0.00 0.01 0.00", "0.01 0.04 0.01", "0.06 0.05 0.06"),
    "halved": _variant("0.00 0.01 0.00", "0.00 0.01 0.00", "0.01 0.04 0.01", "0.06 0.05 0.06"),
    "doubled": _variant("0.00 0.01 0.00", "0.01 0.01 0.00", "0.01 0.03 0.01", "0.06 0.05 0.06"),
    "asymmetric": _variant("0.00 0.01 0.00", "0.00 0.01 0.00", "0.01 0.03 0.01", "0.05 0.04 0.05"),
    "no_decay": _variant("0.00 0.02 0.00", "0.01 0.01 0.01", "0.02 0.05 0.01", "0.08 0.06 0.08"),
}
INDEPENDENCE: dict[str, Values] = {
    "2×2 and 3×3": _at("independence.{}", ("all", "several"), count="- 8,176", mean="0.039 0.043",
                       std="0.130 0.183", p90="- 0.237", p99="- 0.998"),
    "2×2 and 4×4": _at("independence.{}", ("all",), mean="0.039", std="0.135"),
    "2×2 and 5×5": _at("independence.{}", ("all",), mean="0.046", std="0.156"),
    "3×3 and 4×4": _at("independence.{}", ("all",), mean="0.095", std="0.187"),
    "3×3 and 5×5": _at("independence.{}", ("all",), mean="0.094", std="0.193"),
    "4×4 and 5×5": _at("independence.{}", ("all",), mean="0.128", std="0.201"),
}
# fmt: on
# The paper describes these subspaces in two ways, and has one table for both.
VALUES |= {f"subspace_{x}_text": VALUES[f"subspace_{x}"] for x in "bc"}

# How a 2×2 config shows which of the paper's variants it is; the first that fits counts.
_SIGNS: dict[str, dict[str, Any]] = {
    **{name: {"sampler": name} for name in (*HALF_SPACES, "non_uniform")},
    "realised_squared": {"loss.opponent": "realised", "loss.name": "squared_regret"},
    "realised_linear": {"loss.opponent": "realised", "loss.name": "linear_regret"},
    "online": {"batch_size": 1},
    "half_batch": {"batch_size": 64},
    "halved": {"network.depth": 8, "network.width": 128, "network.col_width": 0},
    "doubled": {"network.depth": 8, "network.width": 512, "network.col_width": 0},
    "asymmetric": {"network.depth": 8, "network.width": 128, "network.col_width": 512},
    "no_decay": {"optimizer.decay": 1.0, "optimizer.schedule": "exponential"},
}


def nearest_experiment(shape: Shape, config: dict[str, Any] | None) -> str | None:
    """The paper's experiment that a run is best compared with."""
    if config and not has_the_papers_setting(config):
        return None
    if shape == (2, 2) and config:
        fields = traverse_util.flatten_dict(config, sep=".")
        for name, signs in _SIGNS.items():
            if signs.items() <= fields.items():
                return name
    name = f"baseline_{shape_name(shape)}"
    return name if name in VALUES else None


def has_the_papers_setting(config: dict[str, Any]) -> bool:
    """Whether one selfish pair of networks met its games, with no noise, and each other."""
    others = [config.get(name) for name in ("games", "against", "final_sampler")]
    others += [config.get("network", {}).get("noise"), config.get("population", 1) > 1]
    others += [config.get(name) not in (None, "", "own") for name in ("utility", "col_utility")]
    return config.get("sampler", "uniform") in PAPERS_SAMPLERS and not any(others)


def budget(experiment: str) -> Budget:
    """What the paper spent on an experiment. It gives no sizes for the asymmetric networks."""
    n = int(experiment[-1]) if experiment.startswith("baseline") else 2
    signs = _SIGNS.get(experiment, {})
    row = signs.get("network.width", {2: 256, 3: 512}.get(n, 2048))
    widths = (row, signs.get("network.col_width") or row)
    weights = sum(7 * d**2 + (2 * n**2 + n + 8) * d + n for d in widths)
    return Budget(weights, 2**23, 2**23 * signs.get("batch_size", 128 if n < 4 else 512))


def published(experiment: str | None, numbers: Mapping[str, Any]) -> dict[str, str]:
    """The paper's values for a report on that experiment, by their paths in the report."""
    sizes = (numbers.get("independence") or {}).get("sizes", "")
    return {**VALUES.get(experiment or "", {}), **INDEPENDENCE.get(sizes, {})}
