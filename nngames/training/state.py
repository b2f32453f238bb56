"""The state of one run: weights, optimiser state and averaged weights.

Randomness comes from the seed and the step, so there is no key to store.
"""

import functools
import itertools
from typing import NamedTuple

import jax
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

    def init(members: StackSpec, key: jax.Array) -> Stack:
        params = architecture(members.network).init(members.form, key)
        average = params if settings.optimizer.average else None
        anchor = params if settings.loss.anchor else None
        return Stack(params, make_optimizer(settings.optimizer).init(params), average, anchor)

    return tuple(
        jax.vmap(functools.partial(init, members))(keys[members.players[0] : members.players.stop])
        for members in stacks(settings)
    )


def network_params(state: State, averaged: bool = True) -> tuple[Params, ...]:
    """Each network's weights: the averaged ones, where the run keeps them."""
    chosen = [s.average if averaged and s.average is not None else s.params for s in state]
    return tuple(
        jax.tree.map(lambda leaf, i=i: leaf[i], params)
        for params in chosen
        for i in range(len(jax.tree.leaves(params)[0]))
    )
