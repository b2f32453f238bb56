"""The probability that players put on actions which no rational player takes."""

import numpy as np

from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import play
from nngames.evaluation.statistics import Numbers, describe
from nngames.games.arrays import Array, Games, SolutionConcept, Strategies
from nngames.solvers.strict_dominance import dominance, rationalizable

_CLEAR_MARGIN = 0.1


@html_repr
def rational_play(concept: SolutionConcept, games: Games) -> Numbers:
    """Mass on each kind of action, over the (game, player) pairs that have such an action."""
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
