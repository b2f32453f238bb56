"""The shipped networks for games of any shape."""

import jax
import numpy as np
import pytest

import nngames
from nngames import GameBatch
from nngames.games import distance


@pytest.fixture(scope="module", params=["any", "joint_any"])
def players(request):
    return nngames.load(request.param)


def random_games(shape, count=128):
    return GameBatch(np.random.default_rng(1).normal(size=(count, len(shape), *shape)), len(shape))


@pytest.mark.parametrize(
    "shape", [(4, 4), (2, 9), pytest.param((2, 3, 2, 2), marks=pytest.mark.slow)], ids=str
)
def test_unseen_shapes_are_played_near_equilibrium(players, shape):
    games = random_games(shape)
    bound = 0.003 if players.network.shared else 0.02
    assert shape not in players.shapes and nngames.max_regret(games, players(games)).mean() < bound


def test_play_ignores_the_order_of_actions_the_units_and_the_other_games(players):
    games, order = random_games((2, 9)).payoffs, np.random.default_rng(0).permutation(9)
    before, after = players(games), players(7 * games[::-1, ..., order] + 3)
    moved = distance((before.row, before.col[:, order]), (after.row[::-1], after.col[::-1]))
    assert np.quantile(moved, 0.9) < 1e-3


def test_any_finite_game_gets_strategies_and_gradients(players):
    games = np.zeros((3, 2, 1, 3), np.float32)
    games[1, 1, 0, 2], games[2, 1] = 1, [3e38, -3e38, 0]

    def chance_of_last(game):
        profile = players(game)
        return profile.col[-1], profile

    slopes, profile = jax.jit(jax.vmap(jax.grad(chance_of_last, has_aux=True)))(games)
    assert np.isfinite(slopes).all() and (profile.row == 1).all()
    np.testing.assert_allclose(profile.col, [[1 / 3] * 3, [0, 0, 1], [1, 0, 0]], atol=0.02)


def test_more_rounds_never_hurt_the_solver():
    solver, games = nngames.load("joint_any"), random_games((4, 4))
    few, many = (
        nngames.max_regret(games, p(games)).mean() for p in (solver.with_rounds(4), solver)
    )
    assert many < few / 3
    with pytest.raises(nngames.InputError, match="no rounds"):
        nngames.load("2x2").with_rounds(4)


def test_a_fourth_player_uses_the_first_players_weights():
    learners = nngames.load("any")
    games = random_games((2, 3, 2, 2))
    np.testing.assert_allclose(
        learners(games)[3], learners.row_strategy(games.seen_by(3)), atol=2e-3
    )
