"""Summaries of per-game values. An empty group gives `None`, never NaN."""

import math
from typing import Any

import numpy as np

from nngames.evaluation.measures import Measures, measure_nash
from nngames.games.arrays import Array, GameBatch, uniform_play
from nngames.games.trees.batch import TreeBatch

Numbers = dict[str, Any]  # Nested, and ready for JSON.


def mean(values: Array) -> float | None:
    return float(np.mean(values, dtype=np.float64)) if len(values) else None


def known(values: Array) -> Array:
    """The values that are not NaN. A measure gives NaN where it does not apply."""
    return values[~np.isnan(values)]


def half_width(values: Array) -> float | None:
    """The half-width of the 95% Student interval for the mean."""
    if len(values) < 2:
        return None
    from scipy.special import stdtrit  # Slow to import, and few commands need it.

    error = np.std(values, ddof=1) / math.sqrt(len(values))
    return float(stdtrit(len(values) - 1, 0.975) * error)


def share(hits: Array) -> Numbers:
    """How often something holds, with the half-width of its 95% Wilson interval."""
    low, high = wilson_interval(int(np.sum(hits)), len(hits))
    error = (high - low) / 2 if len(hits) else None
    return {"count": len(hits), "share": mean(hits), "half_width": error}


def wilson_interval(hits: int, count: int) -> tuple[float, float]:
    """The 95% interval for a probability. It holds after few trials too."""
    z = 1.96
    centre = (hits + z**2 / 2) / (count + z**2)
    error = z * math.sqrt(hits * (1 - hits / max(count, 1)) + z**2 / 4) / (count + z**2)
    return centre - error, centre + error


def describe(values: Array) -> Numbers:
    """The count, mean, standard deviation and upper percentiles."""
    values = np.asarray(values, np.float64)
    names = ("mean", "std", "p90", "p95", "p99")
    if not len(values):
        return {"count": 0, **dict.fromkeys(names)}
    numbers = [values.mean(), values.std(), *np.percentile(values, [90, 95, 99])]
    return {"count": len(values), **dict(zip(names, map(float, numbers), strict=True))}


def pure_groups(games: GameBatch | TreeBatch) -> dict[str, Array]:
    """Masks of the games by their number of pure equilibria. Trees are one group."""
    return groups_of(measure_nash(games, uniform_play(games)))


def groups_of(nash: Measures) -> dict[str, Array]:
    """`pure_groups`, from the result of `measure_nash`."""
    if (count := nash.get("pure_equilibria")) is None:
        return {"all": np.ones(len(nash["max_regret"]), bool)}
    return {
        "all": count >= 0,
        "no_pure": count == 0,
        "one_pure": count == 1,
        "several_pure": count > 1,
        "some_pure": count > 0,
    }


def describe_groups(values: Array, groups: dict[str, Array]) -> Numbers:
    values = np.asarray(values)
    return {name: {"frequency": mean(m), **describe(values[m])} for name, m in groups.items()}
