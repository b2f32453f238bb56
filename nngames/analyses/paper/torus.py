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

    figure, axes = panels(3, 10, 4.5)
    chance = {"cmap": "RdBu", "vmin": 0, "vmax": 1}
    regret = {
        "cmap": "magma_r",
        "norm": PowerNorm(0.5, 0, max(np.max(r["torus.max_regret"]), 1e-4)),
    }
    for panel, name, title, style in [
        (axes[0], "row", "Row's first action", chance),
        (axes[1], "col", "Column's first action", chance),
        (axes[2], "max_regret", "MaxReg", regret),
    ]:
        image = _torus_map(panel, r[f"torus.{name}"], title, **style)
        bar = figure.colorbar(image, ax=panel, location="bottom", shrink=0.85)
        bar.ax.locator_params(nbins=4)
    caption = (
        "Each point is a class of 2×2 games with the same best replies. In the four quarters of "
        "its angle, a player prefers its first action, to match, its second action, and to differ."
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
