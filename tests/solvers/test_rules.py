import numpy as np
import pytest

import nngames
from nngames import solvers

GAME = np.array([[[4, 0], [3, 3]], [[9, 1], [0, 2]]])


@pytest.mark.parametrize(("k", "expected"), [(0, [0.5] * 4), (1, [0, 1, 1, 0]), (2, [1, 0, 0, 1])])
def test_level_k_by_hand(k, expected):
    assert np.concatenate(solvers.level_k(GAME, k)).tolist() == expected


def test_replicator_dynamics_follow_the_basins_and_average_a_cycle():
    hunts = np.array([[[[4, 0], [x, x]], [[4, x], [0, x]]] for x in (1.9, 2.1)])
    np.testing.assert_allclose(solvers.replicator(hunts).row, [[1, 0], [0, 1]], atol=1e-6)
    pennies = np.array([[[3, 0], [0, 1]], [[0, 1], [1, 0]]])
    np.testing.assert_allclose(solvers.replicator(pennies), [[0.5, 0.5], [0.25, 0.75]], atol=0.04)


def test_in_2x2_coordination_the_potentials_maximum_is_risk_dominant():
    games = np.random.default_rng(0).normal(size=(400, 2, 2, 2))
    pure = nngames.games.pure_equilibria(games).sum((1, 2))
    assert solvers.has_potential(games[pure == 2]).all()
    assert not solvers.has_potential(games[pure == 0]).any()
    np.testing.assert_allclose(
        solvers.potential_maximum(games[pure == 2]), nngames.trace(games[pure == 2])
    )


def test_a_potential_is_found_under_payoffs_that_only_the_other_controls():
    random = np.random.default_rng(0)
    potential = random.normal(size=(3, 4))
    game = np.stack([potential + random.normal(size=4), 5 * potential + random.normal(size=(3, 1))])
    row, col = solvers.potential_maximum(game)
    assert solvers.has_potential(game) and row @ potential @ col == potential.max()
    assert not solvers.has_potential(random.normal(size=(2, 3, 4)))


def test_three_players_who_interact_in_pairs_have_a_weighted_potential():
    ab, bc, ac = np.random.default_rng(0).normal(size=(3, 3, 3))
    potential = ab[:, :, None] + bc + ac[:, None]
    game = nngames.GameBatch(np.stack([potential, 2 * potential, 5 * potential]), 3)
    best = tuple(strategy.argmax() for strategy in solvers.potential_maximum(game))
    assert solvers.has_potential(game) and potential[best] == potential.max()
