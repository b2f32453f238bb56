"""The state of one run: weights, optimiser state and averaged weights.

Randomness comes from the seed and the step, so there is no key to store.
"""

import functools
from typing import NamedTuple

import jax
import optax

from nngames.games.arrays import Array
from nngames.games.sampling import Stream
from nngames.players.networks import NetworkSettings, Params, init_params
from nngames.training.optimizers import make_optimizer
from nngames.training.settings import Settings


class Stack(NamedTuple):
    """Networks of one shape, stacked on a leading axis so that one `vmap` updates them all."""

    params: Params
    opt_state: optax.OptState
    average: Params | None


State = tuple[Stack, ...]


def stacks(network: NetworkSettings) -> dict[NetworkSettings, tuple[int, ...]]:
    """For each stack of the state, the players whose networks it holds.

    Two equal networks make one stack of two, unequal ones two stacks, and self-play one of one.
    """
    each = network.for_each_network()
    return {shape: tuple(i for i, other in enumerate(each) if other == shape) for shape in each}


@functools.partial(jax.jit, static_argnums=0)
def init_state(settings: Settings, seed: Array) -> State:
    """The state before the first update."""
    keys = jax.random.split(Stream.WEIGHTS.key(seed))

    def init(network: NetworkSettings, key: Array) -> Stack:
        params = init_params(network, settings.n_actions, key)
        average = params if settings.optimizer.average else None
        return Stack(params, make_optimizer(settings.optimizer).init(params), average)

    return tuple(
        jax.vmap(functools.partial(init, network))(keys[players[0] : players[-1] + 1])
        for network, players in stacks(settings.network).items()
    )


def network_params(state: State, averaged: bool = True) -> tuple[Params, ...]:
    """Each network's weights: the averaged ones, where the run keeps them."""
    chosen = [s.average if averaged and s.average is not None else s.params for s in state]
    return tuple(
        jax.tree.map(lambda leaf, i=i: leaf[i], params)
        for params in chosen
        for i in range(len(jax.tree.leaves(params)[0]))
    )
