"""The figure of some measures against one setting, with their intervals over seeds."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nngames.report.drawing import finish, line_style, literal, panels, share_legend, tick_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_TICKS = 6
_NOTE: dict[str, Any] = {"textcoords": "offset points", "fontsize": 7}


class Point(NamedTuple):
    setting: float | str
    measures: Sequence[tuple[float | None, float | None]]  # Each one's mean and half-width.
    note: str = ""  # Written beside it.


def by_setting(name: str, labels: Sequence[str], lines: Mapping[str, Sequence[Point]]) -> "Figure":
    """A panel for each of the `labels`, with the setting `name` along its horizontal axis."""
    values: list[Any] = list(dict.fromkeys(p.setting for points in lines.values() for p in points))
    is_numeric = all(type(value) in (int, float) for value in values)
    values = sorted(values) if is_numeric else values
    is_to_scale = is_numeric and not _is_zero_and_powers(values)
    height = 3.2 + (0.2 * len(lines) if len(lines) > 1 else 0)
    figure, axes = panels(len(labels), 2.2 + 2.4 * len(labels), height)
    for column, (panel, label) in enumerate(zip(axes, labels, strict=True)):
        for index, (line, points) in enumerate(lines.items()):
            mean, error = np.array([point.measures[column] for point in points], float).T
            # Each line stands a little aside, so that no point hides another.
            shift = ((index + 0.5) / len(lines) - 0.5) * (0.2 if is_numeric else 0.5)
            x = [p.setting if is_to_scale else values.index(p.setting) + shift for p in points]
            style = line_style(index) | ({} if is_numeric else {"linestyle": "none"})
            panel.plot(x, mean, marker="o", markersize=4, label=literal(line), **style)
            interval = f"_{literal(line)}, interval"
            panel.vlines(x, mean - error, mean + error, style["color"], label=interval)
            for point, across, up in zip(points, x, mean, strict=True):
                if point.note and np.isfinite(up):
                    panel.annotate(point.note, (across, up), (4, 3), **_NOTE)
        (_mark_numbers if is_to_scale else _mark_categories)(panel, values)
        finish(panel, literal(name), literal(label))
    share_legend(figure, axes, columns=1)
    if len(lines) == 1:
        figure.legends[0].remove()
    return figure


def _is_zero_and_powers(values: list[float]) -> bool:
    """They are spaced evenly, since a logarithmic axis has no place for a control at 0."""
    return 2 < len(values) <= _MOST_TICKS and values[0] == 0 and 10 * values[1] <= values[-1]


def _mark_categories(axes: "Axes", values: list[Any]) -> None:
    texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    short = [literal(tick_label(text)) for text in texts]
    slanted: dict[str, Any] = {"rotation": 20, "ha": "right"} if len("".join(texts)) > 24 else {}
    axes.set_xticks(range(len(values)), short, **slanted)
    axes.set_xlim(-0.5, len(values) - 0.5)


def _mark_numbers(axes: "Axes", values: list[float]) -> None:
    if 0 < 4 * values[0] <= values[-1]:
        axes.set_xscale("log")
    if len(values) <= _MOST_TICKS:
        axes.set_xticks(values, [f"{value:g}" for value in values])
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
