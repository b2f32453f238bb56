"""What the stages of a training step take and give."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import jax
from jaxtyping import Float

from nngames.games.arrays import Array, Batch, Strategies
from nngames.games.dimensions import Strategy
from nngames.games.forms import Form
from nngames.players.architectures import Logits, Networks
from nngames.training.state import State

Views: TypeAlias = tuple[Batch, ...]  # The games as each player sees them, with that player first.
Outputs: TypeAlias = tuple[Logits, ...]
OwnPayoffs: TypeAlias = Float[Array, "games ..."]  # Indexed by the own action first.
PerPlayer: TypeAlias = Float[Array, " players"]
Scalar: TypeAlias = Float[Array, ""]
Metrics: TypeAlias = dict[str, PerPlayer]
PerAction: TypeAlias = Float[Array, " actions"]
# From the payoff of each own action against the others' play, and the player's own strategy.
Loss: TypeAlias = Callable[[PerAction, PerAction], Scalar]


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Situation:
    """The games as one player faces them, or under `vmap` one game. That player is the first."""

    form: Form = dataclasses.field(metadata={"static": True})
    payoffs: OwnPayoffs
    logits: Logits  # The player's gradient flows through these...
    strategy: Strategy  # ...and through their softmax.
    held: Strategy  # The same strategy, held still.
    others: Strategies
    given: dict[str, Array] = dataclasses.field(default_factory=dict)  # What variants add.


@dataclasses.dataclass(frozen=True)
class Losses:
    """Every player's loss in one batch of games, as a function of all the networks' weights.

    An update rule gets this. `losses(params)` is an array with a value for each player, and
    gradients flow through everybody's play.

    Attributes:
        play: Gives each player's logits, from the weights.
        score: Gives the losses, from each player's own logits and the logits that it plays against.
    """

    play: Callable[[Networks], Outputs]
    score: Callable[[Outputs, Outputs], PerPlayer]

    def __call__(self, params: Networks) -> PerPlayer:
        logits = self.play(params)
        return self.score(logits, logits)

    def gradients(self, params: Networks) -> Networks:
        """Each network's gradient of its own loss, while the other players' play is held still.

        Args:
            params: The weights of each network.

        Returns:
            A gradient for each network. It is an exact partial derivative, so it can be
            differentiated again.
        """
        logits, backpropagate = jax.vjp(self.play, params)
        return backpropagate(jax.grad(lambda own: self.score(own, logits).sum())(logits))[0]


Rule: TypeAlias = Callable[[Losses, Callable[[Networks], Networks], Networks], Networks]
Draw: TypeAlias = Callable[[State, Form], Batch]
See: TypeAlias = Callable[[State, Batch], Views]
Play: TypeAlias = Callable[[Networks, Views], Outputs]
Meet: TypeAlias = Callable[[State, Batch, Outputs, Outputs], list[Situation]]
Score: TypeAlias = Callable[[State, Batch, list[Situation]], PerPlayer]
GameLoss: TypeAlias = Callable[[Array, Situation], Scalar]  # From the step's number and one game.
Descend: TypeAlias = Callable[[State, Losses, Networks], State]


class Stages(NamedTuple):
    """The functions that a step calls on its games. `method` has the paper's."""

    see: See
    play: Play
    meet: Meet
    score: Score
    rule: Rule
    descend: Descend
