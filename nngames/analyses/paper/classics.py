"""Play in the named games, such as the prisoner's dilemma."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis
from nngames.evaluation.paper.canonical_games import classics
from nngames.games.shapes import is_square
from nngames.games.single.classics import CLASSICS
from nngames.report import paper
from nngames.report.quantities import OF_RANGE, PROBABILITY, Quantity
from nngames.report.results import Results
from nngames.report.table import DASH, Row, Table


def _tables(r: Results) -> Iterator[Table]:
    def strategies(name: str, *keys: str) -> str:
        profile = [r[f"classics.{name}.{key}"] for key in keys]
        return (
            " / ".join(" ".join(f"{p:.2f}" for p in s) for s in profile) if all(profile) else DASH
        )

    rows = []
    for name in r["classics"]:
        cells = [strategies(name, "row", "col"), strategies(name, "traced_row", "traced_col")]
        rows.append(Row(CLASSICS[name].title, [*cells, r.cell(f"classics.{name}.max_regret")]))
        if name == "matching_pennies" and r.experiment == "baseline_2x2":
            rows.append(Row("paper", [paper.MATCHING_PENNIES, "", ""], from_paper=True))
    yield Table(
        "classics",
        "Classic games",
        "Row's and column's strategies, on normalised payoffs. Where symmetry ties two equilibria, "
        "tracing picks by the order of actions, and players that ignore order cannot coordinate.",
        ["Play", "Traced equilibrium", "MaxReg"],
        rows,
    )


ANALYSIS = Analysis(
    measure=lambda concept, context: classics(concept, context.shape[0]),
    obstacle=lambda context: "" if is_square(context.shape) else "it needs square two-player games",
    tables=_tables,
    quantities={
        "*.max_regret": Quantity("MaxReg in {}", OF_RANGE),
        "*": Quantity("Play in {}", PROBABILITY),
        "stag_hunt.row.0": Quantity("Row hunts the stag", PROBABILITY),
        "stag_hunt.col.0": Quantity("Column hunts the stag", PROBABILITY),
    },
)
