import numpy as np
import pytest

import nngames
from nngames.evaluation import affine, distance_between
from nngames.evaluation.paper.generalisation import outside
from nngames.games import uniform_play


def test_the_solver_is_unmoved_by_affine_maps_of_the_papers_range(games):
    seen = []
    numbers = affine(lambda g: seen.append(g) or nngames.trace(g), games[3])
    assert numbers["max_regret"]["all"]["mean"] < 1e-7 and numbers["distance"]["all"]["p99"] < 1e-4
    scale, shift = seen[0].std((2, 3)), seen[0].mean((2, 3))
    np.testing.assert_allclose(
        [scale.min(), scale.max(), shift.min(), shift.max()], [1, 3, -3, 3], atol=0.03
    )


def test_distance_between_two_known_players(games, first_action):
    assert distance_between(first_action, uniform_play, games[4])["all"]["mean"] == 0.75


def test_the_complement_is_three_quarters_of_the_games(games):
    assert len(outside("subspace_b", games[2])) == pytest.approx(750, abs=40)
