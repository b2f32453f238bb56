"""Training on a file of games, in place of a sampler."""

import jax
import jax.numpy as jnp

from nngames.games.arrays import Batch
from nngames.games.forms import Form, with_payoffs
from nngames.training.state import State


def draw_from_file(batch_size: int, state: State, form: Form) -> Batch:
    """Draws with replacement. The games are in the state, since a constant would compile slowly."""
    games = jnp.asarray(state.data["games"])
    chosen = jax.random.randint(state.keys().games, (batch_size,), 0, len(games))
    return with_payoffs(form, games[chosen])
