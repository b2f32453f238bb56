"""A population of networks in each role, and the matchings that decide who meets whom.

A matching is a function `(key, size, n_players)`. It gives `[n_players, size]`, in which each row
lists all the members of one role in some order. The members in one column meet.

The step of one pair is vmapped over the members, which all play the same games. Only their
strategies are exchanged, so no weights are moved.
"""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import Int, PRNGKeyArray

from nngames.games.arrays import Array, Batch
from nngames.games.sampling import Stream
from nngames.training.stages import Meet, Metrics, Outputs, Situation
from nngames.training.state import State

Groups: TypeAlias = Int[Array, "players members"]
Matching: TypeAlias = Callable[[PRNGKeyArray, int, int], Groups]

_MEMBERS = "members"  # The name of their axis.


def random(key: PRNGKeyArray, size: int, n_players: int) -> Groups:
    """New partners at every step."""
    return jax.random.permutation(key, fixed(key, size, n_players), axis=1, independent=True)


def fixed(key: PRNGKeyArray, size: int, n_players: int) -> Groups:
    """Member i always meets member i."""
    return jnp.tile(jnp.arange(size), (n_players, 1))


MATCHINGS: dict[str, Matching] = {"random": random, "fixed": fixed}


def groups_at(matching: Matching, size: int, n_players: int, seed: Array, step: Array) -> Groups:
    """Who meets whom in one step of a run."""
    key = jax.random.fold_in(Stream.MATCHING.key(seed), step)
    return jnp.asarray(matching(key, size, n_players))


@functools.partial(jax.jit, static_argnums=(0, 1, 2, 4))
def first_groups(matching: Matching, size: int, n_players: int, seed: Array, steps: int) -> Array:
    """The groups of a run's first steps, `[steps, players, members]`."""
    return jax.vmap(functools.partial(groups_at, matching, size, n_players, seed))(
        jnp.arange(steps)
    )


def step_members(
    step: Callable[[State, Batch], tuple[State, Metrics]], state: State, games: Batch
) -> tuple[State, Metrics]:
    """The step of every member. The metrics are means over the members."""
    axes: Any = dict.fromkeys(State._fields, 0) | dict.fromkeys(("step", "seed", "data"))
    axes = State(**axes)
    state, metrics = jax.vmap(step, (axes, None), (axes, 0), axis_name=_MEMBERS)(state, games)
    return state, {name: values.mean(0) for name, values in metrics.items()}


def meet_partners(
    meet: Meet,
    matching: Matching,
    device_axes: tuple[str, ...],
    state: State,
    games: Batch,
    own: Outputs,
    held: Outputs,
) -> list[Situation]:
    """Inside `step_members`, each member faces the strategies of the others in its group."""
    n, axes = games.n_players, (*device_axes, _MEMBERS)
    member, size = jax.lax.axis_index(axes), jax.lax.axis_size(axes)
    groups = groups_at(matching, size, n, state.seed, state.step)

    def of_all_members(strategy: Array) -> Array:
        gathered = jax.lax.all_gather(strategy, _MEMBERS)
        return jax.lax.all_gather(gathered, device_axes, tiled=True) if device_axes else gathered

    def with_partners(role: int, situation: Situation) -> Situation:
        group = groups[:, jnp.argmax(groups[role] == member)]
        others = enumerate(map(of_all_members, situation.others), role + 1)
        partners = tuple(strategies[group[other % n]] for other, strategies in others)
        return dataclasses.replace(situation, others=partners)

    return [with_partners(*each) for each in enumerate(meet(state, games, own, held))]
