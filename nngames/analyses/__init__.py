"""The analyses of a report, one to a file, and what it takes to add another.

Each file in `paper` and `extensions` defines an `ANALYSIS`, which is entered under the file's name.
"""

import importlib
import pkgutil

from nngames.analyses import extensions, paper
from nngames.analyses.analysis import ANALYSES, Analysis, Context
from nngames.report.drawing import Plot
from nngames.report.quantities import Quantity
from nngames.report.results import Results
from nngames.report.table import Row, Table

__all__ = ["ANALYSES", "Analysis", "Context", "Plot", "Quantity", "Results", "Row", "Table"]

# The order of a report's page. An analysis that is not listed comes last.
_ORDER = """
    signals against utility nash cross_play own_games sequential shapes rationality selection rules
    rules_over_time stag_hunt axioms independence out_of_distribution baseline seed_distance
    dynamics classics torus
"""


def _built_in() -> dict[str, Analysis]:
    found = {
        file.name: importlib.import_module(f"{package.__name__}.{file.name}").ANALYSIS
        for package in (paper, extensions)
        for file in pkgutil.iter_modules(package.__path__)
    }
    return {name: found[name] for name in (*_ORDER.split(), *found)}


ANALYSES.update(_built_in())
