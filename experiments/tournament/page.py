"""The page of the `tournament` command."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.report.drawing import Plot, new_figure, tick_label
from nngames.report.output import Page
from nngames.report.table import DASH, Row, Table

_CLASSES = {
    "uniform": "Uniform games",
    "zero_sum": "Zero-sum games",
    "covariant:1": "Common-interest games",
    "symmetric": "Symmetric games",
}
_MEASURES = {
    "payoffs": (
        "Payoffs",
        "What the row's entrant earns against the column's, over both seats. Each player's payoffs "
        "have mean 0 and variance 1 in every game.",
    ),
    "advantages": ("Advantages", "The row's payoff less the column's, when the two meet."),
    "regrets": (
        "Regrets",
        "What the row's entrant loses by not best replying to the column's, over its range.",
    ),
    "regrets_several_pure": (
        "Regrets where several equilibria are pure",
        "Two entrants who pick different equilibria both have regret here.",
    ),
}


def tournament_page(numbers: Numbers) -> Page:
    about, results = numbers["about"], numbers["samplers"]
    answers = [f"Warning: Left out {name}. {why}" for name, why in about["left_out"].items()]
    answers += (_answer(_title(sampler), result) for sampler, result in results.items())
    notes = [
        f"Each pair met in the same {about['games']:,} fresh games of each class and shape "
        f"({', '.join(about['shapes'])}). Payoffs are expectations over both strategies, and "
        "intervals are 95% intervals over the games."
    ]
    blocks: list[Table | Plot] = [
        _heat_maps(results, "payoffs"),
        _ranking(results),
        _heat_maps(results, "regrets"),
    ]
    return Page("A tournament", answers, notes, [*blocks, *_tables(results)])


def _title(sampler: str) -> str:
    return _CLASSES.get(sampler, f"Games from {sampler}")


def _answer(title: str, result: Numbers) -> str:
    first = [name for name, place in result["ranking"].items() if place["rank"] == 1]
    if len(first) == len(result["ranking"]):
        return f"{title}: no entrant earns more than another when they meet."
    close = [
        name
        for name, place in result["ranking"].items()
        if name not in first and -place["nash_average"] <= (place["half_width"] or 0)
    ]
    ties = f" Too close to tell apart from that: {', '.join(close)}." if close else ""
    return f"{title}: Nash averaging ranks first {', '.join(first)}.{ties}"


def _cell(mean: float | None, half_width: float | None) -> str:
    if mean is None:
        return DASH
    return f"{round(mean, 3) + 0:.3f}" + (
        f" ± {half_width:.3f}" if round(half_width or 0, 3) else ""
    )


def _ranking(results: Numbers) -> Table:
    rankings = [result["ranking"] for result in results.values()]
    rows = [
        Row(name, [_cell(r[name]["nash_average"], r[name]["half_width"]) for r in rankings])
        for name in rankings[0]
    ]
    caption = (
        "Each entrant's advantage over the most even mixture of entrants that none of them beats. "
        "The best have 0, and copies of an entrant change nothing. It rewards earning more than "
        "the opponent, which is not the same as earning much."
    )
    return Table("ranking", "Nash averages", caption, list(map(_title, results)), rows)


def _tables(results: Numbers) -> Iterator[Table]:
    for number, (sampler, result) in enumerate(results.items(), 1):
        for key, (title, caption) in _MEASURES.items():
            table = result[key]
            rows = [Row(a, [_cell(**table[a][b]) for b in table]) for a in table]
            if any(cell != DASH for row in rows for cell in row.cells):
                heading = f"{_title(sampler)}: {title.lower()}"
                yield Table(f"{key}_{number}", heading, caption, list(table), rows)


def _heat_maps(results: Numbers, key: str) -> Plot:
    names, columns = list(next(iter(results.values()))[key]), min(len(results), 2)
    side, rows = 1.8 + 0.38 * len(names), -(-len(results) // columns)
    figure = new_figure((side + 1) * columns, side * rows)
    labels = list(map(tick_label, names))
    for place, (sampler, result) in enumerate(results.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        values = np.array([[result[key][a][b]["mean"] for b in names] for a in names])
        reach = max(float(np.abs(values).max()), 1e-3)
        colours: dict[str, Any] = (
            {"cmap": "RdBu", "vmin": -reach} if key == "payoffs" else {"cmap": "Oranges", "vmin": 0}
        )
        image = axes.imshow(values, vmax=reach, **colours)
        figure.colorbar(image, shrink=0.7, label=f"The entrant's mean {key.removesuffix('s')}")
        axes.set(xlabel="Opponent", ylabel="Entrant")
        for (i, j), value in np.ndenumerate(values):
            text = f"{round(value, 2) + 0:.2f}".replace("0.", ".")
            colour = "white" if abs(value) > 0.6 * reach else "black"
            axes.text(j, i, text, ha="center", va="center", color=colour, fontsize=8)
        ticks: dict[str, Any] = {
            "ticks": range(len(names)),
            "labels": labels,
            "parse_math": False,
            "fontsize": 9,
        }
        axes.set_yticks(**ticks)
        axes.set_xticks(**ticks, rotation=45, ha="right", rotation_mode="anchor")
        axes.set_title(_title(sampler), parse_math=False)
    title, caption = _MEASURES[key]
    return Plot(key, title, caption, figure, columns=2)
