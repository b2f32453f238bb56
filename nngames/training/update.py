"""The one training step that every variant uses."""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import optax

from nngames.games.arrays import Array, views
from nngames.games.sampling import SAMPLERS, Stream
from nngames.players import networks
from nngames.players.networks import Params
from nngames.training.losses import player_loss
from nngames.training.optimizers import decay_factor, make_optimizer, rate_factor
from nngames.training.placement import Layout
from nngames.training.settings import Settings
from nngames.training.state import Stack, State, stacks


class Swept(NamedTuple):
    """The settings that are arrays, and so may differ between the runs of one program."""

    seed: Array
    learning_rate: Array


class Batch(NamedTuple):
    views: Array  # [players, games, 2, n, n]
    noise: Array  # [players, games, n]; Gumbel draws that realise the opponent's action.


def sample_batch(settings: Settings, seed: Array, step: Array) -> Batch:
    """The games of one update. They depend on the seed and the step alone."""
    games_key, noise_key = jax.random.split(jax.random.fold_in(Stream.TRAINING.key(seed), step))
    count, n = settings.batch_size, settings.n_actions
    games = SAMPLERS[settings.sampler](games_key, count, n)
    return Batch(views(games), jax.random.gumbel(noise_key, (2, count, n), jnp.float32))


def _logits(settings: Settings, params: tuple[Params, ...], views: Array) -> Array:
    """Every player's logits, `[players, games, n]`."""
    # Each network takes an equal share of the views: in self-play, all of them.
    by_stack = views.reshape(len(params), len(jax.tree.leaves(params)[0]), -1, *views.shape[2:])
    logits = [
        jax.vmap(functools.partial(networks.logits, network))(weights, inputs)
        for network, weights, inputs in zip(stacks(settings.network), params, by_stack, strict=True)
    ]
    return jnp.stack(logits).reshape(*views.shape[:2], -1)


def player_losses(
    settings: Settings, layout: Layout, params: tuple[Params, ...], batch: Batch, step: Array
) -> Array:
    """Each player's mean loss, `[players]`."""
    loss = settings.loss
    logits = _logits(settings, params, batch.views)
    opponent_logits = layout.exchange(logits if loss.joint else jax.lax.stop_gradient(logits))
    if loss.opponent == "realised":
        opponents = jax.nn.one_hot((opponent_logits + batch.noise).argmax(-1), settings.n_actions)
    else:
        opponents = jax.nn.softmax(opponent_logits)

    entropy_weight = None
    if loss.entropy or loss.final_entropy:
        left = decay_factor(settings, step)
        entropy_weight = left * loss.entropy + (1 - left) * loss.final_entropy
    in_one_game = functools.partial(player_loss, loss.name, entropy_weight)
    return jax.vmap(jax.vmap(in_one_game))(batch.views[:, :, 0], logits, opponents).mean(-1)


def _descend(settings: Settings, rate: Array, step: Array, stack: Stack, grads: Params) -> Stack:
    """One network's optimiser step."""
    optimizer = make_optimizer(settings.optimizer)
    direction, opt_state = optimizer.update(grads, stack.opt_state, stack.params)
    params = optax.apply_updates(stack.params, optax.tree.scale(rate, direction))
    if stack.average is None:
        return Stack(params, opt_state, None)
    weight = 1 / (1 + settings.optimizer.average * step)
    return Stack(params, opt_state, optax.incremental_update(params, stack.average, weight))


def update(settings: Settings, layout: Layout, swept: Swept, step: Array, state: State) -> State:
    """Update number `step`: both players descend their own loss, from the same strategies."""
    batch = jax.tree.map(layout.own_part, sample_batch(settings, swept.seed, step))

    def total_loss(params: tuple[Params, ...]) -> Array:
        return player_losses(settings, layout, params, batch, step).sum()

    grads = layout.mean_over_batch(jax.grad(total_loss)(tuple(s.params for s in state)))
    rate = swept.learning_rate * rate_factor(settings, step)
    descend = jax.vmap(functools.partial(_descend, settings, rate, step))
    return tuple(map(descend, state, grads))
