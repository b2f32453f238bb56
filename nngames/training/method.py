"""The paper's method: draw games, play them, score each player's regret, and descend.

`step` takes the games of `draw_games`, and calls one function for each further stage. The functions
below it are the paper's. A variant replaces or wraps one of them, as `compose` decides. Every tuple
here has an item for each player.
"""

import functools
import operator
from collections.abc import Callable, Sequence

import chex
import jax
import jax.numpy as jnp
import optax

from nngames.games.arrays import Array, Batch, Strategies
from nngames.games.dimensions import Strategy
from nngames.games.forms import Form, first_players_regret, information_sets, seen_by
from nngames.games.regret import action_payoffs, regret
from nngames.games.sampling import Sampler, draw
from nngames.games.shapes import rotated
from nngames.players.architectures import Logits, Networks, Params
from nngames.training.stacking import map_stacked
from nngames.training.stages import (
    GameLoss,
    Loss,
    Losses,
    Metrics,
    Outputs,
    PerAction,
    PerPlayer,
    Scalar,
    Situation,
    Stages,
    Views,
)
from nngames.training.state import State


def step(stages: Stages, state: State, games: Batch) -> tuple[State, Metrics]:
    """One update of all the networks, and what it observed before their weights moved."""
    views, meet = stages.see(state, games), functools.partial(stages.meet, state, games)
    losses = Losses(
        play=lambda params: stages.play(params, views),
        score=lambda own, held: stages.score(state, games, meet(own, held)),
    )
    descend = functools.partial(stages.descend, state, losses)
    gradients = stages.rule(losses, lambda gradients: descend(gradients).params, state.params)
    chex.assert_trees_all_equal_shapes(gradients, state.params)

    situations = meet(*[losses.play(state.params)] * 2)
    norms = map_stacked(optax.tree.norm, gradients)
    metrics = {
        "loss": stages.score(state, games, situations),
        "regret": jnp.stack(list(map(_mean_regret, situations))),
        "grad_norm": jnp.stack([norms[i % len(norms)] for i in range(games.n_players)]),
    }
    return descend(gradients)._replace(step=state.step + 1), metrics


def draw_games(sampler: Sampler, batch_size: int, state: State, form: Form) -> Batch:
    """New games, which depend on the seed and the step alone."""
    return draw(sampler, state.keys().games, batch_size, form, state.step)


def see(state: State, games: Batch) -> Views:
    """Each player sees all the payoffs, with its own first."""
    return tuple(map(games.seen_by, range(games.n_players)))


def play(
    networks: Sequence[Callable[[Params, Batch], Logits]], params: Networks, views: Views
) -> Outputs:
    """Each player's own network chooses its strategy."""
    return map_stacked(operator.call, map(jax.tree_util.Partial, networks), params, views)


def meet(state: State, games: Batch, own: Outputs, held: Outputs) -> list[Situation]:
    """Each player faces the mixed strategies of the other networks."""
    views = see(state, games)
    return situate(games, own, map_stacked(softmax, views, own), map_stacked(softmax, views, held))


def situate(games: Batch, logits: Outputs, own: Strategies, held: Strategies) -> list[Situation]:
    """Arranges the games and the strategies from each player's point of view."""
    return [
        Situation(
            seen_by(games.form, i),
            games.own_first(i),
            logits[i],
            own[i],
            held[i],
            rotated(held, i)[1:],
        )
        for i in range(games.n_players)
    ]


def softmax(games: Batch | Situation, logits: Logits) -> Strategy:
    """The first player's mixed strategy."""
    return information_sets(games.form).map(jax.nn.softmax, logits)


def squared_regret(payoffs: PerAction, strategy: PerAction) -> Scalar:
    """The square of what the strategy gives up against the best action. There is no factor ½."""
    return regret(payoffs, strategy) ** 2


def loss_in_game(loss: Loss, step: Array, game: Situation) -> Scalar:
    """One player's loss in one game, from the payoffs of its actions against the others' play."""
    return loss(action_payoffs(game.payoffs, *game.others), game.strategy)


def score(in_game: GameLoss, state: State, games: Batch, situations: list[Situation]) -> PerPlayer:
    """Each player's mean loss over the games."""
    in_each_game = jax.vmap(functools.partial(in_game, state.step))
    return jnp.stack(map_stacked(lambda situation: in_each_game(situation).mean(), situations))


def simultaneous(
    losses: Losses, descend: Callable[[Networks], Networks], params: Networks
) -> Networks:
    """All the players learn at once, and none takes account of how the others will react."""
    return losses.gradients(params)


def descend(
    move: Callable[..., tuple[Params, optax.OptState]],
    state: State,
    losses: Losses,
    gradients: Networks,
) -> State:
    """Each network takes a step of its own optimiser, which in the paper is plain SGD."""
    arguments = state.learning_rates, state.params, state.opt_state, gradients
    moved = map_stacked(functools.partial(move, state.step), *arguments)
    params, opt_state = zip(*moved, strict=True)
    return state._replace(params=params, opt_state=opt_state)


def _mean_regret(game: Situation) -> Scalar:
    regret = jax.vmap(functools.partial(first_players_regret, game.form))
    return jnp.mean(regret(game.payoffs, (game.held, *game.others)))
