"""Play in games of many shapes, beside methods that learn nothing."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, Context
from nngames.evaluation.extensions.shapes import default_shapes, regret_by_shape
from nngames.evaluation.options import Options
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.games.shapes import as_shape
from nngames.players.architectures import architecture
from nngames.report.results import Results
from nngames.report.table import Row, Table


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    players, shapes = context.players, list(map(as_shape, context.options.shapes))
    if players and not shapes:
        shapes = default_shapes(players)
    return regret_by_shape(concept, shapes, context.count, players)


def _obstacle(context: Context) -> str:
    any_shape = context.network and architecture(context.network).plays_any_shape
    if any_shape or context.options.shapes:
        return ""
    return "it needs players of any shape, or a function and a list of shapes"


def _is_outdated(stored: Numbers, options: Options) -> bool:
    compared = (shape.get("same_rounds") for shape in stored.values())
    return bool(options.shapes) or any(old and "alternating" not in old for old in compared)


def _tables(r: Results) -> Iterator[Table]:
    def rows(*paths: str) -> list[Row]:
        return [
            Row(
                name.replace("x", "×") + (" (unseen)" if measured["seen"] is False else ""),
                [r.cell(f"shapes.{name}.{path}") for path in paths],
            )
            for name, measured in r["shapes"].items()
        ]

    yield Table(
        "shapes",
        "Play in each shape",
        "Mean MaxReg, and how often the closest of several equilibria is risk dominant. Unseen "
        "shapes were not in training.",
        ["Games", "MaxReg", "0 pure", "Uniform play", "Risk dominant"],
        rows("all.count", "all.mean", "no_pure.mean", "benchmark", "risk_dominant"),
        in_terminal=True,
    )
    if any("alternating" in measured.get("same_rounds", ()) for measured in r["shapes"].values()):
        methods = ("regret_matching", "fictitious_play")
        yield Table(
            "without_learning",
            "Against methods that learn nothing",
            "Mean MaxReg of alternating, predictive regret matching⁺ (RM), and of smoothed "
            "fictitious play (FP) tuned for each shape on other games. They get the network's "
            "rounds, and then a round for each candidate that it scores. Against a solver that "
            "keeps its best profile, so does FP.",
            ["Network", "RM", "FP", "RM, longer", "FP, longer"],
            rows("all.mean", *(f"same_{k}.{m}" for k in ("rounds", "scorings") for m in methods)),
        )


def _findings(r: Results) -> Iterator[str]:
    if unseen := [shape["all"]["mean"] for shape in r["shapes"].values() if shape["seen"] is False]:
        yield (
            f"In {len(unseen)} shapes not seen in training, mean MaxReg is {min(unseen):.4f} to "
            f"{max(unseen):.4f}."
        )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=_obstacle,
    is_outdated=_is_outdated,
    tables=_tables,
    findings=_findings,
)
