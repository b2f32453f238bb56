"""Play when each player sees the payoffs with noise of its own."""

from collections.abc import Iterator

import numpy as np

from nngames.analyses.analysis import RULE_GAMES, Analysis, Context
from nngames.evaluation.extensions.signals import interim_regret
from nngames.evaluation.paper.selection import equilibrium_selection
from nngames.evaluation.playing import fresh_games, on_host, play
from nngames.evaluation.statistics import Numbers, mean, pure_groups
from nngames.games.arrays import Games, SolutionConcept
from nngames.report.quantities import COUNT, OF_GAMES, PAYOFF, PROBABILITY, Quantity
from nngames.report.results import Results
from nngames.report.table import Row, Table

_PURE = 0.95  # A strategy counts as pure with this much weight on one action.


def purity(concept: SolutionConcept, games: Games) -> Numbers:
    """How often play is pure, at a signal equal to a game that has no pure equilibrium."""
    games = on_host(games)
    tops = np.concatenate([s.max(-1) for s in play(concept, games[pure_groups(games)["no_pure"]])])
    return {"pure": mean(tops >= _PURE), "largest_probability": mean(tops)}


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    shape, count = context.shape, len(context.solvable_games)
    games = fresh_games(min(count, RULE_GAMES), shape, "gaussian")
    numbers = interim_regret(concept, shape, _noise(context), min(max(count, 2), 2048))
    if context.is_small:
        numbers["risk_dominant"] = equilibrium_selection(concept, games)["risk_dominant"]
    return numbers | purity(concept, games)


def _noise(context: Context) -> float:
    return context.network.noise if context.network else 0


def _obstacle(context: Context) -> str:
    return (
        "" if context.sampler == "gaussian" else "it needs players trained on the sampler gaussian"
    )


def _tables(r: Results) -> Iterator[Table]:
    rows = {
        "Interim regret": "mean",
        "Its Monte Carlo standard error": "error",
        "The same regret, biased down rather than up": "lower",
        "That of a player who mixes uniformly": "uniform",
        "Pure play where no equilibrium is pure": "pure",
        "Risk dominant": "risk_dominant",
    }
    yield Table(
        "signals",
        f"Payoffs seen with noise of deviation {r['signals.noise']:g}",
        f"Interim regret, in units of payoff, is zero at a Bayes–Nash equilibrium. It uses "
        f"{r['signals.signals']:,} signals with {r['signals.draws']} draws each from the exact "
        "posterior. The last two rows, and all other tables, show play at a signal equal to "
        "the game.",
        ["Value"],
        [Row(label, [r.cell(f"signals.{key}")]) for label, key in rows.items()],
    )


def _findings(r: Results) -> Iterator[str]:
    yield (
        f"With noise of deviation {r['signals.noise']:g}, interim regret is "
        f"{r['signals.mean']:.4f}, against {r['signals.uniform']:.2f} for a player who "
        "mixes uniformly."
    )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=_obstacle,
    unasked=lambda context: not context.options.analyses and _noise(context) > 0,
    tables=_tables,
    findings=_findings,
    quantities={
        "": Quantity("Interim regret", PAYOFF),
        "noise": Quantity("Deviation of the noise", PAYOFF),
        "signals": Quantity("Signals", COUNT),
        "draws": Quantity("Draws for each signal", COUNT),
        "pure": Quantity("Pure play where no equilibrium is pure", OF_GAMES),
        "largest_probability": Quantity(
            "Largest probability where no equilibrium is pure", PROBABILITY
        ),
        "risk_dominant": Quantity("Risk dominant, with noise", OF_GAMES),
    },
)
