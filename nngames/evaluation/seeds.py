"""What several seeds say together."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nngames.evaluation.statistics import half_width


def combine(results: Sequence[Any]) -> tuple[Any, Any]:
    """The means over seeds, and the half-widths of their 95% Student intervals.

    Both have the shape of one result. Whatever some seed lacks is left out. Arrays of one shape
    are averaged, with no interval.
    """
    if all(isinstance(result, dict) for result in results):
        shared = [key for key in results[0] if all(key in result for result in results)]
        pairs = {key: combine([result[key] for result in results]) for key in shared}
        return {k: pair[0] for k, pair in pairs.items()}, {k: pair[1] for k, pair in pairs.items()}
    if all(result == results[0] for result in results):
        return results[0], None
    if all(isinstance(result, list) for result in results):
        if len({len(result) for result in results}) > 1:
            return None, None
        return [_mean(entries) for entries in zip(*results, strict=True)], None
    if not all(isinstance(result, int | float) for result in results):
        return None, None
    return float(np.mean(results)), half_width(np.array(results))


def _mean(values: Sequence[Any]) -> Any:
    """The mean of numbers, or of lists of them."""
    if all(value == values[0] for value in values):
        return values[0]
    return None if None in values else np.mean(values, axis=0).tolist()
