"""What a player learns from one game: its whole regret, its regret at each set, or one payoff.

In a matrix game the first two are the same.
"""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp

from nngames.games import forms
from nngames.games.arrays import Array, Strategies
from nngames.games.forms import Form
from nngames.games.trees.form import TreeForm
from nngames.games.trees.values import whole_regret

# From the payoffs of some actions, and a strategy over them.
Loss = Callable[[Array, Array], Array]


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Situation:
    """One game, as its first player meets it."""

    form: Form = dataclasses.field(metadata={"static": True})
    payoffs: Array  # The player's own.
    others: Strategies  # Pure strategies, where actions are drawn.
    drawn: Array | None = None  # The player's own pure strategy, likewise...
    chance: Array | None = None  # ...and chance's.

    def values(self, strategy: Array) -> Array:
        """Of each move, given that its set is reached, and with later moves held fixed."""
        profile = jax.lax.stop_gradient(strategy), *self.others
        return forms.action_values(self.form, self.payoffs, profile)

    def logs(self, logits: Array) -> Array:
        """The logarithms of the strategy that `logits` stand for."""
        return forms.information_sets(self.form).map(jax.nn.log_softmax, logits)


class Lesson(NamedTuple):
    loss: Array
    attention: Array | int  # For each move, the weight of its set in an entropy bonus or an anchor.


def each_set(loss: Loss, game: Situation, strategy: Array, logits: Array) -> Lesson:
    """The loss at every information set, as if play had reached it."""
    at_each = jnp.vectorize(loss, signature="(n),(n)->()")
    sets = forms.information_sets(game.form)
    if len(sets) == 1:
        return Lesson(loss(game.values(strategy), strategy), 1)
    return Lesson(sets.reduce(at_each, game.values(strategy), strategy).sum(), 1)


def whole(loss: Loss, game: Situation, strategy: Array, logits: Array) -> Lesson:
    """The loss of one choice, between the player's strategy and the best one."""
    if not isinstance(game.form, TreeForm):
        return each_set(loss, game, strategy, logits)
    profile = strategy, *game.others
    regret = whole_regret(game.form, 0, game.payoffs, profile)
    _, reached = forms.play_out(game.form, game.payoffs, jax.lax.stop_gradient(profile))
    return Lesson(loss(jnp.stack([-regret, 0.0]), jnp.array([1.0, 0.0], logits.dtype)), reached)


def played(loss: Loss, game: Situation, strategy: Array, logits: Array) -> Lesson:
    """Williams's (1992) REINFORCE. On average, its gradient is that of linear regret."""
    assert game.drawn is not None
    profile = game.drawn, *game.others
    payoff, reached = forms.play_out(game.form, game.payoffs, profile, game.chance)
    return Lesson(-payoff * (reached * game.drawn * game.logs(logits)).sum(), reached)


FEEDBACK = {"whole": whole, "each_set": each_set, "played": played}
