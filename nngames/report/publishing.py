"""A figure as a journal wants it: at a column's width, with TrueType fonts and with its numbers."""

import dataclasses
import io
import math
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from nngames.report import ownership
from nngames.report.drawing import Plot, room_for_ticks
from nngames.report.table import to_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTHS = {1: 3.3, 2: 6.9}  # In inches, of one column and of two.
_FONT_SCALE, _SMALLEST_FONT = 0.75, 5.5


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Rendered(Plot):
    """A plot with the contents of its files. `width` is the PNG's, in inches."""

    csv: str
    png: bytes
    pdf: bytes
    width: float


def render(plot: Plot, subject: str = "") -> Rendered:
    """Draws a plot, which can be done only once. `subject` goes into the PNG's metadata."""
    numbers, width = numbers_as_csv(plot.figure), plot.figure.get_figwidth()
    metadata = {"Author": ownership.MAKER}
    vouching = metadata | {"Comment": f"{ownership.voucher(numbers)} {subject}".rstrip()}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A user's text may have any.
        plot.figure.savefig(image := io.BytesIO(), format="png", dpi=150, metadata=vouching)
        pdf = to_pdf(plot, metadata)
    return Rendered(**vars(plot), csv=numbers, png=image.getvalue(), pdf=pdf, width=width)


def to_pdf(plot: Plot, metadata: dict[str, str]) -> bytes:
    """It lays the figure out anew, in place."""
    import matplotlib

    figure, width = plot.figure, _WIDTHS[plot.columns]
    height = 1.15 * figure.get_figheight() * width / figure.get_figwidth()
    if plot.columns == 1 and not figure.subfigs:
        height = _stack_panels(figure, width)
    figure.set_size_inches(width, height)
    _shrink_text(figure)
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(content := io.BytesIO(), format="pdf", dpi=300, metadata=metadata)
    return content.getvalue()


def _panels(figure: "Figure") -> list["Axes"]:
    return [axes for axes in figure.get_axes() if axes.get_label() != "<colorbar>"]


def _stack_panels(figure: "Figure", width: float) -> float:
    """Puts them below one another, or many in pairs, and gives the height that they need."""
    panels = _panels(figure)
    places = list(dict.fromkeys(axes.get_subplotspec() for axes in panels))  # Twins share one.
    columns = 1 if len(places) <= 4 else 2
    rows = math.ceil(len(places) / columns)
    if len(places) > 1 and None not in places:
        grid = figure.add_gridspec(rows, columns)
        for axes in panels:
            axes.set_subplotspec(place := grid[places.index(axes.get_subplotspec())])
            if place.is_first_col() and axes.yaxis.get_label_position() == "left":
                axes.tick_params(labelleft=True)  # In a row, it may have relied on the first.
                axes.set_ylabel(axes.get_ylabel() or panels[0].get_ylabel())
    lines = 0
    for legend in list(figure.legends):
        labels = [text.get_text() for text in legend.get_texts()]
        figure.legend(
            filter(None, legend.legend_handles),
            labels,
            loc="outside upper center",
            frameon=False,
            labelspacing=0.2,
        )
        legend.remove()
        lines += sum(label.count("\n") + 1 for label in labels)
    aspect = 0.9 if any(axes.images for axes in panels) else 0.72 if rows == 1 else 0.68
    ticks = room_for_ticks(panels[-1], 7) if panels else 0
    return max(rows, 1) * (aspect * width / columns + ticks) + 0.14 * lines


def _shrink_text(figure: "Figure") -> None:
    from matplotlib.text import Text

    sizes = {text: text.get_fontsize() for text in figure.findobj(Text)}
    for axes in figure.get_axes():
        axes.tick_params(which="both", labelsize=7)  # For the ticks that do not exist yet.
    for text, size in sizes.items():
        text.set_fontsize(max(float(size) * _FONT_SCALE, _SMALLEST_FONT))


def numbers_as_csv(figure: "Figure") -> str:
    """A line for each point, bar or pixel that the figure draws."""
    rows: list[list[Any]] = [["panel", "series", "x", "y", "value"]]
    for number, axes in enumerate(_panels(figure), 1):
        panel = f"{number}. {_as_typed(axes.get_title() or axes.get_ylabel())}".rstrip(". ")
        across, up = _tick_names(axes.xaxis), _tick_names(axes.yaxis)
        for k, (artist, points) in enumerate(_series(axes), 1):
            label = str(artist.get_label()).lstrip("_")
            label = f"series {k}" if label.startswith(("child", "nolegend")) else label
            label = _as_typed(label)
            for x, y, *value in points:
                rows.append([panel, label, across(x), up(y), *(value or [None])])
    return to_csv(rows)


def _as_typed(label: str) -> str:
    return label.replace(r"\$", "$").replace("\n", "").strip()


def _tick_names(axis: Any) -> Callable[[float], float | str]:
    """From a position to the nearest category, on an axis that shows categories."""
    from matplotlib.ticker import FixedLocator

    ticks = axis.get_majorticklocs()
    names = axis.get_major_formatter().format_ticks(ticks)
    is_fixed = isinstance(axis.get_major_locator(), FixedLocator) or axis.get_units() is not None
    has_words = names != [f"{tick:g}" for tick in ticks]
    if not (is_fixed and has_words and np.array_equal(ticks, np.arange(len(ticks)))):
        return float
    named = dict(zip(ticks, map(_as_typed, names), strict=True))
    return lambda position: named.get(np.round(position), position)


def _series(axes: "Axes") -> Iterator[tuple[Any, list[list[Any]]]]:
    from matplotlib.collections import PathCollection, QuadMesh

    for line in axes.lines:
        in_data = line.get_transform().contains_branch_seperately(axes.transData)
        yield line, np.where(in_data, np.asarray(line.get_xydata()), np.nan).tolist()
    for group in axes.collections:
        if isinstance(group, PathCollection):
            yield group, np.asarray(group.get_offsets()).tolist()
        elif not isinstance(group, QuadMesh):  # The ends of error bars, or the outline of a band.
            points = (point for path in group.get_paths() for point in np.asarray(path.vertices))
            yield group, list(map(list, dict.fromkeys(tuple(point.tolist()) for point in points)))
    for bars in axes.containers:
        if patches := getattr(bars, "patches", None):
            yield bars, [[float(bar.get_center()[0]), float(bar.get_height())] for bar in patches]
    for image in axes.images:
        values: np.ndarray = np.ma.filled(np.ma.asarray(image.get_array(), float), np.nan)
        if values.ndim == 2:
            left, right, bottom, top = image.get_extent()
            first, last = (bottom, top) if image.origin == "lower" else (top, bottom)
            rows, columns = (np.indices(values.shape).T + 0.5).T
            x = left + (right - left) * columns / values.shape[1]
            y = first + (last - first) * rows / values.shape[0]
            yield image, np.stack([x.round(9), y.round(9), values], -1).reshape(-1, 3).tolist()
