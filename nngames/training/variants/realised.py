"""Players who observe one action drawn from each strategy, and not the probabilities."""

import dataclasses

import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, Batch
from nngames.games.forms import information_sets
from nngames.games.groups import Groups
from nngames.games.shapes import rotated
from nngames.games.trees.form import TreeForm
from nngames.training.stages import PerPlayer, Score, Situation
from nngames.training.state import State


def with_drawn_actions(
    score: Score, state: State, games: Batch, situations: list[Situation]
) -> PerPlayer:
    """Scores each player against pure strategies. All the players observe the same draws.

    A situation is also given the player's own "drawn" strategy and, in a tree, the moves of
    "chance".
    """
    key, moves, given = state.keys().actions, games.actions, {}
    noise = jax.random.gumbel(key, (len(moves), len(games), max(moves)), jnp.float32)
    if isinstance(form := games.form, TreeForm):
        chances = form.chances.astype("float32")
        shape = len(games), len(chances)
        chance_noise = jax.random.gumbel(jax.random.fold_in(key, 1), shape, jnp.float32)
        given["chance"] = _draw(form.chance_sets, chances, chance_noise)

    def draw(player: int, strategy: Array) -> Array:
        own_noise = noise[player - 1, :, : moves[player]]  # Stored runs depend on this order.
        return _draw(information_sets(form, player), strategy, own_noise)

    def realise(player: int, game: Situation) -> Situation:
        players = rotated(tuple(range(len(moves))), player)
        drawn, *others = map(draw, players, (game.held, *game.others))
        more = game.given | given | {"drawn": drawn}
        return dataclasses.replace(game, others=tuple(others), given=more)

    return score(state, games, [realise(i, game) for i, game in enumerate(situations)])


def _draw(sets: Groups, probabilities: Array, gumbel_noise: Array) -> Array:
    """A pure strategy, by the Gumbel-max trick at each information set."""
    scores = jnp.log(probabilities) + gumbel_noise
    return sets.map(lambda x: jax.nn.one_hot(x.argmax(-1), x.shape[-1]), scores)
