"""How close play comes to Nash equilibrium."""

from collections.abc import Iterator

from nngames.analyses.analysis import BOTH_KINDS, Analysis
from nngames.evaluation.paper.nash import nash_play
from nngames.report.drawing import (
    BLUE,
    ORANGE,
    Plot,
    finish,
    panels,
)
from nngames.report.quantities import OF_GAMES, OF_RANGE, PROBABILITY, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table


def tables(r: Results) -> Iterator[Table]:
    yield path_table(
        r,
        "nash",
        "Nash play",
        "MaxReg is the largest of the players' regrets, each over its range of payoffs, "
        "and is zero at an equilibrium."
        + (" Columns group games by their number of pure equilibria." if r.shape else ""),
        {
            "Frequency": "nash.{}.frequency",
            "Mean MaxReg": "nash.{}.mean",
            "Deviation": "nash.{}.std",
            "Uniform benchmark": "nash.{}.benchmark",
        },
        r.groups,
        in_terminal=True,
    )
    yield path_table(
        r,
        "percentiles",
        "The tail of MaxReg",
        "In this share of games, play is an approximate equilibrium with at most this MaxReg.",
        {"95th percentile": "nash.{}.p95", "99th percentile": "nash.{}.p99"},
        r.groups,
    )
    if not r.shape:
        return
    yield path_table(
        r,
        "pure_play",
        "Games with one pure equilibrium",
        "How often all players put all their weight on it, to float32 precision, and the chance "
        "that their realised actions hit it (Spiliopoulos's networks reached 0.62 in 3×3 games).",
        {"Share": "nash.{}"},
        {"exact_pure": "Exact play", "realised_equilibrium": "Realised play"},
    )


def _figures(r: Results) -> Iterator[Plot]:
    if not r["nash.quantiles.all"]:
        return
    figure, (axes,) = panels(1, 6.4)
    for group, label, colour in [
        ("all", "All games", BLUE),
        ("no_pure", "No pure equilibrium", ORANGE),
    ]:
        if quantiles := r[f"nash.quantiles.{group}"]:
            axes.plot(quantiles, r["nash.quantiles.levels"], color=colour, label=label)
            for share, face in [(95, "white"), (99, colour)]:
                dot = {"color": colour, "mfc": face, "label": f"_{label}, {share}th percentile"}
                axes.plot(r[f"nash.{group}.p{share}"], share / 100, "o", **dot)
    reach = max(r["nash.all.p99"], r["nash.no_pure.p99"] or 0, 1e-4)
    axes.set(xlim=(-0.02 * reach, 1.25 * reach), ylim=(0, 1.03))
    finish(axes, "MaxReg", "Share of games at or below")
    caption = "Open dots mark the 95th percentile, and filled dots the 99th."
    yield Plot(
        "regret_distribution",
        "The distribution of MaxReg",
        caption,
        figure,
        after="percentiles",
        lead=1,
    )


def _findings(r: Results) -> Iterator[str]:
    if r["signals"] or r["against"] or r["utility"]:  # They do not aim at these equilibria.
        return
    for group, where in [("all", ""), ("no_pure", " in games with no pure equilibrium")]:
        if (r[f"nash.{group}.mean"] or 0) > (r[f"nash.{group}.benchmark"] or 1):
            yield f"Warning: play{where} is further from equilibrium than uniform play is."
            break
    hardest = r["nash.no_pure.mean"]
    yield (
        f"Mean MaxReg, which is zero at a Nash equilibrium, is {r['nash.all.mean']:.4f}, "
        f"against {r['nash.all.benchmark']:.3f} for uniform play."
        + ("" if hardest is None else f" It is {hardest:.4f} where no equilibrium is pure.")
    )


ANALYSIS = Analysis(
    measure=lambda concept, context: nash_play(concept, context.games),
    tables=tables,
    figures=_figures,
    findings=_findings,
    kinds=BOTH_KINDS,
    quantities={
        "": Quantity("MaxReg", OF_RANGE),
        "all.mean": Quantity("Mean MaxReg", OF_RANGE),
        "exact_pure": Quantity("Exact play of the one pure equilibrium", OF_GAMES),
        "realised_equilibrium": Quantity("Realised play of the one pure equilibrium", PROBABILITY),
    },
)
