"""The page of the `noise` command, from the reports of several sweeps."""

from collections.abc import Mapping

from nngames.analyses import ANALYSES, Quantity
from nngames.evaluation.statistics import Numbers
from nngames.report.by_setting import Point, by_setting
from nngames.report.drawing import Plot
from nngames.report.output import Page
from nngames.report.results import Results
from nngames.report.table import Row, Table

_LOSSES = {"linear_regret": "Linear regret", "squared_regret": "Squared regret"}
_SIGNALS = {
    "pure": "Pure play with no pure equilibrium",
    "risk_dominant": "Risk dominant",
    "mean": "Interim regret",
}


def noise_page(runs: Mapping[str, Numbers]) -> Page:
    by_loss: dict[str, list[Results]] = {}
    for r in map(Results, runs.values()):
        entropy = "with" if r["about.config.loss.entropy"] else "without"
        name = _LOSSES[r["about.config.loss.name"]]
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
            for loss, reports in by_loss.items()
            for r in reports
        ],
    )
    answers = [_change(loss, reports[0], reports[-1]) for loss, reports in by_loss.items()]
    first = next(iter(by_loss.values()))[0]
    note = f"{first.size} games of standard normal payoffs, with seeds {first['about.seeds']}."
    return Page("Payoffs seen with noise", answers, [note], [_by_noise(by_loss), table])


def _change(loss: str, first: Results, last: Results) -> str:
    changes = "; ".join(
        f"{label.lower()} {first.cell(f'signals.{key}')} to {last.cell(f'signals.{key}')}"
        for key, label in _SIGNALS.items()
    )
    noises = f"{first['signals.noise']:g} to {last['signals.noise']:g}"
    return f"{loss}, as noise goes from {noises}: {changes}."


def _by_noise(by_loss: Mapping[str, list[Results]]) -> Plot:
    def point(r: Results) -> Point:
        measures = [(r[f"signals.{key}"], r[f"intervals.signals.{key}"]) for key in _SIGNALS]
        return Point(r["signals.noise"], measures)

    lines = {loss: list(map(point, reports)) for loss, reports in by_loss.items()}
    units = {key: ANALYSES["signals"].quantity(f"signals.{key}").unit for key in _SIGNALS}
    quantities = [Quantity(name, units[key]) for key, name in _SIGNALS.items()]
    figure = by_setting("Standard deviation of the noise", quantities, lines)
    for panel, key in zip(figure.axes, _SIGNALS, strict=True):
        panel.set(**({"yscale": "log"} if key == "mean" else {"ylim": (-0.03, 1.03)}))
    caption = (
        "With 95% intervals over seeds, if there are several. Play is pure if one action has 95%. "
        "The first two panels use a signal equal to the game."
    )
    return Plot("noise", "Purification, selection and the loss's bias", caption, figure)
