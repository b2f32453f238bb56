"""What a player minimises in one game."""

from collections.abc import Callable
from typing import TypeAlias

from jaxtyping import Float

from nngames.games.arrays import Array
from nngames.games.regret import regret

PerAction: TypeAlias = Float[Array, " actions"]
# From the payoff of each own action against the others' play, and the player's own strategy.
Loss: TypeAlias = Callable[[PerAction, PerAction], Float[Array, ""]]


def squared_regret(payoffs: PerAction, strategy: PerAction) -> Float[Array, ""]:
    """The paper's loss: no factor ½, and regret in units of payoff."""
    return regret(payoffs, strategy) ** 2


LOSSES: dict[str, Loss] = {"squared_regret": squared_regret, "linear_regret": regret}
