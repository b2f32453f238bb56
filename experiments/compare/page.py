"""The page, the table and the figures of a comparison."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from experiments.cli import studies
from experiments.compare.study import MEASURES, compare
from nngames.evaluation.statistics import Numbers
from nngames.report.by_setting import Point, by_setting
from nngames.report.drawing import Plot, finish, line_style, literal, panels, share_legend
from nngames.report.output import Page
from nngames.report.table import Row, Table, number, to_csv
from nngames.runs.reporting import Request


def write_comparison(
    folders: Sequence[Path],
    workdir: Path,
    request: Request,
    measures: Sequence[str] = (),
    unstarted: Sequence[Path] = (),
) -> None:
    numbers = compare(folders, request, measures)
    numbers["about"]["left_out"] |= {str(run): "It failed to start." for run in unstarted}
    studies.show(comparison_page(numbers), numbers, workdir)


def comparison_page(numbers: Numbers) -> Page:
    about, settings = numbers["about"], numbers["settings"]
    fields, paths = about["fields"], about["measures"]
    answers = [f"The runs differ in {', '.join(fields) or 'nothing but their seed'}."]
    answers += [f"Tested on {games}." for games in about["tested_on"]]
    answers += [f"Warning: left out {run}. {why}" for run, why in about["left_out"].items()]
    if seen := about["trained_on_them"]:
        answers.append(f"Warning: most of the test games were used to train {', '.join(seen)}.")
    table = Table(
        "comparison",
        f"Results by {', '.join(fields)}" if fields else "Results",
        "Means over seeds, with 95% Student intervals where there are several. Regrets are shares "
        "of the range of payoffs.",
        ["Seeds", *map(_label, paths)],
        [
            Row(
                ", ".join(map(_text, setting["fields"].values())) or "All runs",
                [number(len(setting["seeds"]))]
                + [number(m["mean"], m["half_width"]) for m in setting["measures"].values()],
            )
            for setting in settings
        ],
    )
    blocks: list[Table | Plot] = [table, _curves(settings)]
    blocks += (_by_field(field, settings, paths) for field in fields if paths)
    sheet = to_csv(_sheet(fields, paths, settings))
    return Page("A comparison of runs", answers, [], blocks, sheets={"comparison.csv": sheet})


def _sheet(fields: list[str], paths: list[str], settings: list[Numbers]) -> Iterator[list[Any]]:
    names = [MEASURES[path][0] if path in MEASURES else path for path in paths]
    yield [*fields, "seeds", *(name + end for name in names for end in ("", "_half_width"))]
    for setting in settings:
        results = (m[key] for m in setting["measures"].values() for key in ("mean", "half_width"))
        yield [*setting["fields"].values(), len(setting["seeds"]), *results]


def _label(path: str) -> str:
    return MEASURES[path][1] if path in MEASURES else path


def _text(value: Any) -> str:
    return "none" if value in (None, "") else str(value)


def _name(fields: Numbers) -> str:
    return ", ".join(f"{name}={_text(value)}" for name, value in fields.items()) or "All runs"


def _curves(settings: list[Numbers]) -> Plot:
    figure, (axes,) = panels(1, 6.4, 3.6 + 0.2 * len(settings))
    for index, setting in enumerate(settings):
        steps, seeds = setting["curves"]["step"], np.maximum(setting["curves"]["seeds"], 1e-9)
        name, style = literal(_name(setting["fields"])), line_style(index)
        axes.plot(steps, seeds.mean(0), label=name, **style)
        if len(seeds) > 1:
            band = {"color": style["color"], "alpha": 0.2, "linewidth": 0}
            axes.fill_between(steps, seeds.min(0), seeds.max(0), label=f"_{name}, range", **band)
    if any(setting["curves"]["step"] for setting in settings):
        axes.set(xscale="log", yscale="log")
    finish(axes, "Step", "Mean MaxReg")
    share_legend(figure, [axes], columns=1)
    caption = (
        "Means over seeds, in a band from the lowest seed to the highest. Unlike the final "
        "results, each curve is measured in its run's own held-out games, against its opponents."
    )
    return Plot("learning_curves", "Learning curves", caption, figure)


def _by_field(field: str, settings: list[Numbers], paths: list[str]) -> Plot:
    """A panel for each measure, and a line for each value of the other fields."""
    lines: dict[str, list[Point]] = {}
    for setting in settings:
        others = dict(setting["fields"])
        value = others.pop(field)
        measures = [(m["mean"], m["half_width"]) for m in setting["measures"].values()]
        point = Point(value if type(value) in (int, float) else _text(value), measures)
        lines.setdefault(_name(others), []).append(point)
    figure = by_setting(field, list(map(_axis_label, paths)), lines)
    caption = "After training, with 95% Student intervals over seeds."
    return Plot(f"by_{field.replace('.', '_')}", f"Results by {field}", caption, figure)


def _axis_label(path: str) -> str:
    is_regret = path in MEASURES and MEASURES[path][0].startswith("max_regret_")
    return f"MaxReg, {_label(path).lower()}" if is_regret else _label(path)
