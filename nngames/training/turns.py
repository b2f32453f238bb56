"""The variant of the update that trains on several shapes, one in each step."""

import functools
from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Array
from nngames.games.forms import Form, moves
from nngames.training.settings import Settings
from nngames.training.state import Stack, State, stacks

T = TypeVar("T")


def in_turn(settings: Settings, step: Array, function: Callable[[Form], T]) -> T:
    """`function` of the form whose turn it is. Each form is compiled once, and none is padded."""
    forms = settings.game_forms
    which = _at_turn([forms.index(form) for form in settings.turns], step)
    return jax.lax.switch(which, [functools.partial(function, form) for form in forms])


def rest_absent(settings: Settings, step: Array, new: State, old: State) -> State:
    """Leaves as they were the networks of players who had no part in this step's games."""
    counts = [len(moves(form)) for form in settings.turns]
    if len(set(counts)) == 1:
        return new
    n_players = _at_turn(counts, step)
    present = [np.array(members.players) < n_players for members in stacks(settings)]
    return tuple(map(_where, present, new, old))


def _at_turn(values: list[int], step: Array) -> Array:
    return jnp.asarray(values)[step % len(values)]


def _where(present: Array, new: Stack, old: Stack) -> Stack:
    return jax.tree.map(lambda a, b: jax.vmap(jnp.where)(present, a, b), new, old)
