"""Equilibria, tracing and logit equilibria beyond two players, against published answers."""

import json
from fractions import Fraction
from pathlib import Path

import jax
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import expit

import nngames
from nngames import GameBatch, solvers
from nngames.evaluation.paper.canonical_games import stag_hunts
from nngames.games import distance
from nngames.games.regret import payoffs_against


def random_games(count, shape, seed=0):
    return GameBatch(
        np.random.default_rng(seed).normal(size=(count, len(shape), *shape)), len(shape)
    )


def listed(game):
    found = nngames.equilibria(game)
    return np.stack([s[found.valid, 0] for s in found.strategies], -1), found.degenerate


def test_mckelvey_and_mclennans_game_has_nine_equilibria():
    cells = np.zeros((2, 2, 2, 3), int)
    cells[0, 0, 0], cells[1, 1, 0], cells[0, 1, 1], cells[1, 0, 1] = (
        (9, 8, 12),
        (9, 8, 2),
        (3, 4, 6),
        (3, 4, 6),
    )
    known = "1 1 1, 0 0 1, 1 0 0, 0 1 0, 1/2 1/2 1, 1/3 1 1/4, 0 1/4 1/3, 1/2 2/5 1/4, 2/5 1/2 1/3"
    solution = nngames.solve(GameBatch(np.moveaxis(cells, -1, 0), 3))
    found = sorted(tuple(s[0] for s in e.strategies) for e in solution.equilibria)
    assert found == sorted(tuple(map(Fraction, each.split())) for each in known.split(","))
    assert solution.exact and solution.enumerated


def test_all_three_solvers_find_the_irrational_equilibrium(irrational_game):
    root = np.sqrt(601)
    known = [(53 - root) / 46, (root - 13) / 24, (root - 23) / 4]
    points, degenerate = listed(irrational_game)
    np.testing.assert_allclose(points, [known], atol=1e-12)
    assert not degenerate
    for solver in (nngames.trace, nngames.logit):
        np.testing.assert_allclose([s[0] for s in solver(irrational_game)], known, atol=1e-7)


def test_jordans_matching_pennies_and_a_dilemma_are_not_degenerate():
    a, b, c = np.indices((2, 2, 2))
    for payoffs, point in [
        ([a == b, b == c, c != a], 0.5),
        ([2 * x - a - b - c for x in (a, b, c)], 0),
    ]:
        points, degenerate = listed(GameBatch(np.array(payoffs, float), 3))
        assert points.tolist() == [[point] * 3] and not degenerate


def test_random_cubes_have_the_known_numbers_of_equilibria():
    games = random_games(30_000, (2, 2, 2))
    found = nngames.equilibria(games)
    shares = np.bincount(found.valid.sum(-1)) / len(games)
    np.testing.assert_allclose(shares[[1, 3, 5, 7]], [0.569, 0.388, 0.039, 0.0044], atol=0.008)
    assert not found.degenerate.any() and not shares[::2].any()
    assert nngames.max_regret(games[:, None], found.strategies)[found.valid].max() < 1e-9
    few = jax.tree.map(lambda a: a[:8], found)
    for solver in (nngames.trace, nngames.logit):
        assert solvers.closest(games[:8], few, solver(games[:8])).distance.max() < 1e-6


def test_games_with_ties_list_true_equilibria_and_say_so():
    games = GameBatch(np.random.default_rng(0).integers(0, 2, (8, 3, 2, 2, 2)) * 1.0, 3)
    found = nngames.equilibria(games)
    assert found.degenerate.all() and found.valid.any(-1).all()
    assert nngames.max_regret(games[:, None], found.strategies)[found.valid].max() < 1e-6
    assert nngames.max_regret(games, nngames.trace(games)).max() < 1e-6


def test_the_stag_hunts_thresholds():
    games = stag_hunts(3, np.array([0.249, 0.251, 0.333, 0.334]))
    assert nngames.trace(games)[2][:, 0].tolist() == [1, 0, 0, 0]
    assert solvers.potential_maximum(games)[2][:, 0].tolist() == [1, 1, 1, 0]
    assert solvers.has_potential(games).all()


@pytest.mark.slow
def test_larger_games_list_pure_traced_and_logit_equilibria():
    games = random_games(64, (3, 3, 3))
    found = nngames.equilibria(games)
    assert found.degenerate.all() and found.valid.any(-1).all()
    assert nngames.max_regret(games[:, None], found.strategies)[found.valid].max() < 1e-8
    pure = np.all([s.max(-1) == 1 for s in found.strategies], 0).sum(-1)
    assert (pure == nngames.games.pure_equilibria(games).sum((1, 2, 3))).all()
    assert nngames.max_regret(games, nngames.trace(games)).max() < 1e-8


def test_dominance_by_a_mixture_and_its_iteration():
    payoffs = np.zeros((3, 3, 2, 2))
    payoffs[0] = np.array([[3, 0], [0, 3], [1, 1]])[:, :, None]
    payoffs[1, :, 1] = np.array([-1, -1, 5])[:, None]
    game = GameBatch(payoffs, 3)
    assert solvers.dominance(game).margin[0][2] == pytest.approx(0.5)
    assert [a.tolist() for a in solvers.rationalizable(game)] == [[1, 0, 0], [1, 0], [1, 1]]


def test_a_logit_equilibrium_by_hand_in_the_payoffs_own_units():
    """In the stag hunt, p = σ(λ(4p − 3)) has one root below ½, which is on the principal branch."""
    game = np.asarray(nngames.read_game("stag_hunt"))
    precisions = np.array([0, 0.5, 2, 8])
    expected = [
        brentq(lambda p, x=x: expit(x * (4 * p - 3)) - p, 0, 0.5 + 1e-9) for x in precisions
    ]
    np.testing.assert_allclose(nngames.logit(game, precisions).row[:, 0], expected, atol=1e-8)
    np.testing.assert_allclose(
        nngames.logit(10 * game, precisions / 10).col[:, 0], expected, atol=1e-8
    )
    assert nngames.logit(game).row.tolist() == [0, 1]


def test_each_player_makes_a_logit_reply_on_its_own_scale():
    games = random_games(8, (2, 2, 2))
    games = games.with_payoffs(games.payoffs * np.array([1, 10, 0.1])[:, None, None, None])
    profile = nngames.logit(games, 3.0)
    for strategy, payoffs in zip(profile, payoffs_against(games, profile), strict=True):
        np.testing.assert_allclose(strategy[:, 1], expit(3 * np.diff(payoffs)[:, 0]), atol=1e-7)


def test_a_fork_favours_earlier_actions():
    for payoffs in (np.stack([np.eye(2)] * 2), nngames.read_game("battle_of_the_sexes")):
        assert np.concatenate(nngames.logit(payoffs)).tolist() == [1, 0, 1, 0]
    assert nngames.logit(np.stack([np.eye(3)] * 2)).row.tolist() == [1, 0, 0]


@pytest.mark.parametrize("shape", ["3x3", "2x2x2", pytest.param("3x3x3", marks=pytest.mark.slow)])
def test_logit_equilibria_are_gambits(shape):
    """Stored from `logit_solve` and `qre.logit_solve_lambda`, for games of whole payoffs."""
    stored = json.loads((Path(__file__).parents[1] / "data" / "gambit_logit.json").read_text())
    cases = stored["games"][shape]
    games = GameBatch(np.array([case["payoffs"] for case in cases], float), len(shape.split("x")))
    for key, precision in [("limit", None), ("at_precision", stored["precision"])]:
        theirs = tuple(np.swapaxes([case[key] for case in cases], 0, 1))
        assert distance(nngames.logit(games, precision), theirs).max() < 1e-4
    # So the test tells the logit limit from other equilibria.
    assert distance(nngames.trace(games), nngames.logit(games)).max() > 0.5
