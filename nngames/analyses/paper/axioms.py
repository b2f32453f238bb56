"""The paper's axioms of symmetry, equivariance, best-reply invariance and monotonicity."""

import math
from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, Context, if_small, needs_equilibria
from nngames.evaluation.paper import axioms
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.games.shapes import equal_action_counts, is_square
from nngames.players.architectures import architecture
from nngames.report import paper
from nngames.report.quantities import DISTANCE, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table

_FLOPS = 3e12  # About a minute on a laptop.
_FEWEST_GAMES = 2**10
_SPREAD = {"count": "Games", "mean": "Mean", "std": "Deviation", "p90": "90th", "p99": "99th"}
_LABELS = ("Symmetry", "Equivariance", "Best-reply invariance", "Monotonicity")


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    games = context.solvable_games[: context.options.axiom_games or _affordable_games(context)]
    tests = [axioms.equivariance, axioms.best_reply_invariance, axioms.monotonicity]
    if equal_action_counts(context.shape):  # Otherwise the players' roles cannot be swapped.
        tests.insert(0, axioms.symmetry)
    return {axiom.__name__: axiom(concept, games) for axiom in tests}


def _affordable_games(context: Context) -> int:
    """How many games the axioms can use: the first player plays each some 200 times."""
    if (players := context.players) is None:
        return context.count
    flops = architecture(players.network).strategy_cost(context.shape)
    affordable = _FLOPS / (flops * 3 * axioms.COPIES)
    return max(2 ** math.floor(math.log2(affordable)), _FEWEST_GAMES)


def tables(r: Results) -> Iterator[Table]:
    def noted(name: str, label: str) -> str:
        copies = r[f"axioms.{name}.copies"] or 1
        notes = [f"{copies} copies"] if copies > 1 else []
        if name in (r["about.built_in"] or []):
            notes.append("built in")
        return f"{label} ({', '.join(notes)})" if notes else label

    for group, games, source in [
        ("all", "all games", "text"),
        ("several", "games with several equilibria", "table"),
    ]:
        rows = {
            noted(name, label): f"axioms.{name}.{group}.{{}}"
            for name, label in zip(paper.AXIOMS, _LABELS, strict=True)
            if name != "symmetry" or len(set(r.shape)) == 1
        }
        sizes = r["independence.sizes"] or "needs players of another size"
        if is_square(r.shape):
            rows[f"Independence ({sizes})"] = f"independence.{group}.{{}}"
        yield path_table(
            r,
            f"axioms_{group}",
            f"Axioms in {games}",
            "How far the first player's strategy moves, in total variation, when roles are "
            "swapped, actions reordered, best replies kept, equilibrium payoffs raised or "
            "dominated actions removed. Zero satisfies the axiom. The paper's values are from its "
            f"{source}.",
            rows,
            _SPREAD,
        )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=needs_equilibria,
    unasked=if_small,
    is_outdated=lambda _, options: options.axiom_games > 0,
    tables=tables,
    headlines={
        f"axioms.{name}.all.mean": f"Distance from {label.lower()}"
        for name, label in zip(paper.AXIOMS, _LABELS, strict=True)
    },
    quantities={"*": Quantity("Distance from {}", DISTANCE)},
)
