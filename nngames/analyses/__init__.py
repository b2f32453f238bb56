"""The analyses of a report, one to a file, and what it takes to add another."""

from nngames.analyses.analysis import ANALYSES, Analysis, Context
from nngames.analyses.extensions import (
    against,
    own_games,
    rival_rules,
    rules_over_time,
    seed_distance,
    sequential,
    shapes,
    signals,
    stag_hunt,
)
from nngames.analyses.paper import (
    axioms,
    baseline,
    classics,
    dynamics,
    independence,
    nash,
    out_of_distribution,
    rationality,
    selection,
    torus,
)
from nngames.report.drawing import Plot
from nngames.report.results import Results
from nngames.report.table import Row, Table

__all__ = ["ANALYSES", "Analysis", "Context", "Plot", "Results", "Row", "Table"]

ANALYSES.update(
    signals=signals.ANALYSIS,
    against=against.ANALYSIS,
    nash=nash.ANALYSIS,
    own_games=own_games.ANALYSIS,
    sequential=sequential.ANALYSIS,
    shapes=shapes.ANALYSIS,
    rationality=rationality.ANALYSIS,
    selection=selection.ANALYSIS,
    rules=rival_rules.ANALYSIS,
    rules_over_time=rules_over_time.ANALYSIS,
    stag_hunt=stag_hunt.ANALYSIS,
    axioms=axioms.ANALYSIS,
    independence=independence.ANALYSIS,
    out_of_distribution=out_of_distribution.ANALYSIS,
    baseline=baseline.ANALYSIS,
    seed_distance=seed_distance.ANALYSIS,
    dynamics=dynamics.ANALYSIS,
    classics=classics.ANALYSIS,
    torus=torus.ANALYSIS,
)
