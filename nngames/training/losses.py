"""What a player minimises in one game.

A loss maps the payoffs `[n]` of the player's actions, against the others' play, and the
player's strategy `[n]` to a scalar.
"""

from collections.abc import Callable

import jax

from nngames.games.arrays import Array
from nngames.games.forms import information_sets
from nngames.games.regret import regret
from nngames.training.feedback import FEEDBACK, Situation
from nngames.training.settings import LossSettings


def squared_regret(payoffs: Array, strategy: Array) -> Array:
    """The paper's loss: no factor ½, and regret in units of payoff."""
    return regret(payoffs, strategy) ** 2


LOSSES: dict[str, Callable[[Array, Array], Array]] = {
    "squared_regret": squared_regret,
    "linear_regret": regret,
}
OPPONENTS = ("mixed", "realised")


def player_loss(
    settings: LossSettings,
    entropy_weight: Array | None,
    game: Situation,
    logits: Array,
    anchor: Array | None,
) -> Array:
    """One player's loss in one game: regret, less an entropy bonus, plus the drift from `anchor`.

    Its gradient vanishes on an action that has lost all probability, however well it pays. So
    `fit_reply` takes the cross-entropy to the loss's minimiser instead, which is a logit reply.
    """
    sets = information_sets(game.form)
    strategy, logs = sets.map(jax.nn.softmax, logits), sets.map(jax.nn.log_softmax, logits)
    if settings.fit_reply and entropy_weight is not None:
        pull = 0 if anchor is None else settings.anchor * anchor
        target = (game.values(strategy) + pull) / (entropy_weight + settings.anchor)
        return -(sets.map(jax.nn.softmax, target) * logs).sum()
    loss, attention = FEEDBACK[settings.feedback](LOSSES[settings.name], game, strategy, logs)
    if entropy_weight is not None:
        loss += entropy_weight * (attention * strategy * logs).sum()
    if anchor is not None:
        drift = logs - sets.map(jax.nn.log_softmax, anchor)
        loss += settings.anchor * (attention * strategy * drift).sum()
    return loss
