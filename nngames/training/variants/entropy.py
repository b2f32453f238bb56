"""An entropy bonus, which rewards a player for keeping its strategy mixed."""

from nngames.games.arrays import Array
from nngames.training.optimizers import Schedule
from nngames.training.stages import GameLoss, Scalar, Situation
from nngames.training.variants.feedback import SetWeights, log_softmax


def entropy_weight(first: float, final: float, decay: Schedule, step: Array) -> Array:
    """It moves from `first` to `final` as the learning rate decays to zero."""
    left = decay(step)
    return left * first + (1 - left) * final


def with_entropy(
    in_game: GameLoss, weight: Schedule, set_weights: SetWeights, step: Array, game: Situation
) -> Scalar:
    logs = log_softmax(game, game.logits)
    return in_game(step, game) + weight(step) * (set_weights(game) * game.strategy * logs).sum()
