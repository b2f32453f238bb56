"""Puts settings in order, also where a text such as `covariant:0.5` stands for a number."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from nngames.games.single.numbers import is_number, to_fraction

# The start of a name, what its number means, and the other names of some of its values.
_SCALES: dict[str, tuple[str, dict[str, float]]] = {
    "altruism:": ("Weight of altruism", {"own": 0}),
    "covariant:": ("Correlation of payoffs", {"uniform": 0, "zero_sum": -1}),
}
_NUMBER = re.compile(r"((?:(?<![^:=,\s])-)?(?:\d+\.\d+|\d+|(?<![^:=,\s-])\.\d+))")


class Scale(NamedTuple):
    """The numbers that a field's values stand for."""

    name: str
    numbers: dict[str, float]


def scale_of(values: Sequence[Any]) -> Scale | None:
    """The scale on which some of the values lie, if there is one."""
    texts = list(map(str, values))
    for start, (name, others) in _SCALES.items():
        written = {text: text.removeprefix(start) for text in texts if text.startswith(start)}
        numbers = {text: float(to_fraction(n)) for text, n in written.items() if is_number(n)}
        if numbers:
            return Scale(name, others | numbers)
    return None


def sort_key(value: Any, scale: Scale | None) -> tuple[bool, Any]:
    """Numbers come first. In a text, each stretch that is written as a number counts as one."""
    if isinstance(number := scale.numbers.get(value, value) if scale else value, int | float):
        return False, number
    parts = _NUMBER.split(str(value))
    return True, [float(part) if place % 2 else part for place, part in enumerate(parts)]
