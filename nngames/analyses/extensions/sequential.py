"""Whether play in trees is rational at every information set, on the path and off it."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis
from nngames.evaluation.extensions.sequential import sequential_play
from nngames.report.quantities import OF_GAMES, OF_RANGE, PROBABILITY, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table


def _tables(r: Results) -> Iterator[Table]:
    yield path_table(
        r,
        "set_regret",
        "Regret at information sets",
        "The most that a player would gain by changing its action at one set, given that the set "
        "is reached, over its range of payoffs. It is zero at a sequential equilibrium.",
        {"Largest in a game": "sequential.set_regret.{}"},
        {"mean": "Mean", "p95": "95th percentile", "benchmark": "Uniform benchmark"},
        in_terminal=True,
    )
    if depths := r["sequential.on_path"]:
        yield path_table(
            r,
            "backward_induction",
            "Agreement with backward induction",
            "The share of nodes at which the likeliest move is that of backward induction, among "
            "the nodes that it reaches and the others. The first move has depth 1.",
            {"All nodes" if d == "all" else f"Depth {d}": f"sequential.{{}}.{d}" for d in depths},
            {"on_path": "On its path", "off_path": "Off its path"},
            in_terminal=True,
        )


def _findings(r: Results) -> Iterator[str]:
    yield (
        "The largest regret at an information set, which counts those off the path too, is "
        f"{r['sequential.set_regret.mean']:.4f} on average, against "
        f"{r['sequential.set_regret.benchmark']:.3f} for uniform play."
    )


ANALYSIS = Analysis(
    measure=lambda concept, context: sequential_play(concept, context.games),
    kinds=("trees",),
    tables=_tables,
    findings=_findings,
    headlines={
        "sequential.same_outcome": "Outcome of backward induction",
        "sequential.empty_threat": "Games that end by an empty threat",
    },
    quantities={
        "set_regret": Quantity("Regret at the worst set", OF_RANGE),
        "on_path": Quantity("Backward induction on its path", "share of nodes"),
        "off_path": Quantity("Backward induction off its path", "share of nodes"),
        "same_outcome": Quantity("Outcome of backward induction", PROBABILITY),
        "empty_threat": Quantity("Ended by an empty threat", OF_GAMES),
    },
)
