"""The paper's axiom of independence, which compares players of two sizes."""

from collections.abc import Mapping

from nngames.analyses.analysis import Analysis, Context
from nngames.analyses.paper import axioms
from nngames.evaluation.paper.axioms import independence
from nngames.evaluation.playing import fresh_games
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.report.quantities import DISTANCE, Quantity


def independence_of_sizes(by_size: Mapping[int, SolutionConcept], count: int) -> Numbers:
    """The axiom of independence for two concepts, keyed by the size of their games."""
    (n_small, small), (n_large, large) = sorted(by_size.items())
    numbers = independence(large, small, fresh_games(count, n_large), n_small)
    return {"sizes": f"{n_small}×{n_small} and {n_large}×{n_large}", **numbers}


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    assert context.other_size
    by_size: dict[int, SolutionConcept] = {
        context.shape[0]: concept,
        context.other_size.n_actions: context.other_size,
    }
    return independence_of_sizes(by_size, context.count)


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=lambda context: "" if context.other_size else "it needs the players of other_size",
    unasked=lambda _: True,
    is_outdated=lambda *_: True,  # The other players may have changed.
    tables=lambda r: () if r["axioms"] else axioms.tables(r),  # It is a row of those tables.
    headlines={"independence.all.mean": "Distance from independence"},
    quantities={"": Quantity("Distance from independence", DISTANCE)},
)
