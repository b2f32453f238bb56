"""The shape of a game: how many actions each player has."""

import numbers
import re
from collections.abc import Sequence
from typing import Any

from nngames.messages.errors import InputError

Shape = tuple[int, ...]
ShapeLike = int | str | Sequence[int]  # 3 means 3×3. "3x7" and (3, 7) are alike.

MOST_PLAYERS = 10


def shape_name(shape: Shape, times: str = "x") -> str:
    """`3x7` as in a config; pass "×" for prose."""
    return times.join(map(str, shape))


def equal_action_counts(shape: Shape) -> bool:
    """Whether all players have the same number of actions."""
    return len(set(shape)) == 1


def is_square(shape: Shape) -> bool:
    """Whether the game is one of the paper's: two players with equally many actions."""
    return len(shape) == 2 and equal_action_counts(shape)


def rotated(items: tuple[Any, ...], player: int) -> tuple[Any, ...]:
    """One item for each player, starting from `player`'s and going round."""
    return items[player:] + items[:player]


def parse_shapes(text: str) -> tuple[Shape, ...]:
    """The shapes in a text such as `3x3,2x2x2`."""
    shapes = []
    for part in text.split(","):
        counts = [count.strip() for count in re.split("[xX×]", part)]
        if len(counts) < 2 or not all(re.fullmatch("[0-9]{1,6}", count) for count in counts):
            raise InputError(
                f"{part.strip()[:40]!r} is no shape. Write shapes as in 3x7, 2x2x2 or 3x3,5x5."
            )
        shapes.append(as_shape([int(count) for count in counts]))
    return tuple(shapes)


def as_shape(size: Any) -> Shape:
    """A shape from `3`, which means 3×3, or from `(3, 7)` or `"3x7"`."""
    if isinstance(size, str) and "," not in size:
        return parse_shapes(size)[0]
    counts = list(size) if getattr(size, "ndim", hasattr(size, "__len__")) else [size, size]
    shape = tuple(whole_number("A number of actions", count, 1) for count in counts)
    if not 2 <= len(shape) <= MOST_PLAYERS or max(shape) < 2:
        raise InputError(
            f"Cannot use the shape {shape_name(shape)[:40]}. Give from 2 to {MOST_PLAYERS} "
            "players, and at least 2 actions to one of them."
        )
    return shape


def whole_number(what: str, value: Any, least: int) -> int:
    """`value` as an `int`. It may be written 1e4."""
    value = value.item() if getattr(value, "shape", None) == () else value
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and least <= value < 2**63 and value == int(value)):
        raise InputError(f"{what} must be a whole number, at least {least}, not {value!r}.")
    return int(value)
