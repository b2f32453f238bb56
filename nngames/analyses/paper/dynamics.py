"""A run's learning curves, and the phases that the paper fits to them."""

from collections.abc import Iterator

import numpy as np

from nngames.analyses.analysis import BOTH_KINDS, Analysis, Context
from nngames.evaluation.paper.dynamics import learning_dynamics
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.report import paper
from nngames.report.drawing import BLUE, GREEN, GREY, ORANGE, RED, Plot, finish, literal, panels
from nngames.report.quantities import OF_RANGE, Quantity
from nngames.report.results import Results
from nngames.report.table import Table
from nngames.system import digests


def _measure(_: SolutionConcept, context: Context) -> Numbers:
    assert context.read_metrics
    lines = context.read_metrics()
    numbers = learning_dynamics(lines)
    config = context.players.config if context.players else {}
    if names := digests.split_list(config.get("metrics", "")):
        numbers["metrics"] = {name: [line.get(name) for line in lines] for name in names}
    return numbers


def _tables(r: Results) -> Iterator[Table]:
    def paths(phase: str, *keys: str) -> list[str]:
        return [
            f"dynamics.{phase}.{key}" if key else "" for key in ("first_step", "last_step", *keys)
        ]

    caption = (
        "Fits to held-out MaxReg: an exponential fall at this rate for each step, and then a power "
        "law with this exponent, extrapolated to the paper's 2^23 steps and to a MaxReg of 0.001."
    )
    if r["about.config.optimizer.schedule"] == "linear":
        caption += " This run's learning rate fell to zero, so its extrapolation is a rough guide."
    yield Table(
        "dynamics",
        "Phases of learning",
        caption,
        ["From step", "To step", "Rate or exponent", "At 2^23 steps", "Steps to 0.001"],
        r.rows("Exponential", paths("exponential", "rate", "", ""))
        + r.rows("Power law", paths("power_law", "exponent", "at_paper_steps", "steps_to_target")),
    )


def _figures(r: Results) -> Iterator[Plot]:
    if not r["dynamics.curves.step"]:
        return
    figure, shown = panels(2, 10, sharey=True) if r.shape else panels(1, 6.4)
    overall, split = shown[0], shown[-1]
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
    if r.experiment and curves["step"][-1] >= (last := paper.budget(r.experiment).steps):
        for axes, group, whose in [(overall, "all", "all games"), (split, "no_pure", "none pure")]:
            if value := r.published.get(f"nash.{group}.mean"):
                axes.plot(last, float(value), "k*", markersize=11, label=f"The paper, {whose}")
    finish(split, "Step", "")
    finish(overall, "Step", "Mean MaxReg")
    met = " against the fixed opponents" if r["about.config.against"] else ""
    met += " in the players' utility," if r["about.utilities"] else ""
    caption = f"MaxReg{met} in held-out games like those of training, with the fitted phases."
    yield Plot("learning_curve", "Learning curves", caption, figure, lead=2)
    if metrics := r["dynamics.metrics"]:
        yield _metrics_figure(curves["step"], metrics)


def _metrics_figure(steps: list[int], metrics: Numbers) -> Plot:
    figure, shown = panels(len(metrics), 1.6 + 4 * len(metrics))
    for axes, (name, values) in zip(shown, metrics.items(), strict=True):
        axes.semilogx(steps, np.array(values, float), ".-", color=BLUE)
        finish(axes, "Step", literal(name))
    caption = "The metrics that the config names, in held-out games like those of training."
    return Plot("metrics", "Metrics during training", caption, figure)


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=lambda context: (
        "" if context.read_metrics else "it needs a run's folder, or a weights file with its curve"
    ),
    tables=_tables,
    figures=_figures,
    headlines={"dynamics.power_law.exponent": "Power-law exponent"},
    kinds=BOTH_KINDS,
    quantities={
        "*": Quantity("{} phase", "steps"),
        "*.log_coefficient": Quantity("{} phase, coefficient", "log MaxReg"),
        "exponential.rate": Quantity("Exponential rate", "per step"),
        "power_law.exponent": Quantity("Power-law exponent", "log MaxReg per log step"),
        "power_law.at_paper_steps": Quantity("MaxReg extrapolated to 2^23 steps", OF_RANGE),
    },
)
