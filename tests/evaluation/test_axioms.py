import numpy as np
import pytest

import nngames
from nngames import Profile
from nngames.evaluation import (
    best_reply_invariance,
    equivariance,
    independence,
    monotonicity,
    symmetry,
)
from nngames.evaluation.paper.copies import with_same_best_replies
from nngames.games import uniform_play


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("axiom", [symmetry, equivariance, best_reply_invariance])
def test_the_tracing_solver_satisfies_the_axioms(games, axiom, n):
    numbers = axiom(nngames.trace, games[n][:400])
    assert numbers["all"]["count"] == 400 > numbers["several"]["count"] > 0
    assert numbers["all"]["mean"] < 1e-5


@pytest.mark.parametrize(("n", "copies", "tolerance"), [(2, 4, 1e-6), (3, 36, 1e-6), (4, 64, 0.03)])
def test_always_the_first_action_fails_equivariance(games, first_action, n, copies, tolerance):
    # Undoing the orders gives each pure strategy equally often: (n - 1) / n from their centroid.
    numbers = equivariance(first_action, games[n][:50])
    assert numbers["copies"] == copies
    assert numbers["all"]["mean"] == pytest.approx((n - 1) / n, abs=tolerance)


def test_players_that_differ_fail_symmetry(games, first_action):
    numbers = symmetry(lambda g: Profile(first_action(g).row, uniform_play(g).col), games[3])
    assert numbers["several"]["mean"] == pytest.approx(2 / 3)


def test_a_player_that_follows_column_means_fails_best_reply_invariance(games):
    def concept(g):  # Column shifts are symmetric about zero, so this is a fair coin.
        return Profile(np.eye(2)[g[:, 0].mean(1).argmax(-1)], uniform_play(g).col)

    assert best_reply_invariance(concept, games[2])["all"]["mean"] == pytest.approx(
        63 / 128, abs=0.003
    )


def test_best_reply_equivalent_games_are_uniform_on_the_space(games):
    # Uniform on the half-circle, half of a 2×2 matrix's squared norm lies in its column means.
    copies = np.asarray(with_same_best_replies(nngames.GameBatch(games[2][:512], 2), 0).payoffs)
    np.testing.assert_allclose(copies.std((-2, -1)), 1, atol=1e-4)
    assert (copies[:, :, 0].mean(-2) ** 2).mean() == pytest.approx(0.5, abs=0.01)


def test_monotonicity(games):
    numbers = monotonicity(nngames.trace, games[2])
    assert numbers["all"]["mean"] == numbers["from_original"] == 0
    assert numbers["all"]["count"] == pytest.approx(875, abs=35)

    def flees(g):  # Leaves the equilibrium as soon as payoffs have risen.
        row, col = nngames.trace(g)
        return Profile(np.where(g.mean((1, 2, 3))[:, None] > 1e-5, row[:, ::-1], row), col)

    assert monotonicity(flees, games[2])["from_original"] == pytest.approx(1, abs=1e-3)


def test_independence_by_hand(first_action):
    # Row's first action and column's last are dominated.
    game = np.array([[[[-5, -5, -5], [4, 0, 1], [3, 3, 0]], [[1, 0, -5], [4, 3, -5], [0, 3, -5]]]])
    seen = []

    def small(g):
        seen.append(g[0])
        return first_action(g)

    numbers = independence(uniform_play, small, game, 2)
    assert numbers["several"]["mean"] == pytest.approx((2 / 3 + 1 / 3) / 2)
    np.testing.assert_allclose(seen[0][0], (np.array([[4, 0], [3, 3]]) - 2.5) / 1.5)


def test_independence_uses_the_papers_games(games):
    numbers = independence(nngames.trace, nngames.trace, games[3], 2)
    assert numbers["all"]["count"] == pytest.approx(276, abs=40)
    assert numbers["several"]["count"] == pytest.approx(8176 / 2**17 * 1000, abs=22)
    assert numbers["all"]["p90"] < 1e-5
