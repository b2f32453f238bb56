import pytest

from nngames.analyses.extensions.seed_distance import seed_distance
from nngames.evaluation.seeds import combine
from nngames.games import uniform_play


def test_means_and_student_intervals_by_hand():
    results = [
        {"a": {"x": x, "n": 5, "curve": [x, 0], "gap": x - 1 or None}} for x in (1.0, 2.0, 3.0)
    ]
    means, intervals = combine(results)
    assert means == {"a": {"x": 2, "n": 5, "curve": [2, 0], "gap": None}}
    assert intervals["a"]["x"] == pytest.approx(4.303 / 3**0.5, abs=1e-3)


def test_distance_is_the_mean_over_pairs(games, first_action):
    numbers = seed_distance([first_action, first_action, uniform_play], games[2])
    assert numbers["all"]["mean"] == pytest.approx(1 / 3)
