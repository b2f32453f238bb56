"""What a player minimises in one game.

A loss maps the payoffs `[n]` of the player's actions, against the others' play, and the
player's strategy `[n]` to a scalar.
"""

from collections.abc import Callable

import jax

from nngames.games.arrays import Array
from nngames.games.forms import information_sets
from nngames.games.regret import regret
from nngames.plugins.parts import with_extra
from nngames.training.feedback import Situation
from nngames.training.optimizers import decay_factor
from nngames.training.settings import Settings


def squared_regret(payoffs: Array, strategy: Array) -> Array:
    """The paper's loss: no factor ½, and regret in units of payoff."""
    return regret(payoffs, strategy) ** 2


LOSSES: dict[str, Callable[[Array, Array], Array]] = {
    "squared_regret": squared_regret,
    "linear_regret": regret,
}
OPPONENTS = ("mixed", "realised")


def find_loss(settings: Settings) -> Callable[[Array, Array], Array]:
    return with_extra(LOSSES[settings.loss.name], 2, settings.extra)


def regularise(
    settings: Settings,
    step: Array,
    loss: Array,
    game: Situation,
    weights: Array,
    logits: Array,
    anchor: Array | None,
) -> Array:
    """The loss less an entropy bonus, plus the KL divergence from the play of `anchor`'s logits.

    `weights` are the player's strategy, times how much each information set counts.
    """
    logs = game.logs(logits)
    if settings.loss.has_entropy:
        loss += _entropy_weight(settings, step) * (weights * logs).sum()
    if anchor is not None:
        loss += settings.loss.anchor * (weights * (logs - game.logs(anchor))).sum()
    return loss


def reply_cross_entropy(
    settings: Settings, step: Array, game: Situation, logits: Array, anchor: Array | None
) -> Array:
    """The cross-entropy to the logit reply, which minimises the regularised linear regret.

    That regret's own gradient vanishes on an action that has lost all probability, however well it
    pays. This one does not.
    """
    sets, weight = information_sets(game.form), settings.loss.anchor
    pull = 0 if anchor is None else weight * anchor
    values = game.values(sets.map(jax.nn.softmax, logits))
    reply = sets.map(jax.nn.softmax, (values + pull) / (_entropy_weight(settings, step) + weight))
    return -(reply * game.logs(logits)).sum()


def _entropy_weight(settings: Settings, step: Array) -> Array:
    left = decay_factor(settings, step)
    return left * settings.loss.entropy + (1 - left) * settings.loss.final_entropy
