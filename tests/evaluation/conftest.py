import numpy as np
import pytest

from nngames import Profile
from nngames.evaluation import fresh_games


@pytest.fixture(scope="session")
def games():
    return {n: fresh_games(1000, n) for n in (2, 3, 4)}


@pytest.fixture(scope="session")
def first_action():
    def concept(games):
        return Profile(*(np.tile(np.eye(n)[0], (len(games), 1)) for n in games.shape[-2:]))

    return concept
