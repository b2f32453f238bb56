"""Which numbers of the runs' reports a comparison shows."""

import dataclasses
import difflib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from nngames.analyses import suite
from nngames.analyses.analysis import ANALYSES, Context
from nngames.messages.errors import InputError

# Those shown by default, by their paths in a run's report, with their columns in the CSV file.
MEASURES = {
    "against.max_regret": "max_regret_against",
    "utility.max_regret": "max_regret_utility",
    "nash.all.mean": "max_regret",
    "own_games.training.all.mean": "max_regret_training",
    "nash.no_pure.mean": "max_regret_no_pure",
    "utility.payoff": "material_payoff",
    "cross_play.partners.coordination": "coordination_partners",
    "cross_play.strangers.coordination": "coordination_strangers",
    "selection.equilibria": "equilibria",
    "selection.risk_dominant": "risk_dominant",
    "selection.payoff_dominant.all.other": "payoff_dominant",
    "selection.mixed": "mixed",
    "sequential.set_regret.mean": "set_regret",
}
OF_THE_GAMES = "selection.equilibria"  # No players change it, so by default it has no panel.
_FOR_CONTROLS = {"utility", "cross_play"}  # If some run has these, the others get them too.
_LONGEST_LIST = 10


def check_analyses(paths: Sequence[str]) -> None:
    """Refuses a path that begins with no analysis, before anything is measured."""
    for path in paths:
        if path.partition(".")[0] not in ANALYSES:
            headlines = (each for analysis in ANALYSES.values() for each in analysis.headlines)
            raise unknown(path, [*MEASURES, *headlines])


def unknown(path: str, known: Iterable[str]) -> InputError:
    def likeness(other: str) -> tuple[bool, float]:
        return path in other, difflib.SequenceMatcher(None, path, other).ratio()

    nearest = sorted(dict.fromkeys(known), key=likeness, reverse=True)[:5]
    return InputError(
        f"No run has a number at {path}. The nearest measures are {', '.join(nearest)}. A run's "
        "report.json shows them all."
    )


def analyses_of_each(contexts: Sequence[Context], paths: Sequence[str]) -> list[list[str]]:
    """For each run, the analyses that the paths need and that apply to it."""

    def chosen(context: Context, asked: Iterable[str]) -> list[str]:
        options = dataclasses.replace(context.options, analyses=list(asked))
        return suite.chosen(dataclasses.replace(context, options=options), warn=False)

    wanted = {path.partition(".")[0] for path in paths or MEASURES}
    asked = [wanted if paths else wanted.intersection(chosen(each, ())) for each in contexts]
    shared = _FOR_CONTROLS & set().union(*asked)
    return [
        [name for name in chosen(context, own | shared) if name in own | shared]
        for context, own in zip(contexts, asked, strict=True)
    ]


def by_path(numbers: Any, path: str = "") -> Iterator[tuple[str, float]]:
    """Every single number. An item of a short list, such as a strategy, goes by its position."""
    if isinstance(numbers, list) and len(numbers) <= _LONGEST_LIST:
        numbers = dict(enumerate(numbers))
    if isinstance(numbers, dict):
        for key, part in numbers.items():
            yield from by_path(part, f"{path}.{key}" if path else key)
    elif isinstance(numbers, int | float):
        yield path, numbers
