import numpy as np
import pytest

import nngames
from experiments.tournament.round_robin import round_robin


def test_payoffs_and_regrets_are_means_over_both_seats():
    games = np.array([[[[3.0, 0], [5, 1]], [[2, 6], [0, 4]]]] * 2)
    games[1] *= 3
    first, second = ([(np.tile(s, (2, 1)),) * 2] for s in np.eye(2))
    numbers = round_robin([games], {"kind": first, "mean": second})
    interval = pytest.approx(12.7062 * 5.5, abs=1e-3)  # Student's t with one degree of freedom.
    assert numbers["payoffs"]["mean"]["kind"] == {"mean": 11, "half_width": interval}
    assert numbers["payoffs"]["kind"]["mean"]["mean"] == 0
    assert numbers["regrets"]["kind"]["kind"]["mean"] == pytest.approx((2 / 5 + 4 / 6) / 2)
    assert numbers["regrets_several_pure"]["kind"]["kind"]["mean"] is None
    ranking = numbers["ranking"]
    assert list(ranking) == ["mean", "kind"] and ranking["kind"]["nash_average"] == -11


def test_two_pure_equilibria_are_several():
    """Both take the first action. In chicken, each then has a regret of 1/7."""
    chicken, dilemma = np.array([[6.0, 2], [7, 0]]), np.array([[1.0, 4], [0, 3]])
    games = np.array([[a, a.T] for a in (chicken, dilemma)])
    numbers = round_robin([games], {"first": [(np.tile([1.0, 0], (2, 1)),) * 2]})
    assert numbers["regrets"]["first"]["first"]["mean"] == pytest.approx(1 / 14)
    assert numbers["regrets_several_pure"]["first"]["first"]["mean"] == pytest.approx(1 / 7)


@pytest.mark.parametrize("correlation", [-1, -0.5, 0, 0.8, 1])
def test_covariant_games_are_normalised_and_correlated(correlation):
    games = nngames.evaluation.fresh_games(500, 8, f"covariant:{correlation}")
    np.testing.assert_allclose(games.std((2, 3)), 1, atol=1e-5)
    found = (games[:, 0] * games[:, 1]).mean()
    assert found == pytest.approx(correlation, abs=0.02 * (abs(correlation) < 1) + 1e-5)


@pytest.mark.parametrize(
    ("shape", "name"), [(2, "covariant:1.1"), ((2, 2, 2), "covariant:-0.6"), (2, "covariant:nan")]
)
def test_an_impossible_correlation_is_refused(shape, name):
    with pytest.raises(nngames.InputError, match="correlation"):
        nngames.evaluation.fresh_games(1, shape, name)
