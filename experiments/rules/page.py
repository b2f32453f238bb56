"""The page of the `rules` command, from the reports of two sweeps."""

import dataclasses
from collections.abc import Mapping

from nngames.analyses.extensions import rules
from nngames.analyses.extensions.rules import RULE_NAMES, ranked_rules, share_cell
from nngames.analyses.extensions.rules_over_time import draw_rules_over_time
from nngames.analyses.page import notes
from nngames.evaluation.statistics import Numbers
from nngames.report.drawing import Plot, new_figure
from nngames.report.output import Page
from nngames.report.results import Results
from nngames.report.table import Row, Table

_METHODS = {"paper": "The paper's method", "ours": "Our recipe"}


def rules_page(runs: Mapping[str, Numbers]) -> Page:
    reports = {name: Results(numbers) for name, numbers in runs.items()}
    first = next(iter(reports.values()))
    overall = Table(
        "rules",
        "Rival rules",
        "In games with several equilibria, how often a rule and the players are nearest the "
        "same one. The control is that share for players who mix uniformly.",
        [*(_METHODS[name] for name in reports), "Control"],
        [
            Row(
                label,
                [share_cell(r, f"rules.overall.{rule}") for r in reports.values()]
                + [first.cell(f"rules.overall.{rule}.control")],
            )
            for rule, label in RULE_NAMES.items()
        ]
        + [
            Row(
                "Mean MaxReg",
                [
                    *(r.cell("nash.all.mean") for r in reports.values()),
                    first.cell("nash.all.benchmark"),
                ],
            )
        ],
    )
    duels = [
        dataclasses.replace(
            table, name=f"{table.name}_{name}", title=f"{_METHODS[name]}: where two rules disagree"
        )
        for name, r in reports.items()
        for table in list(rules.tables(r))[1:]
    ]
    answers = [f"{_METHODS[name]}: {_best_rule(r)}" for name, r in reports.items()]
    figures = (
        [_over_time(reports)] if all(r["rules_over_time.step"] for r in reports.values()) else []
    )
    return Page(
        "Which rule do the networks follow?", answers, notes(first), [*figures, overall, *duels]
    )


def _best_rule(r: Results) -> str:
    best = list(ranked_rules(r).items())[:4]
    listed = ", ".join(f"{RULE_NAMES[name].lower()} {share:.1%}" for name, share in best)
    return f"{listed}." if best else "no test game has several equilibria."


def _over_time(reports: Mapping[str, Results]) -> Plot:
    figure = new_figure(11, 0.5 + 3.4 * len(reports))
    for row, (name, r) in zip(
        figure.subfigures(len(reports), 1, squeeze=False)[:, 0], reports.items(), strict=True
    ):
        row.suptitle(_METHODS[name])
        draw_rules_over_time(row.subplots(1, 3), r["rules_over_time"])
    caption = "Means over seeds. The first two columns use games with several equilibria."
    return Plot(
        "rules_over_time", "Which rule fits as training goes on", caption, figure, columns=2
    )
