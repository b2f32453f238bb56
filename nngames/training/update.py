"""The one training step that every variant uses."""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax

from nngames.games.arrays import Array
from nngames.games.forms import Form, moves
from nngames.players.architectures import Params
from nngames.training.objective import player_losses, sample_batch
from nngames.training.optimizers import make_optimizer, rate_factor
from nngames.training.placement import Layout
from nngames.training.settings import Settings
from nngames.training.state import Stack, State, stacks


class SweptSettings(NamedTuple):
    """The settings that are arrays, and so may differ between the runs of one program."""

    seed: Array
    learning_rate: Array
    fixed_game: Array | None = None  # Payoffs to meet in every step, in place of fresh games.


def update(
    settings: Settings, layout: Layout, swept: SweptSettings, step: Array, state: State
) -> State:
    """Update number `step`: all players descend their own loss, from the same strategies."""
    params, anchors = tuple(s.params for s in state), tuple(s.anchor for s in state)

    def gradient(form: Form) -> tuple[Params, ...]:
        batch = sample_batch(settings, form, swept.seed, step, swept.fixed_game)
        batch = jax.tree.map(layout.own_part, batch)
        losses = functools.partial(player_losses, settings, layout)
        return jax.grad(lambda weights: losses(weights, anchors, batch, step).sum())(params)

    forms, turns = settings.game_forms, settings.turns
    turn = step % len(turns)
    which = jnp.asarray([forms.index(form) for form in turns])[turn]
    grads = jax.lax.switch(which, [functools.partial(gradient, form) for form in forms])
    rate = swept.learning_rate * rate_factor(settings, step)
    descend = jax.vmap(functools.partial(_descend, settings, rate, step))
    updated = tuple(map(descend, state, layout.mean_over_batch(grads)))
    counts = [len(moves(form)) for form in turns]
    if len(set(counts)) == 1:
        return updated
    n_players = jnp.asarray(counts)[turn]
    present = [np.array(members.players) < n_players for members in stacks(settings)]
    return tuple(map(_update_present, present, updated, state))


def _descend(settings: Settings, rate: Array, step: Array, stack: Stack, grads: Params) -> Stack:
    """One network's optimiser step."""
    if settings.optimizer.clip:
        shrink = jnp.minimum(settings.optimizer.clip / optax.tree.norm(grads), 1)
        grads = optax.tree.scale(shrink, grads)
    with jax.default_matmul_precision("highest"):  # For Muon's products.
        optimizer = make_optimizer(settings.optimizer)
        direction, opt_state = optimizer.update(grads, stack.opt_state, stack.params)
    params = optax.apply_updates(stack.params, optax.tree.scale(rate, direction))
    average = _running_average(stack.average, params, 1 / (1 + settings.optimizer.average * step))
    anchor = _running_average(stack.anchor, params, 1 / settings.loss.anchor_steps)
    return Stack(params, opt_state, average, anchor)


def _running_average(
    average: Params | None, params: Params, weight: Array | float
) -> Params | None:
    """A step of a running average. Unlike (1 − w)·a + w·p, it does not drift when w is tiny."""
    if average is None:
        return None
    return jax.tree.map(lambda a, p: a + weight * (p - a), average, params)


def _update_present(present: Array, new: Stack, old: Stack) -> Stack:
    """Leaves as they were the networks of players who had no part in this step's games."""
    return jax.tree.map(lambda a, b: jax.vmap(jnp.where)(present, a, b), new, old)
