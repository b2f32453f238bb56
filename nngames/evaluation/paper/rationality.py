"""The probability that players put on actions which no rational player takes."""

from __future__ import annotations

from nngames.evaluation.measures import measure_rationality
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import on_host, play
from nngames.evaluation.statistics import Numbers, describe, known
from nngames.games.arrays import SolutionConcept
from nngames.games.single.interop import GamesLike


@html_repr
def rational_play(concept: SolutionConcept, games: GamesLike) -> Numbers:
    """The probability that players put on actions which no rational player takes.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.

    Returns:
        The `count`, `mean`, `std`, `p90`, `p95` and `p99` of that probability, over the players who
        have such an action, under four keys: `dominated`, `clearly_dominated` (by a margin above
        0.1), `not_rationalizable`, and `not_rationalizable_solvable` (in games where one profile
        survives).

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    games = on_host(games)
    masses = measure_rationality(games, play(concept, games))
    order = "dominated", "clearly_dominated", "not_rationalizable", "not_rationalizable_solvable"
    return {name: describe(known(masses[name])) for name in order}
