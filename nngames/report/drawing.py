"""What all figures share. Matplotlib is slow to import, so that waits until one is drawn."""

import dataclasses
import math
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from nngames.messages.markup import encodable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#777777"
COLOURS = (BLUE, ORANGE, GREEN, RED, "#cc79a7", "#56b4e9", GREY)  # Safe for the colour-blind.


@dataclasses.dataclass(frozen=True, eq=False)
class Plot:
    """A figure of a report.

    Attributes:
        name: The name of its files.
        title: Its heading.
        caption: What it shows.
        figure: The Matplotlib figure.
        after: The name of the table that it follows. By default it follows all of its analysis.
        lead: The figure with the largest value above 0 opens the page.
        columns: Whether its PDF is 1 or 2 columns of a journal wide. In 1, its panels are stacked.
    """

    name: str
    title: str
    caption: str
    figure: "Figure"
    after: str = ""
    lead: int = 0
    columns: int = 1


def literal(text: str) -> str:
    """A user's text as a label. Matplotlib would typeset dollars, and hide a leading underscore."""
    return re.sub("^_", " _", encodable(text)).replace("$", r"\$")


def tick_label(text: str) -> str:
    """A long name keeps its end, which is what tells paths apart."""
    return encodable(text if len(text) <= 20 else f"…{text[-19:]}")


def wrapped(text: str, width: int) -> str:
    """`literal`, in lines of at most `width` characters. Joining them gives the whole text."""
    return literal("\n".join(textwrap.wrap(text, width, drop_whitespace=False)))


def line_style(index: int) -> dict[str, Any]:
    """The colours in turn, with other dashes in each lap."""
    lap, colour = divmod(index, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": ("-", "--", ":", "-.")[lap % 4]}


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def panels(count: int, width: float, height: float = 3.6, **options: Any) -> tuple["Figure", Any]:
    figure = new_figure(width, height)
    return figure, figure.subplots(1, count, squeeze=False, **options)[0]


def panel_grid(count: int, legend: Sequence[str]) -> tuple["Figure", list["Axes"]]:
    """Panels in rows of up to three, with room above them for a legend of these labels."""
    rows = math.ceil(count / 3)
    columns = math.ceil(count / rows)
    lines = sum(label.count("\n") + 1 for label in legend)
    figure = new_figure(max(1.4 + 2.9 * columns, 5.2), 3.2 * rows + 0.2 * lines)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def room_for_ticks(axes: "Axes", points: float) -> float:
    """The inches that long labels of categories need below a panel, in a font of this size."""

    def height(label: "Text") -> float:
        lines, angle = label.get_text().split("\n"), math.radians(label.get_rotation())
        return 0.55 * max(map(len, lines)) * math.sin(angle) + 1.2 * (len(lines) - 1)

    return max(map(height, axes.get_xticklabels()), default=0) * points / 72


def finish(axes: "Axes", xlabel: str, ylabel: str) -> None:
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize=9)


def share_legend(figure: "Figure", axes: Sequence["Axes"], columns: int = 0) -> None:
    """Replaces the panels' legends, which are alike, by one above them."""
    handles, labels = axes[0].get_legend_handles_labels()
    for legend in filter(None, (panel.get_legend() for panel in axes)):
        legend.remove()
    columns = columns or len(labels)
    figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)
