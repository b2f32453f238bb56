import jax
import numpy as np
import pytest

from nngames.players.architectures import param_shapes
from nngames.training.compiled.program import initial_state


@pytest.fixture(scope="session")
def new_state():
    """Like `learner.init`, which would compile its random draws for each test's settings."""

    def make(settings):
        random = np.random.default_rng(0)

        def draw(weights):
            bound = (weights.shape[0] if weights.ndim > 1 else settings.network.width) ** -0.5
            return random.uniform(-bound, bound, weights.shape).astype(weights.dtype)

        shapes = param_shapes(settings.network, settings.game_forms)
        members = [jax.tree.map(draw, shapes) for _ in range(settings.population)]
        weights = jax.tree.map(lambda *each: np.stack(each), *members)
        return initial_state(settings, weights if members[1:] else members[0])

    return make
