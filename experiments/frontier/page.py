"""The figure of accuracy against compute."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from experiments.frontier.study import Curve
from nngames.evaluation.tested_games import UNIFORM
from nngames.games.shapes import shape_name
from nngames.report import paper
from nngames.report.drawing import Plot, finish, literal, new_figure


def frontier(curves: Sequence[Curve]) -> Plot:
    """A panel for each shape and kind of test games, since only those can be compared."""
    kinds = sorted({(len(curve.shape), curve.shape, curve.games) for curve in curves})
    columns = min(len(kinds), 3 if len(kinds) > 4 else 2)
    rows = math.ceil(len(kinds) / columns)
    figure = new_figure(4.6 * columns, 3.4 * rows)
    names = list(dict.fromkeys(curve.name for curve in curves))
    for place, (_, shape, games) in enumerate(kinds, start=1):
        axes = figure.add_subplot(rows, columns, place)
        title = f"{shape_name(shape, '×')} games" + ("" if games == UNIFORM else f": {games}")
        axes.set(xscale="log", yscale="log", title=literal(textwrap.fill(title, 40)))
        for name, _, flops, regrets, _ in (
            c for c in curves if (c.shape, c.games) == (shape, games)
        ):
            lap, colour = divmod(names.index(name), 10)  # Matplotlib has ten colours.
            style: Any = {"color": f"C{colour}", "marker": "osD^"[lap % 4], "markevery": [-1]}
            axes.plot(flops, regrets, label=literal(name), **style)
        if games == UNIFORM and (experiment := paper.nearest_experiment(shape, None)):
            published = float(paper.VALUES[experiment]["nash.all.mean"])
            axes.plot(paper.budget(experiment).flops, published, "k*", markersize=12, label="paper")
        finish(axes, "Arithmetic operations in training (FLOPs)", "Mean MaxReg (lower is better)")
        axes.legend(fontsize=8, loc="best", facecolor="#eeeeee")  # Its markers are no data.
    caption = "Held-out MaxReg during each run, and the final values of players and of the paper."
    return Plot("frontier", "Accuracy against compute", caption, figure, columns=min(columns, 2))
