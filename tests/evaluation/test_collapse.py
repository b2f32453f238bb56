import numpy as np

from nngames import solvers
from nngames.evaluation.collapse import has_collapsed


def stubborn_row(games):
    return np.eye(2)[[0] * len(games)], solvers.level_k(games).col


def test_one_player_that_ignores_the_game_is_a_collapse(uniform_games):
    assert has_collapsed(stubborn_row, uniform_games(64, 2))


def test_bad_play_that_heeds_the_game_is_none(uniform_games):
    assert not has_collapsed(lambda games: solvers.level_k(-games), uniform_games(64, 2))


def test_nor_is_always_taking_an_action_that_is_always_best(uniform_games):
    games = uniform_games(64, 2)
    games[:, 0, 0] += 10
    assert not has_collapsed(stubborn_row, games)
