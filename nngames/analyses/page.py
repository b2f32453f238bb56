"""A report's page and its summary for a terminal, from every analysis that its numbers hold."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path

from nngames.analyses import budget
from nngames.analyses.analysis import ANALYSES, Analysis
from nngames.evaluation.statistics import Numbers
from nngames.evaluation.tested_games import describe
from nngames.messages.errors import InputError
from nngames.report import collapsed_seeds, paper, publishing
from nngames.report.collapsed_seeds import WITHOUT, Count
from nngames.report.drawing import Plot
from nngames.report.output import Page, write_page
from nngames.report.results import Results
from nngames.report.table import Row, Table, number, to_text
from nngames.system import digests, storage

OTHER_TESTS = "other_tests"  # In a report's numbers: earlier ones, by their test games.
Figures = dict[str, list[Plot]]  # By analysis.


def write_report(numbers: Numbers, folder: storage.PathLike, title: str = "") -> Path:
    """Writes `report.json`, a self-contained `report.html`, figures and LaTeX tables.

    Args:
        numbers: The result of `evaluate`.
        folder: Where to write. Only files that nngames wrote are replaced.
        title: Follows the games' shape in the page's heading.

    Returns:
        The path of the page.

    Raises:
        InputError: If `numbers` are not from `evaluate`, or the folder has a report of the user's
            own.
    """
    if not isinstance(numbers, dict) or "n_actions" not in numbers.get("about", {}):
        raise InputError("write_report takes what nngames.evaluate returns.")
    return write_with_figures(numbers, folder, title, {})


def draw(name: str, numbers: Numbers, about: Numbers) -> list[Plot]:
    """The finished figures of one of our analyses, which need no other analysis's numbers."""
    plots = ANALYSES[name].figures(Results({"about": about, name: numbers}))
    return [publishing.render(plot) for plot in plots]


def write_with_figures(
    numbers: Numbers, folder: storage.PathLike, title: str, drawn: Figures
) -> Path:
    """`write_report`, for which some analyses' figures are `drawn` already."""
    r = Results(numbers)
    without = _page(Results(r[WITHOUT]), title, {}) if r[WITHOUT] else None
    page = collapsed_seeds.beside(_page(r, title, drawn), without, {"": collapsed(r)})
    return write_page(page, numbers, storage.local_path(folder))


def collapsed(r: Results) -> Count:
    """How many of the seeds in a sweep's report have collapsed."""
    return Count(len(r["about.collapsed_seeds"] or ()), len(r["about.seeds"] or ()))


def _page(r: Results, title: str, drawn: Figures) -> Page:
    parts = blocks(r, drawn)
    leading = [part for part in parts if isinstance(part, Plot) and part.lead]
    first = sorted(leading, key=lambda plot: plot.lead)[-1:]
    return Page(
        f"Play in {r.size} games" + (f": {title}" if title else ""),
        findings(r),
        notes(r),
        [*first, *(part for part in parts if part not in first)],
        json.dumps(r["about.config"], indent=2) if r["about.config"] else "",
        # A user's analysis is unknown until their code is imported. Other tests stay too.
        is_partial=not r.numbers.keys() <= {*ANALYSES, "about", "intervals", WITHOUT},
    )


def blocks(r: Results, drawn: Figures | None = None) -> list[Table | Plot]:
    """A report's tables and figures, in the page's order."""
    ordered: list[Table | Plot] = list(budget.tables(r))
    for name, analysis in _present(r).items():
        ordered += _tables(r, name, analysis)
        for plot in (drawn or {}).get(name) or analysis.figures(r):
            names = [block.name for block in ordered]
            ordered.insert(names.index(plot.after) + 1 if plot.after in names else len(names), plot)
    return ordered


def summary(numbers: Numbers) -> str:
    """The findings, the main tables and the headline numbers."""
    r = Results(numbers)
    present = _present(r)
    tables = [*budget.tables(r), *(t for item in present.items() for t in _tables(r, *item))]
    columns = 4 if r["intervals"] else None  # With intervals, more overflow a terminal.
    shown = [
        dataclasses.replace(
            table,
            header=table.header[:columns],
            rows=[row._replace(cells=row.cells[:columns]) for row in table.rows],
        )
        for table in tables
        if table.in_terminal
    ]
    header = ["Ours", "Paper"] if r.published else ["Value"]
    headlines = [
        Row(label, [r.cell(path), r.published.get(path, "")][: len(header)])
        for analysis in present.values()
        for path, label in analysis.headlines.items()
        if r[path] is not None
    ]
    if headlines:
        shown.append(Table("headlines", "Other results", "", header, headlines))
    without = findings(Results(r[WITHOUT])) if r[WITHOUT] else []
    answers = collapsed_seeds.answers({"": collapsed(r)}, findings(r), without)
    parts = ["\n".join(answers), "\n".join(notes(r)), *map(to_text, shown)]
    return "\n\n".join(filter(None, parts))


def findings(r: Results) -> list[str]:
    """What a report says first, in plain words that are computed from its numbers."""
    step, steps, lines = r["about.step"], r["about.config.steps"], []
    if steps and step < steps:
        lines.append(
            f"Training is unfinished: these are the players at step {step:,} of {steps:,}."
        )
    if r["about.collapsed"]:
        lines.append("Warning: a network ignores the game. It has collapsed, or is yet to learn.")
    lines += (line for analysis in _present(r).values() for line in analysis.findings(r))
    return [*lines, *_against_paper(r)]


def notes(r: Results) -> list[str]:
    """What a reader must know about the method."""
    tested = describe(r.test_games, r["about.games"], r.size, r["about.trained_on"] or 0)
    lines = [f"Tested on {tested}."]
    if others := r[OTHER_TESTS]:
        names = ", ".join(map(digests.name_of, others))
        lines.append(f"report.json keeps the results on other games: {names}.")
    if seeds := r["about.seeds"]:
        listed = ", ".join(map(str, seeds))
        lines.append(f"Values are means over seeds {listed}, ± a 95% Student confidence interval.")
    kept = r["about.kept"] or {}
    for games in sorted(set(kept.values())):
        names = ", ".join(path for path in kept if kept[path] == games)
        lines.append(f"Not measured again, and kept from {games:,} games: {names}.")
    if source := r["about.config.init"]:
        lines.append(
            f"Training began from the players {source}. The steps, games and FLOPs here leave out "
            "their earlier training."
        )
    if size := r["about.population"]:
        lines.append(
            f"Each role has a population of {size}. Except in cross-play and in the learning "
            "curve's MaxReg, the results are those of the first member of each role."
        )
    if names := r["about.utilities"]:
        second = f", and the second player's is {names[1]}" if names[1] != names[0] else ""
        lines.append(
            f"The players' utility is {names[0]}{second}. Unless a result says that it is in "
            "utility, its regrets and equilibria are those of the material payoffs."
        )
    if r["about.config.loss.joint"]:
        lines.append(
            "These players were trained on a joint objective, with gradients through all "
            "strategies. They are an amortised solver, not a model of learning."
        )
    if r["about.config.network.name"] == "rounds":
        lines.append(
            "This network scores candidate strategies against the game in every round, which the "
            "paper's networks cannot do. It is a different, stronger model of a player."
        )
    if built_in := r["about.built_in"]:
        names = ", ".join(built_in).replace("best_reply_", "best-reply ").replace("_", " ")
        lines.append(f"Built into the network, and so not learned: {names}.")
    return lines + [note for analysis in _present(r).values() for note in analysis.notes(r)]


def _present(r: Results) -> dict[str, Analysis]:
    return {name: analysis for name, analysis in ANALYSES.items() if r.numbers.get(name)}


def _tables(r: Results, name: str, analysis: Analysis) -> list[Table]:
    """An analysis with no tables of its own gets one of all its single numbers."""
    if analysis.tables:
        return list(analysis.tables(r))
    rows = list(_single_numbers(r.numbers[name], r[f"intervals.{name}"] or {}, ""))
    return [Table(name, name.replace("_", " ").capitalize(), "", ["Value"], rows, in_terminal=True)]


def _single_numbers(numbers: Numbers, intervals: Numbers, prefix: str) -> Iterator[Row]:
    for key, value in numbers.items():
        if isinstance(value, dict):
            yield from _single_numbers(value, intervals.get(key) or {}, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield Row(prefix + key, [number(value, intervals.get(key))])


def _against_paper(r: Results) -> Iterator[str]:
    if r.experiment and r["nash"] and (published := r.published.get("nash.all.mean")):
        share = r.published.get("selection.risk_dominant")
        text = f"The paper reports a MaxReg of {published}"
        text += f" and {float(share):.0%} risk dominant" if share else ""
        if r.budget and r.budget.flops and not r["about.config.init"]:
            text += f", with {_compute(paper.budget(r.experiment).flops / r.budget.flops)}"
        yield text + "."


def _compute(ratio: float) -> str:
    rounded = float(f"{ratio:.2g}")
    return "the same compute" if rounded == 1 else f"{rounded:,.10g} times the compute"
