"""The probability that players put on actions which no rational player takes."""

from __future__ import annotations

import numpy as np

from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import on_host, play
from nngames.evaluation.statistics import Numbers, describe
from nngames.games.arrays import Array, SolutionConcept, Strategies
from nngames.games.single.interop import GamesLike
from nngames.solvers.strict_dominance import dominance, rationalizable

_CLEAR_MARGIN = 0.1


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
    profile, found, alive = play(concept, games), dominance(games), rationalizable(games)
    solvable = np.all([actions.sum(-1) == 1 for actions in alive], 0)
    kinds = {
        "dominated": list(found.dominated),
        "clearly_dominated": [margin > _CLEAR_MARGIN for margin in found.margin],
        "not_rationalizable": [~actions for actions in alive],
        "not_rationalizable_solvable": [~actions & solvable[:, None] for actions in alive],
    }
    return {name: describe(_mass(profile, masks)) for name, masks in kinds.items()}


def _mass(profile: Strategies, masks: list[Array]) -> Array:
    return np.concatenate([(s * m).sum(-1)[m.any(-1)] for s, m in zip(profile, masks, strict=True)])
