"""The page and the tables of a comparison."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from experiments.cli import studies
from experiments.compare import figures
from experiments.compare.figures import collapsed, seeds_of, with_and_without
from experiments.compare.measures import MEASURES, OF_THE_GAMES
from experiments.compare.names import PLAYERS, Names, shown_fields
from experiments.compare.study import compare
from nngames.evaluation.statistics import Numbers
from nngames.report import collapsed_seeds
from nngames.report.collapsed_seeds import WITHOUT
from nngames.report.drawing import Plot
from nngames.report.output import Page
from nngames.report.quantities import COUNT, Quantity, interval
from nngames.report.table import Row, Table, number, to_csv
from nngames.runs.reporting import Request


def write_comparison(
    sources: Sequence[Path],
    workdir: Path,
    request: Request,
    measures: Sequence[str] = (),
    unstarted: Sequence[Path] = (),
    is_default: bool = False,
    renames: Sequence[str] = (),
) -> None:
    numbers = compare(sources, request, measures, renames)
    about, settings = numbers["about"], numbers["settings"]
    about["left_out"] |= {str(run): "It failed to start." for run in unstarted}
    runs = [*about["left_out"], *(run for setting in settings for run in setting["runs"])]
    question = [
        sorted(map(studies.identity, runs)),
        [setting["fields"] for setting in settings],
        [about["measures"], about["tested_on"], request.options.priors],
        studies.identity(str(request.options.test_games) or "own"),
    ]
    studies.show(comparison_page(numbers), numbers, workdir, is_default, question)


def comparison_page(numbers: Numbers) -> Page:
    about, settings = numbers["about"], numbers["settings"]
    fields, paths, names = about["fields"], about["measures"], Names(about["renamed"])
    differing = ", ".join(field for field in fields if field != PLAYERS)
    answers = ["Each weights file is a setting of its own."] * (PLAYERS in fields)
    if differing or not answers:
        answers.append(f"The runs differ in {differing or 'nothing but their seed'}.")
    answers += [f"Tested on {games}." for games in about["tested_on"]]
    answers += [f"Warning: left out {run}. {why}" for run, why in about["left_out"].items()]
    counts = {names.setting(shown_fields(s)) if fields else "": collapsed(s) for s in settings}
    answers = collapsed_seeds.answers(counts, answers, [])
    marks = bool(collapsed_seeds.listed(counts))
    drawn = [path for path in paths if path != OF_THE_GAMES] or paths
    blocks: list[Table | Plot] = [_table(numbers, names, marks)]
    blocks += (figures.by_field(field, numbers, drawn, names) for field in fields if paths)
    blocks += figures.curves(settings, names)
    sheet = to_csv(_sheet(numbers, names, marks))
    return Page("A comparison of runs", answers, [], blocks, sheets={"comparison.csv": sheet})


def _table(numbers: Numbers, names: Names, marks: bool) -> Table:
    about, settings = numbers["about"], numbers["settings"]
    quantities = list(map(names.measure, about["measures"]))
    by_unit: dict[str, list[str]] = {}
    for name, unit in quantities:
        if unit not in ("", COUNT):
            by_unit.setdefault(unit, []).append(f"“{name}”")
    sentences = [
        f"Tested on {' and on '.join(about['tested_on'])}.",
        f"Means over {seeds_of(settings)}, with 95% Student intervals where there are several.",
        *(f"Unit of {', '.join(listed)}: {unit}." for unit, listed in by_unit.items()),
        *["A seed has collapsed if a network ignores the game."] * marks,
    ]
    fields = ", ".join(map(names.in_sentence, about["fields"]))
    header = ["Seeds", *["Collapsed"] * marks, *(quantity.name for quantity in quantities)]
    rows = []
    for setting, ending, part in with_and_without(settings):
        label = ", ".join(map(names.value, shown_fields(setting).values())) or "All runs"
        counts = [len(part["seeds"]), *[collapsed(part).collapsed] * marks]
        cells = [*map(number, counts), *map(_cell, part["measures"].values(), quantities)]
        rows.append(Row(label + ending, cells))
    title = f"Results by {fields}" if fields else "Results"
    return Table("comparison", title, " ".join(sentences), header, rows)


def _ends(measure: Numbers, quantity: Quantity) -> tuple[float | None, float | None]:
    if measure["half_width"] is None:
        return None, None
    return interval(measure["mean"], measure["half_width"], quantity.is_share)


def _cell(measure: Numbers, quantity: Quantity) -> str:
    """An interval that is cut off at 0 or 1 is shown by its ends."""
    mean, half_width = measure["mean"], measure["half_width"]
    if half_width:
        cut, whole = _ends(measure, quantity), interval(mean, half_width, False)
        if not np.allclose(np.array(cut, float), whole, rtol=0, atol=5e-5):
            return f"{number(mean)} ({' to '.join(map(number, cut))})"
    return number(mean, half_width)


def _sheet(numbers: Numbers, names: Names, marks: bool) -> Iterator[list[Any]]:
    """Its headings are for programs, and so are never renamed."""
    fields, paths = numbers["about"]["fields"], numbers["about"]["measures"]

    def results(part: Numbers | None) -> Iterator[Any]:
        for path in paths:
            measure = part["measures"][path] if part else {"mean": None, "half_width": None}
            yield from (
                measure["mean"],
                measure["half_width"],
                *_ends(measure, names.measure(path)),
            )

    def headings(ending: str) -> list[str]:
        parts = "", "_half_width", "_low", "_high"
        return [MEASURES.get(path, path) + ending + part for path in paths for part in parts]

    yield [*fields, "seeds", *headings(""), *["collapsed", *headings(f"_{WITHOUT}")] * marks]
    for setting in numbers["settings"]:
        count = collapsed(setting)
        others = [count.collapsed, *results(setting.get(WITHOUT) if count.collapsed else setting)]
        yield [*setting["fields"].values(), count.seeds, *results(setting), *others * marks]
