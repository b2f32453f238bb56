import numpy as np
import pytest
from scipy.optimize import linprog

import nngames


def value(payoffs):
    """The best worst payoff, by SciPy's linear program."""
    rows, cols = payoffs.shape
    limits, total = np.c_[-payoffs.T, np.ones(cols)], [[1] * rows + [0]]
    bounds = [(0, None)] * rows + [(None, None)]
    return -linprog([0] * rows + [-1], limits, np.zeros(cols), total, [1], bounds).fun


@pytest.mark.parametrize("kind", ["random", "ties", "huge"])
def test_maxmin_secures_the_value_of_each_players_own_payoffs(kind):
    random = np.random.default_rng(0)
    size = (30, 2, 3, 4)
    games = random.normal(size=size) if kind == "random" else 1.0 * random.integers(0, 3, size)
    games[:, :, 0, 0] -= 1e6 * (kind == "huge")
    for game, row, col in zip(games, *nngames.solvers.maxmin(games), strict=True):
        assert (row @ game[0]).min() == pytest.approx(value(game[0]), abs=1e-6)
        assert (game[1] @ col).min() == pytest.approx(value(game[1].T), abs=1e-6)


def test_maxmin_is_for_two_players(irrational_game):
    with pytest.raises(nngames.InputError, match="two players"):
        nngames.solvers.maxmin(irrational_game)
