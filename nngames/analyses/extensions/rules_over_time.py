"""Which rule of selection fits as training goes on."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from nngames.analyses.analysis import PATH_GAMES, RULE_GAMES, Analysis, Context, needs_equilibria
from nngames.analyses.extensions import rival_rules
from nngames.analyses.extensions.rival_rules import RULE_NAMES
from nngames.evaluation.extensions.rules import rules_over_time
from nngames.evaluation.playing import lists_all_equilibria
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.players import weights
from nngames.report.drawing import BLUE, COLOURS, Plot, finish, panels
from nngames.report.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _measure(_: SolutionConcept, context: Context) -> Numbers:
    most = RULE_GAMES // 4 if lists_all_equilibria(context.shape) else PATH_GAMES
    games = context.games[:most]
    snapshots = {step: weights.load(path) for step, path in context.snapshots.items()}
    return rules_over_time(snapshots, games)


def _obstacle(context: Context) -> str:
    return needs_equilibria(context) if context.snapshots else "it needs a run that kept snapshots"


def draw_rules_over_time(axes: Sequence["Axes"], curves: dict[str, Any]) -> None:
    for (name, shares), colour in zip(curves["share"].items(), COLOURS, strict=False):
        for panel, values in [(axes[0], shares), (axes[1], curves["distance"][name])]:
            panel.plot(curves["step"], np.array(values, float), color=colour, label=f"_{name}")
    axes[2].plot(curves["step"], 2 ** np.array(curves["log2_precision"]), ".-", color=BLUE)
    axes[2].set_yscale("log", base=2)
    axes[2].yaxis.set_major_formatter("{x:g}")
    labels = (
        "Share with the same equilibrium",
        "Distance from the rule",
        "Best-fitting logit precision",
    )
    for panel, label in zip(axes, labels, strict=True):
        panel.set(xscale="log")
        finish(panel, "Step", label)
    names = [RULE_NAMES[name] for name in curves["share"]]  # The last panel has room for them.
    axes[2].legend(axes[0].get_lines(), names, frameon=False, fontsize=7, loc="lower right")


def _figures(r: Results) -> Iterator[Plot]:
    if not r["rules_over_time.step"]:
        return
    figure, axes = panels(3, 11)
    draw_rules_over_time(axes, r["rules_over_time"])
    caption = "From the run's snapshots. The first two panels use games with several equilibria."
    yield Plot("rules_over_time", "Which rule fits as training goes on", caption, figure)


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=_obstacle,
    unasked=lambda context: (
        "rules" in context.options.analyses or rival_rules.ANALYSIS.unasked(context)
    ),
    is_outdated=lambda stored, _: "uniform" not in stored["share"],
    tables=lambda _: (),
    figures=_figures,
)
