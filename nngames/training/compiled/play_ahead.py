"""Lets fixed opponents play on the host, where any Python function can.

The games depend on the seed and the step alone. So the opponents play those of a whole block of
steps at once, and each step looks its own up.
"""

import functools
from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np

from nngames.games.arrays import Batch, SolutionConcept, Strategies
from nngames.games.forms import Form, n_payoffs
from nngames.training.compose import choose_draw
from nngames.training.parts import Parts
from nngames.training.settings import Settings
from nngames.training.state import State

_BLOCK_GAMES, _BLOCK_PAYOFFS = 2**14, 2**22


def block_steps(settings: Settings) -> int:
    """Blocks start at multiples of this, so that no stop changes how the opponents round."""
    games = min(_BLOCK_GAMES, _BLOCK_PAYOFFS // max(map(n_payoffs, settings.form_cycle)))
    return max(games // settings.batch_size, 1)


def play_block(
    settings: Settings, parts: Parts, opponents: SolutionConcept, start: State
) -> tuple[Strategies, ...]:
    """For each form, the opponents' strategies `[steps, games, moves]` from this state's step."""

    def of_form(form: Form) -> Strategies:
        games = jax.device_get(_games_of_block(settings, parts, form, start))
        profile = opponents(games.flat())
        return tuple(
            np.asarray(s, np.float32).reshape(*games.batch_shape, s.shape[-1]) for s in profile
        )

    return tuple(map(of_form, settings.game_forms))


def look_up(forms: Sequence[Form], state: State, games: Batch) -> Strategies:
    """The opponents' strategies in this step's games, from the block in the state's data."""
    block = state.data["opponents"][forms.index(games.form)]
    return tuple(strategies[state.step % len(strategies)] for strategies in block)


@functools.partial(jax.jit, static_argnums=(0, 1, 2))
def _games_of_block(settings: Settings, parts: Parts, form: Form, start: State) -> Batch:
    steps, draw = start.step + jnp.arange(block_steps(settings)), choose_draw(settings, parts)
    return jax.lax.map(lambda step: draw(start._replace(step=step), form), steps)
