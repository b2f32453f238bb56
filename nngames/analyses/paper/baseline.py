"""The paper's DistBaseline: the distance from other players of the same shape."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, Context
from nngames.evaluation.paper.generalisation import distance_between, outside
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.games.sampling import HALF_SPACES
from nngames.report.quantities import DISTANCE, Quantity
from nngames.report.results import GROUPS, Results, mean_and_deviation, path_table
from nngames.report.table import Table


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    assert context.baseline is not None
    numbers = {"distance": distance_between(concept, context.baseline, context.games)}
    if context.sampler in HALF_SPACES:
        excluded = outside(context.sampler, context.games)
        numbers["complement"] = distance_between(concept, context.baseline, excluded)
    return numbers


def _tables(r: Results) -> Iterator[Table]:
    rows = mean_and_deviation("DistBaseline", "baseline.distance")
    if r["baseline.complement"]:
        rows |= mean_and_deviation("it outside the subspace", "baseline.complement")
    other = r["baseline.name"] or "the baseline"
    caption = f"The total variation between these players' profile and that of {other}."
    yield path_table(r, "baseline", "Distance from the baseline", caption, rows, GROUPS)


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=lambda context: "it needs a baseline" if context.baseline is None else "",
    unasked=lambda _: True,
    is_outdated=lambda *_: True,  # The baseline may have changed.
    tables=_tables,
    headlines={"baseline.distance.all.mean": "DistBaseline"},
    quantities={
        "distance": Quantity("Distance from the baseline", DISTANCE),
        "complement": Quantity("Distance from the baseline outside the subspace", DISTANCE),
    },
)
