"""The page, the table and the figures of a comparison."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from experiments.cli import studies
from experiments.compare.study import MEASURES, PLAYERS, compare
from nngames.evaluation.statistics import Numbers
from nngames.report import collapsed_seeds
from nngames.report.by_setting import Point, by_setting
from nngames.report.collapsed_seeds import WITHOUT, Count
from nngames.report.drawing import Plot, finish, line_style, literal, panels, share_legend
from nngames.report.output import Page
from nngames.report.table import Row, Table, number, to_csv
from nngames.runs.reporting import Request

_WITHOUT = ", without collapsed seeds"


def write_comparison(
    sources: Sequence[Path],
    workdir: Path,
    request: Request,
    measures: Sequence[str] = (),
    unstarted: Sequence[Path] = (),
    is_default: bool = False,
) -> None:
    numbers = compare(sources, request, measures)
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
    fields, paths = about["fields"], about["measures"]
    differing = ", ".join(field for field in fields if field != PLAYERS)
    answers = ["Each weights file is a setting of its own."] * (PLAYERS in fields)
    if differing or not answers:
        answers.append(f"The runs differ in {differing or 'nothing but their seed'}.")
    answers += [f"Tested on {games}." for games in about["tested_on"]]
    answers += [f"Warning: left out {run}. {why}" for run, why in about["left_out"].items()]
    counts = {_name(_shown(s)) if fields else "": _collapsed(s) for s in settings}
    answers = collapsed_seeds.answers(counts, answers, [])
    marks = bool(collapsed_seeds.listed(counts))
    table = Table(
        "comparison",
        f"Results by {', '.join(fields)}" if fields else "Results",
        "Means over seeds, with 95% Student intervals where there are several. Regrets are shares "
        "of the range of payoffs." + " A seed has collapsed if a network ignores the game." * marks,
        ["Seeds", *["Collapsed"] * marks, *map(_label, paths)],
        [
            Row(
                (", ".join(map(_text, _shown(setting).values())) or "All runs") + ending,
                [number(len(part["seeds"])), *[number(_collapsed(part).collapsed)] * marks]
                + [number(m["mean"], m["half_width"]) for m in part["measures"].values()],
            )
            for setting, ending, part in _with_and_without(settings)
        ],
    )
    with_curves = [setting for setting in settings if setting["curves"]["step"]]
    blocks: list[Table | Plot] = [table, _curves(with_curves)] if with_curves else [table]
    blocks += (_by_field(field, settings, paths) for field in fields if paths)
    sheet = to_csv(_sheet(fields, paths, settings, marks))
    return Page("A comparison of runs", answers, [], blocks, sheets={"comparison.csv": sheet})


def _shown(setting: Numbers) -> Numbers:
    """The fields that name a setting. A weights file has only its own name."""
    own = {field: value for field, value in setting["fields"].items() if field != PLAYERS}
    source = {field: value for field, value in setting["fields"].items() if field == PLAYERS}
    return source if setting["is_file"] else own or source


def _collapsed(setting: Numbers) -> Count:
    return Count(len(setting.get("collapsed_seeds", ())), len(setting["seeds"]))


def _with_and_without(settings: list[Numbers]) -> Iterator[tuple[Numbers, str, Numbers]]:
    """Each setting, an ending for its name, and its results: all, and without collapsed seeds."""
    for setting in settings:
        yield setting, "", setting
        if WITHOUT in setting:
            yield setting, _WITHOUT, setting[WITHOUT]


def _sheet(
    fields: list[str], paths: list[str], settings: list[Numbers], marks: bool
) -> Iterator[list[Any]]:
    def results(part: Numbers | None) -> list[Any]:
        keys = itertools.product(paths, ("mean", "half_width"))
        return [part["measures"][path][key] if part else None for path, key in keys]

    def headings(ending: str) -> list[str]:
        names = [MEASURES[path][0] if path in MEASURES else path for path in paths]
        return [name + ending + end for name in names for end in ("", "_half_width")]

    yield [*fields, "seeds", *headings(""), *["collapsed", *headings(f"_{WITHOUT}")] * marks]
    for setting in settings:
        collapsed, seeds = _collapsed(setting)
        others = [collapsed, *results(setting.get(WITHOUT) if collapsed else setting)]
        yield [*setting["fields"].values(), seeds, *results(setting), *others * marks]


def _label(path: str) -> str:
    return MEASURES[path][1] if path in MEASURES else path


def _text(value: Any) -> str:
    return "none" if value in (None, "") else str(value)


def _name(fields: Numbers) -> str:
    return ", ".join(f"{name}={_text(value)}" for name, value in fields.items()) or "All runs"


def _curves(settings: list[Numbers]) -> Plot:
    lines = list(_with_and_without(settings))
    figure, (axes,) = panels(1, 6.4, 3.6 + 0.2 * len(lines))
    for index, (setting, ending, part) in enumerate(lines):
        steps, seeds = part["curves"]["step"], np.maximum(part["curves"]["seeds"], 1e-9)
        ending = f", {count} seeds collapsed" if (count := _collapsed(part)).collapsed else ending
        name, style = literal(_name(_shown(setting)) + ending), line_style(index)
        axes.plot(steps, seeds.mean(0), label=name, **style)
        if len(seeds) > 1:
            band = {"color": style["color"], "alpha": 0.2, "linewidth": 0}
            axes.fill_between(steps, seeds.min(0), seeds.max(0), label=f"_{name}, range", **band)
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
        others, count = dict(_shown(setting)), _collapsed(setting)
        if field == PLAYERS:  # This figure has every setting, on one line.
            others = {PLAYERS: ", ".join(map(_text, others.values()))}
        if field not in others:
            continue
        value = others.pop(field)
        value = value if type(value) in (int, float) else _text(value)
        note = f"{count}\ncollapsed" if count.collapsed else ""
        lines.setdefault(_name(others), []).append(Point(value, _measures(setting), note))
        if WITHOUT in setting:
            point = Point(value, _measures(setting[WITHOUT]))
            lines.setdefault(_name(others) + _WITHOUT, []).append(point)
    figure = by_setting(field, list(map(_axis_label, paths)), lines)
    caption = "After training, with 95% Student intervals over seeds."
    return Plot(f"by_{field.replace('.', '_')}", f"Results by {field}", caption, figure)


def _measures(part: Numbers) -> list[tuple[float | None, float | None]]:
    return [(measure["mean"], measure["half_width"]) for measure in part["measures"].values()]


def _axis_label(path: str) -> str:
    is_regret = path in MEASURES and MEASURES[path][0].startswith("max_regret_")
    return f"MaxReg, {_label(path).lower()}" if is_regret else _label(path)
