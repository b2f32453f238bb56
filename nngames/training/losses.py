"""What a player minimises in one game.

A loss maps the payoffs `[n]` of the player's actions, against the others' play, and the
player's strategy `[n]` to a scalar.
"""

from collections.abc import Callable, Sequence

import chex
import jax

from nngames.games.arrays import Array
from nngames.games.regret import action_payoffs, regret


def squared_regret(payoffs: Array, strategy: Array) -> Array:
    """The paper's loss: no factor ½, and regret in units of payoff."""
    return regret(payoffs, strategy) ** 2


LOSSES: dict[str, Callable[[Array, Array], Array]] = {
    "squared_regret": squared_regret,
    "linear_regret": regret,
}
OPPONENTS = ("mixed", "realised")


def player_loss(
    name: str, entropy_weight: Array | None, own: Array, logits: Array, others: Sequence[Array]
) -> Array:
    """The loss `name` of one player in one game, less the bonus for its strategy's entropy."""
    chex.assert_shape(own, (len(logits), *map(len, others)))
    strategy = jax.nn.softmax(logits)
    loss = LOSSES[name](action_payoffs(own, *others), strategy)
    if entropy_weight is None:
        return loss
    return loss + entropy_weight * (strategy * jax.nn.log_softmax(logits)).sum()


def divergence(logits: Array, reference: Array) -> Array:
    """The KL divergence of the strategy with `logits` from that with `reference`."""
    log = jax.nn.log_softmax
    return (jax.nn.softmax(logits) * (log(logits) - log(reference))).sum(-1)
