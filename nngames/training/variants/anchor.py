"""An anchor: a penalty for moving away from the play of a slow average of one's own weights."""

import dataclasses

from nngames.games.arrays import Array, Batch
from nngames.training.stages import GameLoss, PerPlayer, Play, Scalar, Score, See, Situation
from nngames.training.state import State
from nngames.training.variants.feedback import SetWeights, log_softmax


def with_anchor_logits(
    score: Score, see: See, play: Play, state: State, games: Batch, situations: list[Situation]
) -> PerPlayer:
    """Gives each situation the logits that the averaged weights play there, as its "anchor"."""
    anchors = play(state.averages["anchor"], see(state, games))
    anchored = [
        dataclasses.replace(game, given=game.given | {"anchor": logits})
        for game, logits in zip(situations, anchors, strict=True)
    ]
    return score(state, games, anchored)


def with_penalty(
    in_game: GameLoss, weight: float, set_weights: SetWeights, step: Array, game: Situation
) -> Scalar:
    """Adds the KL divergence of the player's strategy from the anchor's."""
    log_ratio = log_softmax(game, game.logits) - log_softmax(game, game.given["anchor"])
    divergence = (set_weights(game) * game.strategy * log_ratio).sum()
    return in_game(step, game) + weight * divergence
