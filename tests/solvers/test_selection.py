import numpy as np
import pytest

import nngames
from nngames.solvers import closest, payoff_dominant, utilitarian


@pytest.mark.parametrize(
    ("n", "several", "exists", "agree"), [(2, 0.125, 0.501, 0.670), (3, 0.291, 0.526, 0.589)]
)
def test_facts_from_an_independent_implementation(uniform_games, n, several, exists, agree):
    games = uniform_games(2**17, n)
    games = games[nngames.equilibria(games).valid.sum(-1) > 1]
    found = nngames.equilibria(games)
    traced = closest(games, found, nngames.trace(games))
    assert traced.distance.max() < 1e-8
    assert len(games) / 2**17 == pytest.approx(several, abs=0.005)
    assert payoff_dominant(games, found).any(-1).mean() == pytest.approx(exists, abs=0.015)
    best = utilitarian(games, found)[np.arange(len(games)), traced.slot]
    assert best.mean() == pytest.approx(agree, abs=0.015)


def test_by_hand():
    # Normalised, column cares far more about the second equilibrium, whatever row's scale.
    game = np.array([[[2000, 0], [0, 1500]], [[1, 0], [0, 4]]])
    found = nngames.equilibria(game)
    assert utilitarian(game, found).tolist() == [False, True, False]
    assert not payoff_dominant(game, found).any()
    nearest = closest(game, found, nngames.Profile([0.7, 0.3], [0.5, 0.5]))
    assert (nearest.slot, nearest.distance) == (2, pytest.approx(0.1))
    np.testing.assert_allclose(nearest.profile, [[0.8, 0.2], [3 / 7, 4 / 7]])


def test_the_equilibria_of_other_games_are_refused(uniform_games):
    games = uniform_games(6, 2)
    with pytest.raises(nngames.InputError, match="for other games"):
        utilitarian(games.reshape(2, 3, 2, 2, 2), nngames.equilibria(games.reshape(3, 2, 2, 2, 2)))
