"""Training on several shapes of game, one in each step."""

import functools
from collections.abc import Callable, Sequence
from typing import TypeVar

import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, Batch
from nngames.games.forms import Form
from nngames.training.stages import Metrics
from nngames.training.state import State

T = TypeVar("T")


def in_turn(cycle: Sequence[Form], step: Array, function: Callable[[Form], T]) -> T:
    """`function` of the form whose turn it is. Each form is compiled once, and none is padded."""
    forms = list(dict.fromkeys(cycle))
    if len(forms) == 1:
        return function(forms[0])
    which = jnp.asarray(list(map(forms.index, cycle)))[step % len(cycle)]
    return jax.lax.switch(which, [functools.partial(function, form) for form in forms])


def rest_absent(
    step: Callable[[State, Batch], tuple[State, Metrics]],
    most_players: int,
    state: State,
    games: Batch,
) -> tuple[State, Metrics]:
    """A player who has no part in these games keeps its state, and its metrics are 0."""
    new, metrics = step(state, games)
    present = games.n_players
    new = new.map_networks(lambda moved, old: moved[:present] + old[present:], state)
    absent = max(most_players - present, 0)
    return new, {name: jnp.pad(values, (0, absent)) for name, values in metrics.items()}
