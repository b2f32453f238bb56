"""The figure of accuracy against compute."""

import math
from collections.abc import Sequence
from typing import Any

from experiments.frontier.study import Curve
from nngames.games.shapes import shape_name
from nngames.report import paper
from nngames.report.drawing import Plot, finish, new_figure


def frontier(curves: Sequence[Curve]) -> Plot:
    shapes = sorted({curve.shape for curve in curves}, key=lambda shape: (len(shape), shape))
    columns = min(len(shapes), 2 + (len(shapes) > 4))
    rows = math.ceil(len(shapes) / columns)
    figure = new_figure(4.6 * columns, 3.4 * rows)
    names = list(dict.fromkeys(curve.name for curve in curves))
    for place, shape in enumerate(shapes, start=1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set(xscale="log", yscale="log", title=f"{shape_name(shape, '×')} games")
        for name, _, flops, regrets in (curve for curve in curves if curve.shape == shape):
            lap, colour = divmod(names.index(name), 10)  # Matplotlib has ten colours.
            style: Any = {"color": f"C{colour}", "marker": "osD^"[lap % 4], "markevery": [-1]}
            axes.plot(flops, regrets, label=name.replace("$", r"\$"), **style)
        if experiment := paper.nearest_experiment(shape, None):
            published = float(paper.VALUES[experiment]["nash.all.mean"])
            axes.plot(paper.budget(experiment).flops, published, "k*", markersize=12, label="paper")
        finish(axes, "Training FLOPs", "Mean MaxReg")
        axes.legend(fontsize=8, loc="lower right", facecolor="#eeeeee")  # Its markers are no data.
    caption = "Held-out MaxReg during each run, and the final values of players and of the paper."
    return Plot("frontier", "Accuracy against compute", caption, figure)
