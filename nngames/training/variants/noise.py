"""Players who see the payoffs with noise, and are still paid by the true ones."""

import jax

from nngames.games.arrays import Batch
from nngames.games.sampling import Stream, gaussian
from nngames.training.stages import See, Views
from nngames.training.state import State


def with_noise(see: See, deviation: float, state: State, games: Batch) -> Views:
    """Adds independent normal noise to each player's own copy of the games."""
    key = jax.random.fold_in(Stream.NOISE.key(state.seed), state.step)
    return tuple(
        view.with_payoffs(view.payoffs + deviation * gaussian(own_key, len(view), view.form))
        for view, own_key in zip(
            see(state, games), jax.random.split(key, games.n_players), strict=True
        )
    )
