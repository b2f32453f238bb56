"""Which rule of selection fits as training goes on."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import nngames.solvers as solvers
from nngames.analyses.analysis import PATH_GAMES, RULE_GAMES, Analysis, Context, needs_equilibria
from nngames.analyses.extensions import rules
from nngames.analyses.extensions.rules import RULE_NAMES
from nngames.evaluation.extensions.rules import RULES, Selections
from nngames.evaluation.playing import lists_all_equilibria, on_host, play
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import (
    Games,
    SolutionConcept,
    distance,
)
from nngames.players import weights
from nngames.report.drawing import COLOURS, Plot, finish, panels
from nngames.report.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_PRECISIONS = 2 ** np.arange(-3, 8.25, 0.5)
_PRECISION_GAMES = 512


def rules_over_time(snapshots: Mapping[int, SolutionConcept], games: Games) -> Numbers:
    """For players at several steps: each rule's share and distance, and the nearest logit play."""
    games = on_host(games)
    picks, few = Selections(games, {}), games[:_PRECISION_GAMES]
    branch = solvers.logit(few[:, None], _PRECISIONS)
    shares: dict[str, list] = {name: [] for name in RULES}
    distances: dict[str, list] = {name: [] for name in RULES}
    precisions, misfits = [], []
    for concept in snapshots.values():
        profile = play(concept, picks.games)
        chosen = picks.nearest(profile)
        for name in RULES:
            shares[name].append(mean(picks.slots[name] == chosen))
            distances[name].append(picks.mean_distance(profile, name))
        off = np.nanmean(distance(tuple(s[:, None] for s in play(concept, few)), branch), 0)
        precisions.append(float(np.log2(_PRECISIONS[off.argmin()])))
        misfits.append(float(off.min()))
    return {
        "step": list(snapshots),
        "share": shares,
        "distance": distances,
        "log2_precision": precisions,
        "logit_distance": misfits,
    }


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
    axes[2].plot(curves["step"], 2 ** np.array(curves["log2_precision"]), ".-", color="black")
    axes[2].set_yscale("log", base=2)
    axes[2].yaxis.set_major_formatter("{x:g}")
    labels = (
        "Share of games that agree",
        "Distance from the rule's play",
        "Best-fitting logit precision",
    )
    for panel, label in zip(axes, labels, strict=True):
        panel.set(xscale="log")
        finish(panel, "Training step", label)
    if not (figure := axes[0].get_figure(root=True)) or figure.legends:
        return  # Several rows of panels share one legend.
    lines, names = axes[0].get_lines(), [RULE_NAMES[name] for name in curves["share"]]
    figure.legend(lines, names, loc="outside upper center", ncols=4, frameon=False)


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
    unasked=lambda context: "rules" in context.options.analyses or rules.ANALYSIS.unasked(context),
    is_outdated=lambda stored, _: "uniform" not in stored["share"],
    tables=lambda _: (),
    figures=_figures,
)
