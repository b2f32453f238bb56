"""The figures of a comparison: its results by each field, and its curves."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from experiments.compare.names import PLAYERS, Names, as_text, shown_fields
from nngames.evaluation.statistics import Numbers
from nngames.report.by_setting import LEGEND_WIDTH, Point, axis_label, by_setting
from nngames.report.collapsed_seeds import WITHOUT, Count
from nngames.report.drawing import Plot, finish, line_style, panel_grid, share_legend, wrapped
from nngames.report.quantities import OF_RANGE, Quantity

_WITHOUT = ", without collapsed seeds"


def collapsed(setting: Numbers) -> Count:
    return Count(len(setting.get("collapsed_seeds", ())), len(setting["seeds"]))


def with_and_without(settings: list[Numbers]) -> Iterator[tuple[Numbers, str, Numbers]]:
    """Each setting, an ending for its name, and its results: all, and without collapsed seeds."""
    for setting in settings:
        yield setting, "", setting
        if WITHOUT in setting:
            yield setting, _WITHOUT, setting[WITHOUT]


def seeds_of(settings: list[Numbers]) -> str:
    """As in "5 seeds for each setting"."""
    least, most = (pick(len(setting["seeds"]) for setting in settings) for pick in (min, max))
    count = f"{least} to {most}" if least < most else most
    return f"{count} seed{'s' * (most > 1)}" + " for each setting" * (len(settings) > 1)


def curves(settings: list[Numbers], names: Names) -> Iterator[Plot]:
    """The learning curves, and those of the runs' `metrics`."""
    if not (settings := [setting for setting in settings if setting["curves"]["step"]]):
        return
    caption = (
        f"Means over {seeds_of(settings)}, in a band from the lowest seed to the highest. Each "
        "curve is measured in its run's own validation games, and not in the test games."
    )
    regret = {Quantity("Mean MaxReg", OF_RANGE): lambda part: np.maximum(part["seeds"], 1e-9)}
    figure = _over_steps(settings, names, regret)
    figure.axes[0].set(yscale="log")
    own = " MaxReg is in the players' own utility, and against any fixed opponents."
    yield Plot("learning_curves", "Learning curves", caption + own, figure)
    if metrics := [name for setting in settings for name in setting["curves"]["metrics"]]:
        panels = {names.metric(k): lambda part, k=k: part["metrics"].get(k) for k in metrics}
        figure = _over_steps(settings, names, panels)
        yield Plot("metrics", "Metrics during training", caption, figure)


def _over_steps(
    settings: list[Numbers], names: Names, panels: dict[Quantity, Callable[..., Any]]
) -> Any:
    """Each panel's function gives a setting's values `[seeds, steps]`, from its curves."""
    lines = []
    for setting, ending, part in with_and_without(settings):
        ending = f", {count} seeds collapsed" if (count := collapsed(part)).collapsed else ending
        label = wrapped(names.setting(shown_fields(setting)) + ending, LEGEND_WIDTH)
        lines.append((label, part["curves"]))
    figure, shown = panel_grid(len(panels), [label for label, _ in lines])
    for axes, (quantity, values_of) in zip(shown, panels.items(), strict=True):
        for index, (label, part) in enumerate(lines):
            steps, style, values = part["step"], line_style(index), values_of(part)
            seeds = np.array([[None] * len(steps)] if values is None else values, float)
            axes.semilogx(steps, seeds.mean(0), label=label, **style)
            if len(seeds) > 1:
                band = {"color": style["color"], "alpha": 0.2, "linewidth": 0}
                axes.fill_between(
                    steps, seeds.min(0), seeds.max(0), label=f"_{label}, range", **band
                )
        finish(axes, "Step", axis_label(quantity))
    share_legend(figure, shown, columns=1)
    return figure


def by_field(field: str, numbers: Numbers, paths: Sequence[str], names: Names) -> Plot:
    """A panel for each measure, and a line for each value of the other fields."""
    settings = [s for s in numbers["settings"] if field == PLAYERS or field in shown_fields(s)]
    axis, place = _axis(field, numbers["about"]["scales"].get(field), settings, names)
    lines: dict[str, list[Point]] = {}
    for setting, ending, part in with_and_without(settings):
        others, count = dict(shown_fields(setting)), collapsed(part)
        if field == PLAYERS:  # This figure has every setting, on one line.
            others = {PLAYERS: ", ".join(map(names.value, others.values()))}
        value, measures = others.pop(field), [part["measures"][path] for path in paths]
        point = Point(
            place(value),
            [(measure["mean"], measure["half_width"]) for measure in measures],
            f"{count}\ncollapsed" if count.collapsed else "",
            [measure["seeds"] for measure in measures],
        )
        lines.setdefault(names.setting(others) + ending, []).append(point)
    figure = by_setting(axis, list(map(names.measure, paths)), lines)
    twins: dict[str, Any] = {}
    for path, axes in zip(paths, figure.axes, strict=True):
        if (first := twins.setdefault(re.sub("partners|strangers", "", path), axes)) is not axes:
            axes.sharey(first)  # So that the two can be compared by eye.
            axes.autoscale(axis="y")
    caption = (
        f"Tested on {' and on '.join(numbers['about']['tested_on'])}, with {seeds_of(settings)}. "
        "Each dot is one seed. A dash marks their mean, and a bar its 95% Student interval."
    )
    name, title = f"by_{field.replace('.', '_')}", f"Results by {names.in_sentence(field)}"
    return Plot(name, title, caption, figure, columns=1 + (len(paths) > 3))


def _axis(
    field: str, scale: Numbers | None, settings: list[Numbers], names: Names
) -> tuple[str, Callable[[Any], float | str]]:
    """The axis's label, and a value's place on it: a number if all have their own, or a name."""
    values = list(dict.fromkeys(setting["fields"][field] for setting in settings))
    if not any(as_text(value) in names.renamed for value in values):
        if all(type(value) in (int, float) for value in values):
            return names.field(field), lambda value: value
        places = [scale["numbers"].get(value) for value in values] if scale else [None]
        if scale and None not in places and len(set(places)) == len(places):
            return names.field(field, scale["name"]), scale["numbers"].get
    return names.field(field), names.value
