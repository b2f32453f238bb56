"""The phases of a learning curve: a plateau, an exponential fall and a power law."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from nngames.evaluation.notebook import html_repr
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array

_SERIES = ("max_regret", "max_regret_pure", "max_regret_no_pure", "max_regret_last_iterate")
_PLATEAU = 0.9  # The plateau lasts until MaxReg first falls below this share of its first value.
_FEWEST_POINTS = 4  # Of each fitted phase.
_PAPER_STEPS = 2**23
_TARGET = 0.001


@html_repr
def learning_dynamics(metrics: Sequence[Numbers]) -> Numbers:
    """Fits the paper's phases to a learning curve: an exponential fall, and then a power law.

    Both are least-squares fits to log MaxReg. They meet at the step that gives the smallest total
    error.

    Args:
        metrics: The lines of a run's `metrics.jsonl`, as dicts.

    Returns:
        The `curves`, as lists by name. `exponential` has its `first_step`, `last_step` and `rate`.
        `power_law` has those steps, its `exponent`, its value `at_paper_steps`, and the
        `steps_to_target` of 0.001. Both are `None` if the curve is too short.
    """
    last = metrics[-1] if metrics else {}
    curves: Numbers = {
        name: [record.get(name) for record in metrics]
        for name in ("step", *_SERIES, *(key for key in last if re.match(r"max_regret_\d", key)))
        if name == "step" or any(record.get(name) is not None for record in metrics)
    }
    numbers: Numbers = {"curves": curves, "exponential": None, "power_law": None}
    steps = np.array(curves["step"], float)
    logs = np.log(np.maximum(curves.get("max_regret", []), 1e-12))
    falling = np.flatnonzero(logs < logs[:1] + math.log(_PLATEAU))
    start = falling[0] - 1 if len(falling) else len(steps)
    joins = range(start + _FEWEST_POINTS - 1, len(steps) - _FEWEST_POINTS + 1)
    if not joins:
        return numbers

    def fits(join: int) -> tuple[tuple[float, float, float], ...]:
        early, late = slice(start, join + 1), slice(join, None)
        return _line(steps[early], logs[early]), _line(np.log(steps[late]), logs[late])

    join = min(joins, key=lambda join: sum(fit[2] for fit in fits(join)))
    (rate, height, _), (exponent, level, _) = fits(join)
    numbers["exponential"] = {
        "first_step": int(steps[start]),
        "last_step": int(steps[join]),
        "rate": -rate,
        "log_coefficient": height,
    }
    log_steps_needed = (math.log(_TARGET) - level) / exponent if exponent < 0 else math.inf
    numbers["power_law"] = {
        "first_step": int(steps[join]),
        "last_step": int(steps[-1]),
        "exponent": exponent,
        "log_coefficient": level,
        "at_paper_steps": math.exp(min(level + exponent * math.log(_PAPER_STEPS), 0)),
        "steps_to_target": math.exp(log_steps_needed) if log_steps_needed < 100 else None,
    }
    return numbers


def _line(x: Array, y: Array) -> tuple[float, float, float]:
    """The slope, the intercept and the squared error of the best line."""
    slope, intercept = np.polyfit(x, y, 1)
    return float(slope), float(intercept), float(((slope * x + intercept - y) ** 2).sum())
