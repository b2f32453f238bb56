"""Tells a network that has collapsed, and ignores the game, from one that merely plays badly."""

from typing import Any

import numpy as np

from nngames.evaluation.playing import any_on_host, play
from nngames.games.arrays import SolutionConcept
from nngames.games.regret import player_regrets
from nngames.games.transforms import in_unit_range
from nngames.players.players import Players

GAMES = 512
_LEAST_CHANGE = 0.02  # The mean distance of an action's probability from its mean over games.
_LEAST_REGRET = 0.01  # As a share of the range of payoffs.


def has_collapsed(concept: SolutionConcept, games: Any) -> bool:
    """Whether some player's strategy is the same in all the games, although that costs it.

    A player whose one strategy is a best reply in all of them has not collapsed. In a population,
    one member's collapse is enough.
    """
    if isinstance(concept, Players) and concept.population > 1:
        groups = ([member] * len(concept.params) for member in range(concept.population))
        return any(has_collapsed(concept.members(*group), games) for group in groups)
    batch = any_on_host(games)
    profile = play(concept, batch)
    return len(batch) > 1 and any(
        np.abs(strategy - strategy.mean(0)).mean(0).max(initial=0) < _LEAST_CHANGE
        and regret.mean() > _LEAST_REGRET
        for strategy, regret in zip(
            profile, player_regrets(in_unit_range(batch), profile), strict=True
        )
    )
