"""Maps of play over all 2×2 strategic situations."""

from typing import TYPE_CHECKING, Any

import numpy as np

from nngames.analyses.analysis import Analysis
from nngames.evaluation.paper.canonical_games import torus
from nngames.games.sampling import HALF_SPACES
from nngames.games.torus import torus_coverage
from nngames.report.drawing import GREY, Plot, panels
from nngames.report.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_TURN = 2 * np.pi
_BEST_REPLIES = ["Always\nfirst", "To\nmatch", "Always\nsecond", "To\ndiffer"]  # In each quarter.


def _torus_map(axes: "Axes", values: Any, title: str, **style: Any) -> Any:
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


def _play(r: Results) -> Plot:
    from matplotlib.colors import PowerNorm

    figure, axes = panels(3, 11, 5)
    chance = {"cmap": "RdBu", "vmin": 0, "vmax": 1}
    regret = {
        "cmap": "magma_r",
        "norm": PowerNorm(0.5, 0, max(np.max(r["torus.max_regret"]), 1e-4)),
    }
    for panel, name, title, scale, style in [
        (axes[0], "row", "Row's play", "Probability of its first action", chance),
        (axes[1], "col", "Column's play", "Probability of its first action", chance),
        (axes[2], "max_regret", "Regret", "MaxReg (share of the payoff range)", regret),
    ]:
        image = _torus_map(panel, r[f"torus.{name}"], title, **style)
        bar = figure.colorbar(image, ax=panel, location="bottom", shrink=0.85, label=scale)
        bar.ax.locator_params(nbins=4)
        for axis, player in [(panel.xaxis, "Row"), (panel.yaxis, "Column")]:
            axis.set_major_formatter("")
            axis.set_ticks((np.arange(4) + 0.5) * _TURN / 4, _BEST_REPLIES, minor=True)
            axis.set_label_text(f"{player}'s best reply (an angle from 0 to 2π)")
        panel.tick_params(which="minor", length=0)
        panel.label_outer()
    caption = (
        "Each point is a class of 2×2 games with the same best replies. Each axis is an angle "
        "that fixes one player's. Where both want to match, or both to differ, the game has "
        "several equilibria. Where one wants to match and the other to differ, none is pure."
    )
    return Plot("torus", "Play over all strategic situations", caption, figure)


def _subspaces() -> Plot:
    from matplotlib.colors import ListedColormap

    figure, axes = panels(len(HALF_SPACES), 10, 2.6)
    style = {"cmap": ListedColormap(["white", "#9ecae1"]), "vmin": 0, "vmax": 1}
    for panel, name in zip(axes, HALF_SPACES, strict=True):
        _torus_map(panel, torus_coverage(name, 64), name, **style)
    caption = (
        "Each subspace is a quarter of all 2×2 games. Shading marks the situations it holds. The "
        "first three follow the paper's appendix, and the last two its main text."
    )
    return Plot("subspaces", "The paper's training subspaces", caption, figure)


ANALYSIS = Analysis(
    measure=lambda concept, _: torus(concept),
    obstacle=lambda context: "" if context.shape == (2, 2) else "it needs 2×2 games",
    tables=lambda _: (),
    figures=lambda r: (_play(r), _subspaces()),
)
