"""The state of one run: weights, optimiser state and averaged weights.

Randomness comes from the seed and the step, so there is no key to store.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import jax
import numpy as np
import optax

from nngames.games.arrays import Array
from nngames.games.forms import Form, most_players
from nngames.games.sampling import Stream
from nngames.players.architectures import Params, architecture, networks_of_run
from nngames.players.layers import NetworkSettings
from nngames.training.optimizers import make_optimizer
from nngames.training.settings import Settings


class Stack(NamedTuple):
    """Networks of one shape, stacked on a leading axis so that one `vmap` updates them all."""

    params: Params
    opt_state: optax.OptState
    average: Params | None  # The weights that play, in a run that averages.
    anchor: Params | None = None  # The slow average whose play the loss stays near.


State = tuple[Stack, ...]


class StackSpec(NamedTuple):
    """Whose networks a stack holds."""

    network: NetworkSettings
    form: Form
    players: range


def stacks(settings: Settings) -> list[StackSpec]:
    """Equal networks make one stack, unequal ones a stack each, and self-play a stack of one."""
    found: list[StackSpec] = []
    networks = networks_of_run(settings.network, settings.game_forms)
    for (network, form), run in itertools.groupby(networks):
        first = found[-1].players.stop if found else 0
        found.append(StackSpec(network, form, range(first, first + len(list(run)))))
    return found


def init_state(settings: Settings, seed: int | Array) -> State:
    """The state before the first update."""
    keys = jax.random.split(Stream.WEIGHTS.key(seed), most_players(settings.turns))

    def init(members: StackSpec) -> Stack:
        new_weights = functools.partial(architecture(members.network).init, members.form)
        own_keys = keys[members.players.start : members.players.stop]
        return _untrained(settings, jax.vmap(new_weights)(own_keys))

    return tuple(map(init, stacks(settings)))


def state_with(settings: Settings, params: Sequence[Params]) -> State:
    """A new state on the host, around given weights. Further players take them in turn again."""

    def stack(members: StackSpec) -> Stack:
        own = [params[i % len(params)] for i in members.players]
        return _untrained(settings, jax.tree.map(lambda *leaves: np.stack(leaves), *own))

    return jax.device_get(tuple(map(stack, stacks(settings))))


def _untrained(settings: Settings, params: Params) -> Stack:
    average = params if settings.optimizer.average else None
    anchor = params if settings.loss.anchor else None
    return Stack(params, jax.vmap(make_optimizer(settings.optimizer).init)(params), average, anchor)


def state_shapes(settings: Settings) -> State:
    """The shapes of a state's arrays, found without allocating them."""
    return jax.eval_shape(lambda: init_state(settings, 0))


def is_only_weights(settings: Settings) -> bool:
    """Whether the players' weights are the whole state, as they are with plain SGD."""
    return not jax.tree.leaves([stack._replace(params=None) for stack in state_shapes(settings)])


def network_params(state: State, averaged: bool = True) -> tuple[Params, ...]:
    """Each network's weights: the averaged ones, where the run keeps them."""
    chosen = [s.average if averaged and s.average is not None else s.params for s in state]
    return tuple(
        jax.tree.map(lambda leaf, i=i: leaf[i], params)
        for params in chosen
        for i in range(len(jax.tree.leaves(params)[0]))
    )
