"""Where three or more players give up the stag, beside three theories."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, Context
from nngames.evaluation.paper.canonical_games import stag_hunt
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.report.drawing import BLUE, COLOURS, Plot, finish, panels
from nngames.report.quantities import Quantity
from nngames.report.results import Results
from nngames.report.table import Row, Table

_THRESHOLDS = {
    "tracing": "Tracing",
    "global_game": "Global game",
    "deviation_losses": "Deviation losses",
}


def _is_a_hunt(context: Context) -> bool:
    return max(context.shape) == 2 == min(context.shape) and len(context.shape) > 2


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    return stag_hunt(concept, len(context.shape) if _is_a_hunt(context) else 3)


def _obstacle(context: Context) -> str:
    applies = _is_a_hunt(context) or (context.players and context.players.fits((2, 2, 2)))
    return "" if applies else "it needs three or more players with two actions each"


def _tables(r: Results) -> Iterator[Table]:
    yield Table(
        "stag_hunt",
        f"The stag hunt of {round(1 / r['stag_hunt.global_game'])} players",
        "Stag pays 1 if all hunt it. The payoff of the hare at which the players, and three "
        "theories, give up the stag.",
        ["Players", *_THRESHOLDS.values()],
        [Row("Threshold", [r.cell(f"stag_hunt.{key}") for key in ("switch", *_THRESHOLDS)])],
    )


def _figures(r: Results) -> Iterator[Plot]:
    if not r["stag_hunt.stag"]:
        return
    figure, (axes,) = panels(1, 6.4)
    axes.plot(r["stag_hunt.hare"], r["stag_hunt.stag"], color=BLUE, linewidth=2, label="Players")
    for (key, label), colour in zip(_THRESHOLDS.items(), COLOURS[1:], strict=False):
        axes.axvline(r[f"stag_hunt.{key}"], color=colour, linestyle="--", label=label)
    finish(axes, "Payoff of the hare", "Probability of stag")
    caption = "The mean over the players. Each theory selects the stag to the left of its line."
    yield Plot("stag_hunt_switch", "Where the players give up the stag", caption, figure)


def _findings(r: Results) -> Iterator[str]:
    if switch := r["stag_hunt.switch"]:
        yield f"In the stag hunt, the players give up the stag once the hare pays {switch:.2f}."


def _notes(r: Results) -> Iterator[str]:
    if r["about.config.network.input"] in ("canonical", "shortfalls", "unscaled"):
        yield (
            "This input sorts actions by mean payoff, and the order flips at tracing's threshold "
            "in the stag hunt. A switch just there says more about the input than about learning."
        )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=_obstacle,
    tables=_tables,
    figures=_figures,
    findings=_findings,
    notes=_notes,
    quantities={
        "*": Quantity("Hare's payoff at the {} threshold", "share of the stag's"),
        "switch": Quantity("Hare's payoff at which the stag is given up", "share of the stag's"),
    },
)
