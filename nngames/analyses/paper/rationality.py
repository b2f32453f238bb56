"""The probability that players put on actions which no rational player takes."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, if_small
from nngames.evaluation.paper.rationality import rational_play
from nngames.report.quantities import PROBABILITY, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table


def _tables(r: Results) -> Iterator[Table]:
    yield path_table(
        r,
        "rationality",
        "Rationality",
        "The probability that a player puts on each kind of action, where it has one. "
        "Dominance is strict, and by mixed strategies too.",
        {
            "Dominated": "rationality.dominated.{}",
            "Dominated by more than 0.1": "rationality.clearly_dominated.{}",
            "Not rationalizable": "rationality.not_rationalizable.{}",
            "The same, in dominance-solvable games": "rationality.not_rationalizable_solvable.{}",
        },
        {"count": "Cases", "mean": "Mean", "std": "Deviation"},
    )


ANALYSIS = Analysis(
    measure=lambda concept, context: rational_play(concept, context.games),
    unasked=if_small,
    tables=_tables,
    headlines={"rationality.dominated.mean": "Mass on dominated actions"},
    quantities={
        "*": Quantity("Weight on {} actions", PROBABILITY),
        "not_rationalizable": Quantity(
            "Weight on actions that are not rationalizable", PROBABILITY
        ),
        "not_rationalizable_solvable": Quantity(
            "Weight on eliminated actions in dominance-solvable games", PROBABILITY
        ),
    },
)
