"""Play with social preferences: regret in utility and in material payoffs, and what each earns."""

import logging
from collections.abc import Iterator

import numpy as np

from nngames.analyses.analysis import BOTH_KINDS, Analysis, Context
from nngames.evaluation.paper.selection import selection_in_each
from nngames.evaluation.playing import any_on_host, has_several_equilibria, play
from nngames.evaluation.statistics import Numbers, mean
from nngames.games.arrays import Batch, SolutionConcept, largest, make_profile, uniform_play
from nngames.games.regret import player_payoffs, player_regrets
from nngames.games.transforms import in_unit_range
from nngames.messages.errors import InputError
from nngames.players.utilities import find_utilities
from nngames.report.quantities import OF_GAMES, OF_RANGE, PAYOFF, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    games = any_on_host(context.games)
    wanted, profile = context.in_utility(games), play(concept, games)

    def regrets(scored: Batch) -> tuple[np.ndarray, ...]:
        return tuple(map(np.asarray, player_regrets(in_unit_range(scored), profile)))

    by_player = {
        "regret": regrets(wanted),
        "material_regret": regrets(games),
        "payoff": player_payoffs(games, profile).T,
        "uniform_payoff": player_payoffs(games, uniform_play(games)).T,
    }
    numbers: Numbers = {
        "max_regret": mean(largest(by_player["regret"])),
        "material_max_regret": mean(largest(by_player["material_regret"])),
        "benchmark": mean(largest(player_regrets(in_unit_range(wanted), uniform_play(games)))),
        "payoff": mean(np.mean(by_player["payoff"], 0)),
        "players": {
            str(i + 1): {name: mean(values[i]) for name, values in by_player.items()}
            for i in range(games.n_players)
        },
    }
    if not context.form and context.is_small:
        solved = wanted[: len(context.solvable_games)]
        several = np.flatnonzero(has_several_equilibria(solved))
        played = make_profile(strategy[several] for strategy in profile)
        labels = selection_in_each(solved[several], played, context.options.priors)
        numbers["risk_dominant"] = mean(labels["risk_dominant"])
    return numbers


def needs_utilities(context: Context) -> str:
    """The `obstacle` of an analysis that needs the code of the players' utilities."""
    try:
        find_utilities(context.utilities, context.extra)
    except InputError as error:
        logging.getLogger("nngames").warning(f"Results in utility are left out. {error}")
        return "their utility is unknown"
    return ""


def _tables(r: Results) -> Iterator[Table]:
    rows = {
        "Regret in utility": "regret",
        "Regret in material payoffs": "material_regret",
        "Material payoff": "payoff",
        "Material payoff of uniform play": "uniform_payoff",
    }
    yield path_table(
        r,
        "utility",
        "Utility and material payoffs",
        "Means over the test games. Each regret is a share of the range of what it is measured in.",
        {label: f"utility.players.{{}}.{key}" for label, key in rows.items()},
        {number: f"Player {number}" for number in r["utility.players"]},
        in_terminal=True,
    )


def _findings(r: Results) -> Iterator[str]:
    yield (
        f"Mean MaxReg in the players' utility is {r['utility.max_regret']:.4f}, against "
        f"{r['utility.benchmark']:.3f} for uniform play. In material payoffs it is "
        f"{r['utility.material_max_regret']:.4f}, and a player earns {r['utility.payoff']:.3f}."
    )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=needs_utilities,
    unasked=lambda context: not context.options.analyses and bool(context.utilities),
    is_outdated=lambda _, options: options.priors > 0,
    tables=_tables,
    findings=_findings,
    headlines={
        "utility.risk_dominant": "Risk dominant in utility, in games with several equilibria"
    },
    quantities={
        "max_regret": Quantity("MaxReg in utility", OF_RANGE),
        "material_max_regret": Quantity("MaxReg in material payoffs", OF_RANGE),
        "benchmark": Quantity("MaxReg of uniform play, in utility", OF_RANGE),
        "payoff": Quantity("Material payoff", PAYOFF),
        "risk_dominant": Quantity("Risk dominant in utility", OF_GAMES),
        "players.*.regret": Quantity("Player {}'s regret in utility", OF_RANGE),
        "players.*.material_regret": Quantity("Player {}'s material regret", OF_RANGE),
        "players.*.payoff": Quantity("Player {}'s material payoff", PAYOFF),
        "players.*.uniform_payoff": Quantity("Player {}'s payoff under uniform play", PAYOFF),
    },
    kinds=BOTH_KINDS,
)
