"""What a player learns from one tree: its whole regret, its regret at each set, or one payoff.

In a matrix game, the first two are both the paper's loss.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp

from nngames.games import forms
from nngames.games.arrays import Array
from nngames.games.trees.form import TreeForm
from nngames.games.trees.values import whole_regret
from nngames.training.method import loss_in_game
from nngames.training.stages import Loss, Scalar, Situation

# For each move, how much its information set counts in an entropy bonus or an anchor.
SetWeights: TypeAlias = Callable[[Situation], Array | int]


class Feedback(NamedTuple):
    loss_in_game: Callable[[Loss, Array, Situation], Scalar]
    set_weights: SetWeights


def whole(loss: Loss, step: Array, game: Situation) -> Scalar:
    """The loss of one choice, between the player's whole strategy and the best one."""
    if not isinstance(game.form, TreeForm):
        return loss_in_game(loss, step, game)
    regret = whole_regret(game.form, 0, game.payoffs, (game.strategy, *game.others))
    return loss(jnp.stack([-regret, 0.0]), jnp.array([1.0, 0.0], game.logits.dtype))


def each_set(loss: Loss, step: Array, game: Situation) -> Scalar:
    """The sum of the losses at all the information sets, as if play had reached each."""
    at_each = jnp.vectorize(lambda *arrays: loss(*arrays).sum(), signature="(n),(n)->()")
    sets = forms.information_sets(game.form)
    return sets.reduce(at_each, move_values(game), game.strategy).sum()


def played(loss: Loss, step: Array, game: Situation) -> Scalar:
    """Williams's (1992) REINFORCE. On average, its gradient is that of linear regret."""
    payoff, reached = _play_once(game)
    return -payoff * (reached * game.given["drawn"] * log_softmax(game, game.logits)).sum()


def move_values(game: Situation) -> Array:
    """The payoff of each move, given that its set is reached, and with later moves held still."""
    return forms.action_values(game.form, game.payoffs, (game.held, *game.others))


def log_softmax(game: Situation, logits: Array) -> Array:
    """The logarithms of the strategy that `logits` stand for."""
    return forms.information_sets(game.form).map(jax.nn.log_softmax, logits)


def _chance_of_reaching(game: Situation) -> Array | int:
    return forms.play_out(game.form, game.payoffs, (game.held, *game.others))[1]


def _play_once(game: Situation) -> tuple[Array, Array | int]:
    """The payoff of the drawn strategies, and for each move whether they reach its set."""
    profile = game.given["drawn"], *game.others
    return forms.play_out(game.form, game.payoffs, profile, game.given.get("chance"))


FEEDBACK = {
    "whole": Feedback(whole, _chance_of_reaching),
    "each_set": Feedback(each_set, lambda game: 1),
    "played": Feedback(played, lambda game: _play_once(game)[1]),
}
