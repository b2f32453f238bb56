"""The figure of some measures against one setting, with their intervals over seeds."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nngames.report.drawing import (
    finish,
    line_style,
    literal,
    panel_grid,
    room_for_ticks,
    share_legend,
    wrapped,
)
from nngames.report.quantities import COUNT, Quantity, interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LEGEND_WIDTH, _AXIS_WIDTH = 48, 30  # In characters, which fit a journal's column.
_MOST_TICKS = 6
_DOT: dict[str, Any] = {"marker": "o", "markersize": 4}
_DASH: dict[str, Any] = {"marker": "_", "markersize": 11, "markeredgewidth": 1.8}
_NOTE: dict[str, Any] = {"textcoords": "offset points", "fontsize": 7}


class Point(NamedTuple):
    setting: float | str
    measures: Sequence[tuple[float | None, float | None]]  # Each one's mean and half-width.
    note: str = ""  # Written beside it.
    seeds: Sequence[Sequence[float | None]] = ()  # For each measure, its value in each seed.


def by_setting(
    name: str, quantities: Sequence[Quantity], lines: Mapping[str, Sequence[Point]]
) -> "Figure":
    """A panel for each quantity, with the setting `name` along its horizontal axis."""
    values: list[Any] = list(dict.fromkeys(p.setting for points in lines.values() for p in points))
    is_numeric = all(type(value) in (int, float) for value in values)
    values = sorted(values) if is_numeric else values
    is_to_scale = is_numeric and not _is_zero_and_powers(values)
    labels = [wrapped(line, LEGEND_WIDTH) for line in lines]
    figure, axes = panel_grid(len(quantities), labels if len(lines) > 1 else [])
    for column, (panel, quantity) in enumerate(zip(axes, quantities, strict=True)):
        for index, (label, points) in enumerate(zip(labels, lines.values(), strict=True)):
            # Each line stands a little aside, so that no point hides another.
            shift = ((index + 0.5) / len(lines) - 0.5) * (0.2 if is_numeric else 0.5)
            x = [p.setting if is_to_scale else values.index(p.setting) + shift for p in points]
            style = line_style(index) | ({} if is_numeric else {"linestyle": "none"})
            _draw_line(panel, x, points, column, quantity.is_share, style | {"label": label})
        (_mark_numbers if is_to_scale else _mark_categories)(panel, values)
        finish(panel, wrapped(name, _AXIS_WIDTH), axis_label(quantity))
    rows = math.ceil(len(axes) / 3)
    figure.set_figheight(figure.get_figheight() + rows * room_for_ticks(axes[0], 10))
    share_legend(figure, axes, columns=1)
    if len(lines) == 1:
        figure.legends[0].remove()
    return figure


def axis_label(quantity: Quantity) -> str:
    """Its name, with its unit on a line of its own."""
    unit = "" if quantity.unit in ("", COUNT) else f" \n{literal(f'({quantity.unit})')}"
    return wrapped(quantity.name, _AXIS_WIDTH) + unit


def _draw_line(
    axes: "Axes",
    x: Sequence[Any],
    points: Sequence[Point],
    column: int,
    is_share: bool,
    style: dict[str, Any],
) -> None:
    """The means of one measure, their intervals, and each seed as a faint point."""
    label, colour = style["label"], style["color"]
    mean, error = np.array([point.measures[column] for point in points], float).T
    axes.plot(x, mean, **style, **_DASH if any(point.seeds for point in points) else _DOT)
    low, high = np.array([interval(m, e, is_share) for m, e in zip(mean, error, strict=True)]).T
    axes.vlines(x, low, high, colour, linewidth=1, label=f"_{label}, interval")
    placed = list(zip(x, points, mean, strict=True))
    seeds = [(at, y) for at, point, _ in placed if point.seeds for y in point.seeds[column]]
    if seeds:
        across, up = np.array(seeds, float).T
        axes.scatter(across, up, 16, colour, alpha=0.5, linewidths=0, label=f"_{label}, seeds")
    for at, point, height in placed:
        if point.note and np.isfinite(height):
            axes.annotate(point.note, (at, height), (4, 3), **_NOTE)


def _is_zero_and_powers(values: list[float]) -> bool:
    """They are spaced evenly, since a logarithmic axis has no place for a control at 0."""
    return 2 < len(values) <= _MOST_TICKS and values[0] == 0 and 10 * values[1] <= values[-1]


def _mark_categories(axes: "Axes", values: list[Any]) -> None:
    texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    room = _AXIS_WIDTH // len(texts)
    if all(len(text) <= 3 * room and max(map(len, text.split() or [""])) <= room for text in texts):
        axes.set_xticks(range(len(texts)), [wrapped(text, room + 1) for text in texts])
    else:
        labels = [wrapped(text, _AXIS_WIDTH - 6) for text in texts]
        axes.set_xticks(range(len(texts)), labels, rotation=35, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(values) - 0.5)


def _mark_numbers(axes: "Axes", values: list[float]) -> None:
    if 0 < 4 * values[0] <= values[-1]:
        axes.set_xscale("log")
    if len(values) <= _MOST_TICKS:
        axes.set_xticks(values, [f"{value:g}" for value in values])
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
