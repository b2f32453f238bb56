"""How far apart the players of different seeds are."""

from collections.abc import Iterator

from nngames.analyses.analysis import BOTH_KINDS, Analysis
from nngames.evaluation.seeds import seed_distance
from nngames.report.results import Results, mean_and_deviation, path_table
from nngames.report.table import Table


def _tables(r: Results) -> Iterator[Table]:
    of = "profiles" if r.shape else "outcomes"
    caption = f"The total variation between two seeds' {of}, averaged over all pairs of seeds."
    rows = mean_and_deviation("distance", "seed_distance")
    yield path_table(r, "seed_distance", "Distance between seeds", caption, rows, r.groups)


ANALYSIS = Analysis(
    measure=lambda _, context: seed_distance(context.seeds, context.games),
    obstacle=lambda context: (
        "" if context.seeds[1:] else "a sweep's report adds it, over all seeds"
    ),
    unasked=lambda _: True,
    tables=_tables,
    headlines={"seed_distance.all.mean": "Distance between seeds"},
    kinds=BOTH_KINDS,
)
