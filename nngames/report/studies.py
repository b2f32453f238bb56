"""The pages of the `rules` and `noise` commands, each from the reports of several sweeps."""

import dataclasses
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from nngames.evaluation.statistics import Numbers
from nngames.report import questions
from nngames.report.drawing import BLUE, ORANGE, Plot, finish, panels, share_legend
from nngames.report.figures import draw_rules_over_time
from nngames.report.findings import notes
from nngames.report.output import Page
from nngames.report.questions import RULE_NAMES, share_cell
from nngames.report.results import Results
from nngames.report.table import Row, Table

_METHODS = {"paper": "The paper's method", "ours": "Our recipe"}
_LOSSES = {"linear_regret": ("Linear regret", BLUE), "squared_regret": ("Squared regret", ORANGE)}
_SIGNALS = {
    "pure": "Pure where no equilibrium is",
    "risk_dominant": "Risk dominant",
    "mean": "Interim regret",
}


def rules_page(runs: Mapping[str, Numbers]) -> Page:
    each = {name: Results(numbers) for name, numbers in runs.items()}
    first = next(iter(each.values()))
    overall = Table(
        "rules",
        "Rival rules",
        "In games with several equilibria, how often a rule and the players are nearest the "
        "same one.",
        [_METHODS[name] for name in each],
        [
            Row(label, [share_cell(r, f"rules.overall.{rule}") for r in each.values()])
            for rule, label in RULE_NAMES.items()
        ]
        + [Row("Mean MaxReg", [r.cell("nash.all.mean") for r in each.values()])],
    )
    duels = [
        dataclasses.replace(
            table, name=f"{table.name}_{name}", title=f"{_METHODS[name]}: where two rules disagree"
        )
        for name, r in each.items()
        for table in list(questions.rules(r))[1:]
    ]
    answers = [f"{_METHODS[name]}: {_best_rule(r)}" for name, r in each.items()]
    figures = [_over_time(each)] if all(r["rules_over_time.step"] for r in each.values()) else []
    return Page(
        "Which rule do the networks follow?", answers, notes(first), [*figures, overall, *duels]
    )


def _best_rule(r: Results) -> str:
    rivals = RULE_NAMES.keys() - {"true_potential", "uniform"}
    shares = {name: r[f"rules.overall.{name}.share"] for name in RULE_NAMES if name in rivals}
    if None in shares.values():
        return "no test game has several equilibria."
    ranked = sorted(shares, key=lambda name: -shares[name])
    return ", ".join(f"{RULE_NAMES[name].lower()} {shares[name]:.1%}" for name in ranked[:4]) + "."


def _over_time(each: Mapping[str, Results]) -> Plot:
    figure = Figure(figsize=(11, 3.4 * len(each)), layout="constrained")
    for row, (name, r) in zip(
        figure.subfigures(len(each), 1, squeeze=False)[:, 0], each.items(), strict=True
    ):
        row.suptitle(_METHODS[name])
        draw_rules_over_time(row.subplots(1, 3), r["rules_over_time"])
    caption = "Means over seeds. The first two columns use games with several equilibria."
    return Plot("rules_over_time", "Which rule fits as training goes on", caption, figure)


def noise_page(runs: Mapping[str, Numbers]) -> Page:
    by_loss: dict[str, list[Results]] = {}
    for r in map(Results, runs.values()):
        entropy = "with" if r["about.config.loss.entropy"] else "without"
        name = _LOSSES[r["about.config.loss.name"]][0]
        by_loss.setdefault(f"{name}, {entropy} entropy", []).append(r)
    keys = [*_SIGNALS, "error", "lower", "uniform"]
    table = Table(
        "noise",
        "Each run",
        "With 95% intervals over seeds, if there are several. Interim regret is in units of payoff "
        "and biased up, with its Monte Carlo standard error and an estimate that is biased down.",
        ["Pure", "Risk dominant", "Interim regret", "Its error", "Biased down", "Uniform play"],
        [
            Row(f"{loss}, noise {r['signals.noise']:g}", [r.cell(f"signals.{k}") for k in keys])
            for loss, own in by_loss.items()
            for r in own
        ],
    )
    answers = [
        f"{loss}, as noise goes from {own[0]['signals.noise']:g} to {own[-1]['signals.noise']:g}: "
        + "; ".join(
            f"{label.lower()} {own[0].cell(f'signals.{key}')} to {own[-1].cell(f'signals.{key}')}"
            for key, label in _SIGNALS.items()
        )
        + "."
        for loss, own in by_loss.items()
    ]
    first = next(iter(by_loss.values()))[0]
    note = f"{first.size} games of standard normal payoffs, with seeds {first['about.seeds']}."
    return Page("Payoffs seen with noise", answers, [note], [_by_noise(by_loss), table])


def _by_noise(by_loss: Mapping[str, list[Results]]) -> Plot:
    """The noises are evenly spaced, since a logarithmic axis has no place for the control at 0."""
    figure, axes = panels(3, 11, 3.8)
    for panel, (key, label) in zip(axes, _SIGNALS.items(), strict=True):
        for loss, own in by_loss.items():
            noises = [f"{r['signals.noise']:g}" for r in own]
            values = np.array([r[f"signals.{key}"] for r in own], float)
            style = "o-" if own[0]["about.config.loss.entropy"] else "s--"
            colour = _LOSSES[own[0]["about.config.loss.name"]][1]
            panel.plot(noises, values, style, color=colour, label=loss, markersize=4)
        panel.set(**({"yscale": "log"} if key == "mean" else {"ylim": (0, 1.03)}))
        finish(panel, "Deviation of the noise", label)
    share_legend(figure, axes)
    caption = (
        "Play is pure if one action has 95%. The first two panels use a signal equal to the game."
    )
    return Plot("noise", "Purification, selection and the loss's bias", caption, figure)
