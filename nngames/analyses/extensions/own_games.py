"""Regret in the games of a user's file that training saw, and in those that it held out."""

from collections.abc import Iterator

from nngames.analyses.analysis import BOTH_KINDS, Analysis, Context
from nngames.evaluation.paper.generalisation import regret_by_group
from nngames.evaluation.playing import TEST_GAMES
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.games.datasets import are_new
from nngames.games.forms import with_payoffs
from nngames.messages.errors import InputError
from nngames.report.quantities import OF_RANGE, Quantity
from nngames.report.results import Results, path_table
from nngames.report.table import Table


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    def part(held_out: bool) -> Numbers:
        positions = context.dataset.positions(held_out, min(context.options.games, TEST_GAMES))
        games = with_payoffs(context.form or context.shape, context.dataset.payoffs[positions])
        if held_out:
            games = games[are_new(games, context.trained_on())]
        return regret_by_group(concept, games)

    return {"training": part(False), "held_out": part(True)}


def _obstacle(context: Context) -> str:
    try:
        return "" if context.dataset else "it needs players that were trained on a file of games"
    except InputError:
        return "the games of training cannot be found"


def _tables(r: Results) -> Iterator[Table]:
    yield path_table(
        r,
        "own_games",
        "The file's two parts",
        "A regret that is much lower in the games of training means that the networks have "
        "memorised them.",
        {"Games measured": "own_games.{}.all.count", "Mean MaxReg": "own_games.{}.all.mean"},
        {"training": "Training", "held_out": "Held out"},
        in_terminal=True,
    )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=_obstacle,
    tables=_tables,
    kinds=BOTH_KINDS,
    quantities={"*": Quantity("MaxReg in {} games", OF_RANGE)},
)
