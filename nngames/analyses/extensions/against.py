"""Play against the fixed opponents of training."""

import logging
from collections.abc import Iterator

from nngames.analyses.analysis import BOTH_KINDS, Analysis, Context
from nngames.analyses.extensions.utility import needs_utilities
from nngames.evaluation.measures import measure_against
from nngames.evaluation.playing import any_on_host, play
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import SolutionConcept, uniform_play
from nngames.messages.errors import InputError
from nngames.report.quantities import OF_GAMES, OF_RANGE, PAYOFF, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table
from nngames.system import digests


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    games = any_on_host(context.games)
    opponents = play(context.opponents, games)
    profile, wanted = play(concept, games), context.in_utility(games)
    ours, uniform = (measure_against(wanted, p, opponents) for p in (profile, uniform_play(games)))
    earned, theirs = (measure_against(games, p, opponents)["payoff"] for p in (profile, opponents))
    seats = ours | {"payoff": earned, "benchmark": uniform["regret"], "opponents_payoff": theirs}
    return {
        "opponents": ", ".join(map(digests.name_of, context.against)),
        "max_regret": mean(ours["regret"].max(1)),
        "benchmark": mean(uniform["regret"].max(1)),
        "players": {
            str(i + 1): {name: mean(values[:, i]) for name, values in seats.items()}
            for i in range(games.n_players)
        },
    }


def _obstacle(context: Context) -> str:
    if not context.against:
        return "it needs players that were trained against fixed opponents"
    try:
        _ = context.opponents
    except InputError as error:
        logging.getLogger("nngames").warning(f"Play against the opponents is left out. {error}")
        return "they cannot be loaded"
    return needs_utilities(context)


def _tables(r: Results) -> Iterator[Table]:
    rows = {
        "Regret": "regret",
        "Regret of uniform play": "benchmark",
        "Likeliest action is a best reply": "best_reply",
        "Payoff": "payoff",
        "The opponents' payoff in this seat": "opponents_payoff",
    }
    yield path_table(
        r,
        "against",
        f"Play against {r['against.opponents']}",
        "Each network in its own seat, with the opponents in all others. Regret is a share of the "
        "range of payoffs."
        + " Regrets and best replies are in utility."
        * bool(r["about.utilities"]),
        {
            label: f"against.players.{{}}.{key}"
            for label, key in rows.items()
            if key in r["against.players.1"]
        },
        {number: f"Player {number}" for number in r["against.players"]},
        in_terminal=True,
    )


def _findings(r: Results) -> Iterator[str]:
    share, scale = r["against.players.1.best_reply"], " in utility" * bool(r["about.utilities"])
    yield (
        f"Against {r['against.opponents']}, mean MaxReg{scale} is "
        f"{r['against.max_regret']:.4f}, and uniform play has {r['against.benchmark']:.3f}."
        + ("" if share is None else f" Player 1 finds a best reply in {share:.1%} of games.")
    )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=_obstacle,
    tables=_tables,
    findings=_findings,
    notes=lambda _: ["In the other tables the networks meet each other, unlike in training."],
    kinds=BOTH_KINDS,
    quantities={
        "": Quantity("MaxReg against the opponents", OF_RANGE),
        "max_regret": Quantity("MaxReg against the opponents", OF_RANGE),
        "players.*": Quantity("Player {}'s regret against the opponents", OF_RANGE),
        "players.*.regret": Quantity("Player {}'s regret against the opponents", OF_RANGE),
        "players.*.best_reply": Quantity("Player {}'s best replies", OF_GAMES),
        "players.*.payoff": Quantity("Player {}'s payoff", PAYOFF),
        "players.*.opponents_payoff": Quantity("The opponents' payoff as player {}", PAYOFF),
    },
)
