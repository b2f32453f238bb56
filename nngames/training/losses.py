"""What a player minimises in one game.

A loss maps the payoffs `[n]` of the player's actions, against the opponent's play, and the
player's strategy `[n]` to a scalar.
"""

from collections.abc import Callable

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
    name: str, entropy_weight: Array | None, matrix: Array, logits: Array, opponent: Array
) -> Array:
    """The loss `name` of one player in one game, less the bonus for its strategy's entropy."""
    chex.assert_shape(matrix, (len(logits), len(opponent)))
    strategy = jax.nn.softmax(logits)
    loss = LOSSES[name](action_payoffs(matrix, opponent), strategy)
    if entropy_weight is None:
        return loss
    return loss + entropy_weight * (strategy * jax.nn.log_softmax(logits)).sum()
