"""Imitating the logit reply, which minimises linear regret with an entropy bonus and an anchor.

That loss's own gradient vanishes on an action that has lost all probability, however well the
action pays. The gradient of the cross-entropy to its minimiser does not.
"""

from nngames.games.arrays import Array
from nngames.training.method import softmax
from nngames.training.optimizers import Schedule
from nngames.training.stages import Scalar, Situation
from nngames.training.variants.feedback import log_softmax, move_values


def reply_cross_entropy(
    entropy_weight: Schedule, anchor_weight: float, step: Array, game: Situation
) -> Scalar:
    values = move_values(game) + anchor_weight * game.given.get("anchor", 0)
    reply = softmax(game, values / (entropy_weight(step) + anchor_weight))
    return -(reply * log_softmax(game, game.logits)).sum()
