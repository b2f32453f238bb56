"""The paper's result figures, drawn from a report's numbers."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure

from nngames.games.sampling import HALF_SPACES
from nngames.games.torus import torus_coverage
from nngames.report import paper
from nngames.report.results import Results

BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#777777"
_TURN = 2 * np.pi


@dataclasses.dataclass(frozen=True)
class Plot:
    name: str  # Of its files.
    title: str
    caption: str
    figure: Figure


def _panels(count: int, width: float, height: float = 3.6, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(1, count, squeeze=False, **options)[0]


def _finish(axes: Axes, xlabel: str, ylabel: str) -> None:
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize=9)


def distribution(r: Results) -> Plot:
    figure, (axes,) = _panels(1, 6.4)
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
    _finish(axes, "MaxReg", "Share of games at or below")
    caption = "Open dots mark the 95th percentile, and filled dots the 99th."
    return Plot("regret_distribution", "The distribution of MaxReg", caption, figure)


def learning_curves(r: Results) -> Plot:
    figure, (overall, split) = _panels(2, 10, sharey=True)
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
    if fit := r["dynamics.exponential"]:
        steps = np.geomspace(fit["first_step"], fit["last_step"])
        values = np.exp(fit["log_coefficient"] - fit["rate"] * steps)
        overall.plot(steps, values, "--", color=GREEN, label=f"Exponential, rate {fit['rate']:.3f}")
    if fit := r["dynamics.power_law"]:
        steps = np.geomspace(fit["first_step"], fit["last_step"])
        values = np.exp(fit["log_coefficient"] + fit["exponent"] * np.log(steps))
        label = f"Power law, exponent {fit['exponent']:.2f}"
        overall.plot(steps, values, "--", color=RED, label=label)
    _finish(overall, "Step", "Mean MaxReg")
    _finish(split, "Step", "")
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
    figure, axes = _panels(3, 10, 4.5)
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
    figure, axes = _panels(len(HALF_SPACES), 10, 2.6)
    style = {"cmap": ListedColormap(["white", "#9ecae1"]), "vmin": 0, "vmax": 1}
    for each, name in zip(axes, HALF_SPACES, strict=True):
        _torus_map(each, torus_coverage(name, 64), name, **style)
    caption = (
        "Each subspace is a quarter of all 2×2 games. Shading marks the situations it holds. The "
        "first three follow the paper's appendix, and the last two its main text."
    )
    return Plot("subspaces", "The paper's training subspaces", caption, figure)


def plots(r: Results) -> Iterator[Plot]:
    """The figures of every analysis that the results hold."""
    if r["dynamics.curves.step"]:
        yield learning_curves(r)
    if r["nash.quantiles.all"]:
        yield distribution(r)
    if r["torus.row"]:
        yield torus(r)
        yield subspaces()


def frontier(curves: Mapping[str, tuple[int, Sequence[float], Sequence[float]]]) -> Plot:
    """MaxReg against training FLOPs, from each run's size of game, FLOPs and MaxReg."""
    sizes = sorted({n for n, _, _ in curves.values()})
    columns = min(len(sizes), 2)
    rows = math.ceil(len(sizes) / columns)
    figure = Figure(figsize=(5 * columns, 3.4 * rows), layout="constrained")
    for place, n in enumerate(sizes, start=1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set(xscale="log", yscale="log", title=f"{n}×{n} games")
        for name, (size, flops, regrets) in curves.items():
            if size == n:
                (line,) = axes.plot(flops, regrets, label=name)
                axes.plot(flops[-1], regrets[-1], "o", color=line.get_color())
        if experiment := paper.nearest_experiment(n, None):
            published = float(paper.VALUES[experiment]["nash.all.mean"])
            axes.plot(paper.budget(experiment).flops, published, "k*", markersize=12, label="paper")
        _finish(axes, "Training FLOPs", "Mean MaxReg")
    caption = "Held-out MaxReg during each run, and the paper's final value."
    return Plot("frontier", "Accuracy against compute", caption, figure)
