"""The name and the unit of a number in a report, from its path."""

from collections.abc import Mapping
from typing import NamedTuple

OF_GAMES = "share of games"
OF_RANGE = "share of the payoff range"
PROBABILITY = "probability"
DISTANCE = "total variation"
PAYOFF = "units of payoff"
COUNT = "number"

# What the keys that many analyses share add to a name, and the unit if they change it.
_WORDS = {
    "all": "",
    "mean": "",
    "share": "",
    "std": "standard deviation",
    "p90": "90th percentile",
    "p95": "95th percentile",
    "p99": "99th percentile",
    "half_width": "half-width of its interval",
    "benchmark": "uniform play",
    "count": "cases measured",
    "frequency": "frequency of the case",
    "no_pure": "no pure equilibrium",
    "one_pure": "one pure equilibrium",
    "several_pure": "several pure equilibria",
    "some_pure": "some pure equilibrium",
    "several": "several equilibria",
}
_UNITS = {"count": COUNT, "copies": COUNT, "frequency": OF_GAMES}


class Quantity(NamedTuple):
    """What a number of an analysis is called in the tables and figures of `compare`.

    Attributes:
        name: Its name. Each `{}` stands for the key that a `*` of its path matched.
        unit: Its unit. If that begins with "share", its intervals stay within [0, 1].
    """

    name: str
    unit: str = ""

    @property
    def is_share(self) -> bool:
        return self.unit.startswith("share") or self.unit in (PROBABILITY, DISTANCE)


def quantity_at(path: str, quantities: Mapping[str, Quantity]) -> Quantity:
    """By the longest of an analysis's `quantities` that the path begins with, or else its keys."""
    analysis, *keys = path.split(".")

    def matches(pattern: list[str]) -> bool:
        pairs = zip(pattern, keys, strict=False)
        return len(pattern) <= len(keys) and all(wanted in ("*", key) for wanted, key in pairs)

    patterns = filter(matches, (start.split(".") if start else [] for start in quantities))
    pattern = max(patterns, key=lambda each: (len(each), -each.count("*")), default=[])
    name, unit = quantities.get(".".join(pattern), Quantity(in_words(analysis)))
    for wanted, key in zip(pattern, keys, strict=False):
        name = name.replace("{}", _WORDS.get(key) or in_words(key), wanted == "*")
    rest = keys[len(pattern) :]
    name = ", ".join(filter(None, [name, *(_WORDS.get(key, in_words(key)) for key in rest)]))
    return Quantity(capitalised(name), _UNITS.get(rest[-1], unit) if rest else unit)


def in_words(key: str) -> str:
    return key.replace("_", " ").replace(".", " ")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def interval(mean: float, half_width: float, is_share: bool) -> tuple[float, float]:
    """The ends of an interval. Those of a share are cut off at 0 and 1."""
    low, high = mean - half_width, mean + half_width
    return (max(low, 0.0), min(high, 1.0)) if is_share else (low, high)
