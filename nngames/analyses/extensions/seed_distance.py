"""How far apart the players of different seeds are."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from nngames.analyses.analysis import BOTH_KINDS, Analysis
from nngames.evaluation.measures import measure_distance
from nngames.evaluation.playing import any_on_host, play
from nngames.evaluation.statistics import Numbers, describe_groups, pure_groups
from nngames.games.arrays import Games, SolutionConcept
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.regret import outcome
from nngames.report.results import Results, mean_and_deviation, path_table
from nngames.report.table import Table


def seed_distance(concepts: Sequence[SolutionConcept], games: Games | TreeBatch) -> Numbers:
    """The distance between two seeds' profiles, averaged in each game over all pairs of seeds.

    In trees it is that between their outcomes.
    """
    batch = any_on_host(games)
    profiles = [play(concept, batch) for concept in concepts]
    if isinstance(games, TreeBatch):
        profiles = [(np.asarray(outcome(games, profile)),) for profile in profiles]
    distances = [measure_distance(*pair) for pair in itertools.combinations(profiles, 2)]
    return describe_groups(np.mean(distances, 0), pure_groups(batch))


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
