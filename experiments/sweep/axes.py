"""From flags such as `--over=network.width=32,64` to the points of a grid and their folders."""

import hashlib
import itertools
import math
import re
from collections.abc import Sequence

from nngames.messages.errors import InputError
from nngames.system.digests import split_list

_MOST_SETTINGS = 1000
_EXAMPLE = "--over=network.width=32,64"


def parse_axes(specs: Sequence[str]) -> dict[str, list[str]]:
    """Each field's values as text. One that holds a comma stands in double quotes."""
    found: dict[str, list[str]] = {}
    for spec in specs:
        name, has_values, listed = spec.removeprefix("config.").partition("=")
        values = split_list(listed)
        if not has_values or not values:
            raise InputError(f"--over={spec} names no values. Write it as in {_EXAMPLE}.")
        if name in found:
            raise InputError(f"--over names {name} twice. List all its values in one.")
        found[name] = list(dict.fromkeys(values))
    if (count := math.prod(map(len, found.values()))) > _MOST_SETTINGS:
        raise InputError(f"The grid has {count:,} settings. Ask for at most {_MOST_SETTINGS:,}.")
    return found


def points(values: dict[str, list[str]]) -> list[dict[str, str]]:
    return [dict(zip(values, each, strict=True)) for each in itertools.product(*values.values())]


def folder_name(point: dict[str, object]) -> str:
    """As in `loss.name=linear_regret+network.width=32`, with a digest if anything is left out."""
    whole = "+".join(f"{name}={point[name]}" for name in sorted(point))
    safe = re.sub(r"[^\w.=+-]", "_", whole, flags=re.ASCII)[:150].rstrip(".")
    return (
        safe if safe == whole else f"{safe}-{hashlib.sha256(ascii(whole).encode()).hexdigest()[:6]}"
    )
