"""A report's figures, drawn from a report's numbers."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure

from nngames.games.sampling import HALF_SPACES
from nngames.games.shapes import Shape, shape_name
from nngames.games.torus import torus_coverage
from nngames.report import paper
from nngames.report.drawing import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, Plot, finish, panels
from nngames.report.questions import RULE_NAMES, THRESHOLDS
from nngames.report.results import Results

_TURN = 2 * np.pi


def distribution(r: Results) -> Plot:
    figure, (axes,) = panels(1, 6.4)
    for group, label, colour in [
        ("all", "All games", BLUE),
        ("no_pure", "No pure equilibrium", ORANGE),
    ]:
        if quantiles := r[f"nash.quantiles.{group}"]:
            axes.plot(quantiles, r["nash.quantiles.levels"], color=colour, label=label)
            axes.plot(r[f"nash.{group}.p95"], 0.95, "o", color=colour, markerfacecolor="white")
            axes.plot(r[f"nash.{group}.p99"], 0.99, "o", color=colour)
    reach = max(r["nash.all.p99"], r["nash.no_pure.p99"] or 0, 1e-4)
    axes.set(xlim=(-0.02 * reach, 1.25 * reach), ylim=(0, 1.03))
    finish(axes, "MaxReg", "Share of games at or below")
    caption = "Open dots mark the 95th percentile, and filled dots the 99th."
    return Plot("regret_distribution", "The distribution of MaxReg", caption, figure)


def learning_curves(r: Results) -> Plot:
    figure, (overall, split) = panels(2, 10, sharey=True)
    curves = r["dynamics.curves"]
    for axes, name, label, colour in [
        (overall, "max_regret_last_iterate", "Without averaging", GREY),
        (overall, "max_regret", "All games", BLUE),
        (split, "max_regret_no_pure", "No pure equilibrium", ORANGE),
        (split, "max_regret_pure", "Some pure equilibrium", BLUE),
    ]:
        axes.set(xscale="log", yscale="log")
        if name in curves:
            values = np.maximum(np.array(curves[name], float), 1e-9)
            marker = "." if len(values) < 10 else None
            axes.plot(curves["step"], values, color=colour, label=label, marker=marker)
    for name in (key for key in curves if key[-1].isdigit()):
        label = name.removeprefix("max_regret_").replace("x", "×")
        split.plot(curves["step"], np.array(curves[name], float), ":", label=label)
    if fit := r["dynamics.exponential"]:
        steps = np.geomspace(fit["first_step"], fit["last_step"])
        values = np.exp(fit["log_coefficient"] - fit["rate"] * steps)
        overall.plot(steps, values, "--", color=GREEN, label=f"Exponential, rate {fit['rate']:.3f}")
    if fit := r["dynamics.power_law"]:
        steps = np.geomspace(fit["first_step"], fit["last_step"])
        values = np.exp(fit["log_coefficient"] + fit["exponent"] * np.log(steps))
        label = f"Power law, exponent {fit['exponent']:.2f}"
        overall.plot(steps, values, "--", color=RED, label=label)
    finish(overall, "Step", "Mean MaxReg")
    finish(split, "Step", "")
    caption = "MaxReg on held-out games from the run's own sampler, with the fitted phases."
    return Plot("learning_curve", "Learning curves", caption, figure)


def _torus_map(axes: Axes, values: Any, title: str, **style: Any) -> Any:
    image = axes.imshow(
        values, origin="lower", extent=(0, _TURN, 0, _TURN), interpolation="nearest", **style
    )
    ticks, labels = np.linspace(0, _TURN, 5), ["0", "π/2", "π", "3π/2", "2π"]
    axes.set(title=title, xlabel="Row's angle", ylabel="Column's angle")
    axes.set_xticks(ticks, labels)
    axes.set_yticks(ticks, labels)
    axes.grid(color=GREY, linewidth=0.6, alpha=0.7)
    axes.label_outer()
    return image


def torus(r: Results) -> Plot:
    figure, axes = panels(3, 10, 4.5)
    chance = {"cmap": "RdBu", "vmin": 0, "vmax": 1}
    regret = {
        "cmap": "magma_r",
        "norm": PowerNorm(0.5, 0, max(np.max(r["torus.max_regret"]), 1e-4)),
    }
    for each, name, title, style in [
        (axes[0], "row", "Row's first action", chance),
        (axes[1], "col", "Column's first action", chance),
        (axes[2], "max_regret", "MaxReg", regret),
    ]:
        image = _torus_map(each, r[f"torus.{name}"], title, **style)
        bar = figure.colorbar(image, ax=each, location="bottom", shrink=0.85)
        bar.ax.locator_params(nbins=4)
    caption = (
        "Each point is a class of 2×2 games with the same best replies. In the four quarters of "
        "its angle, a player prefers its first action, to match, its second action, and to differ."
    )
    return Plot("torus", "Play over all strategic situations", caption, figure)


def subspaces() -> Plot:
    figure, axes = panels(len(HALF_SPACES), 10, 2.6)
    style = {"cmap": ListedColormap(["white", "#9ecae1"]), "vmin": 0, "vmax": 1}
    for each, name in zip(axes, HALF_SPACES, strict=True):
        _torus_map(each, torus_coverage(name, 64), name, **style)
    caption = (
        "Each subspace is a quarter of all 2×2 games. Shading marks the situations it holds. The "
        "first three follow the paper's appendix, and the last two its main text."
    )
    return Plot("subspaces", "The paper's training subspaces", caption, figure)


def stag_hunt(r: Results) -> Plot:
    figure, (axes,) = panels(1, 6.4)
    axes.plot(r["stag_hunt.hare"], r["stag_hunt.stag"], color=BLUE, linewidth=2, label="Players")
    for (key, label), colour in zip(THRESHOLDS.items(), COLOURS[1:], strict=False):
        axes.axvline(r[f"stag_hunt.{key}"], color=colour, linestyle="--", label=label)
    finish(axes, "Payoff of the hare", "Probability of stag")
    caption = "The mean over the players. Each theory selects the stag to the left of its line."
    return Plot("stag_hunt_switch", "Where the players give up the stag", caption, figure)


def draw_rules_over_time(axes: Sequence[Axes], curves: dict[str, Any]) -> None:
    for (name, shares), colour in zip(curves["share"].items(), COLOURS, strict=False):
        for each, values in [(axes[0], shares), (axes[1], curves["distance"][name])]:
            label = RULE_NAMES[name] if each is axes[1] else None
            each.plot(curves["step"], np.array(values, float), color=colour, label=label)
    axes[2].plot(curves["step"], 2 ** np.array(curves["log2_precision"]), ".-", color=BLUE)
    axes[2].set_yscale("log", base=2)
    axes[2].yaxis.set_major_formatter("{x:g}")
    labels = (
        "Share with the same equilibrium",
        "Distance from the rule",
        "Best-fitting logit precision",
    )
    for each, label in zip(axes, labels, strict=True):
        each.set(xscale="log")
        finish(each, "Step", label)
    axes[1].legend(frameon=False, fontsize=7, loc="lower left", handlelength=1)


def rules_over_time(r: Results) -> Plot:
    figure, axes = panels(3, 11)
    draw_rules_over_time(axes, r["rules_over_time"])
    caption = "From the run's snapshots. The first two panels use games with several equilibria."
    return Plot("rules_over_time", "Which rule fits as training goes on", caption, figure)


def plots(r: Results) -> Iterator[Plot]:
    """The figures of every analysis that the results hold."""
    if r["dynamics.curves.step"]:
        yield learning_curves(r)
    if r["nash.quantiles.all"]:
        yield distribution(r)
    if r["rules_over_time.step"]:
        yield rules_over_time(r)
    if r["stag_hunt.stag"]:
        yield stag_hunt(r)
    if r["torus.row"]:
        yield torus(r)
        yield subspaces()


class Curve(NamedTuple):
    """One run's MaxReg in one shape, as its training FLOPs grow."""

    name: str
    shape: Shape
    flops: Sequence[float]
    regrets: Sequence[float]


def frontier(curves: Sequence[Curve]) -> Plot:
    shapes = sorted({curve.shape for curve in curves}, key=lambda shape: (len(shape), shape))
    columns = min(len(shapes), 2 + (len(shapes) > 4))
    rows = math.ceil(len(shapes) / columns)
    figure = Figure(figsize=(4.6 * columns, 3.4 * rows), layout="constrained")
    names = list(dict.fromkeys(curve.name for curve in curves))
    for place, shape in enumerate(shapes, start=1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set(xscale="log", yscale="log", title=f"{shape_name(shape, '×')} games")
        for name, _, flops, regrets in (curve for curve in curves if curve.shape == shape):
            style: Any = {"color": f"C{names.index(name)}", "marker": "o", "markevery": [-1]}
            axes.plot(flops, regrets, label=name.replace("$", r"\$"), **style)
        if experiment := paper.nearest_experiment(shape, None):
            published = float(paper.VALUES[experiment]["nash.all.mean"])
            axes.plot(paper.budget(experiment).flops, published, "k*", markersize=12, label="paper")
        finish(axes, "Training FLOPs", "Mean MaxReg")
        axes.legend(fontsize=8, loc="lower right", facecolor="#eeeeee")  # Its markers are no data.
    caption = "Held-out MaxReg during each run, and the final values of players and of the paper."
    return Plot("frontier", "Accuracy against compute", caption, figure)
