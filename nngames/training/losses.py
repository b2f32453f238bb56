"""What a player minimises in one game.

A loss maps the payoffs `[n]` of the player's actions, against the others' play, and the
player's strategy `[n]` to a scalar.
"""

from collections.abc import Callable, Sequence

import chex
import jax

from nngames.games.arrays import Array
from nngames.games.regret import action_payoffs, regret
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
    own_payoffs: Array,
    logits: Array,
    others: Sequence[Array],
    anchor: Array | None,
) -> Array:
    """One player's loss in one game: regret, less an entropy bonus, plus the drift from `anchor`.

    Its gradient vanishes on an action that has lost all probability, however well it pays. So
    `fit_reply` takes the cross-entropy to the loss's minimiser instead, which is a logit reply.
    """
    chex.assert_shape(own_payoffs, (len(logits), *map(len, others)))
    payoffs, logs = action_payoffs(own_payoffs, *others), jax.nn.log_softmax(logits)
    if settings.fit_reply and entropy_weight is not None:
        pull = 0 if anchor is None else settings.anchor * anchor
        return -(jax.nn.softmax((payoffs + pull) / (entropy_weight + settings.anchor)) * logs).sum()
    strategy = jax.nn.softmax(logits)
    loss = LOSSES[settings.name](payoffs, strategy)
    if entropy_weight is not None:
        loss += entropy_weight * (strategy * logs).sum()
    if anchor is not None:
        loss += settings.anchor * (strategy * (logs - jax.nn.log_softmax(anchor))).sum()
    return loss
