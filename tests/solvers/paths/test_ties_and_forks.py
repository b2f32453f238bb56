"""The logit limit where ties magnify rounding, and where the path forks."""

import json
from fractions import Fraction
from pathlib import Path

import jax
import numpy as np
import pytest

import nngames
from nngames import Game, GameBatch, TreeBatch
from nngames.games import game_tree, max_set_regret, move
from nngames.games.trees.builder import parse_form
from nngames.solvers.paths.attempts import solve_paths
from nngames.solvers.paths.homotopy import logit_kernel
from nngames.solvers.paths.linear import solve_linear
from nngames.solvers.paths.tie_breaking import both_ways, has_forked
from nngames.solvers.single.matrix import solve_matrix
from nngames.solvers.trees.assessment import follow_path

DATA = Path(__file__).parents[2] / "data"
TIED = json.loads((DATA / "tied_logit.json").read_text())
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


@pytest.mark.parametrize(
    ("name", "shape"), [("2x2", (2, 2)), ("3x3", (3, 3)), ("2x2x2", (2, 2, 2)), ("huge3", (3, 3))]
)
def test_limits_in_tied_games_are_those_of_a_path_in_120_digits(name, shape):
    payoffs, limits = map(np.array, zip(*TIED[name], strict=True))
    games = GameBatch(1.0 * payoffs.reshape(-1, len(shape), *shape), len(shape))
    np.testing.assert_allclose(np.hstack(nngames.logit(games)), limits, atol=1e-3)


def test_limits_in_tied_trees_are_those_of_a_path_in_120_digits():
    for form, payoffs, limit in TIED["trees"]:
        tree = TreeBatch(parse_form(form), np.array(payoffs, float))
        found = follow_path(tree, np.array(np.inf), compiled=False)
        np.testing.assert_allclose(np.hstack(found.profile), limit, atol=1e-4)


@pytest.mark.parametrize(
    ("a", "b", "row", "col"),
    [
        ([[1, 0], [1, 0]], [[1, 0], [0, 1]], (HALF,) * 2, (HALF,) * 2),
        ([[1, 2], [2, 1]], [[2, 2], [1, 1]], (HALF,) * 2, (HALF,) * 2),
        (
            [[1, 0, 1], [2, 0, 1], [1, 0, 1]],
            [[1, 2, 2], [1, 2, 1], [0, 1, 2]],
            (THIRD,) * 3,
            (0, HALF, HALF),
        ),
        (
            [[1, 1, 1], [1, 1, 1], [1, 0, 0]],
            [[0, 1, 0], [1, 0, 1], [1, 1, 0]],
            (HALF, HALF, 0),
            (THIRD,) * 3,
        ),
    ],
)
def test_a_tied_games_limit_is_given_in_fractions(a, b, row, col):
    solution = nngames.solve((a, b))
    assert solution.logit.strategies == (row, col) and solution.logit.exact
    assert not solution.logit_forked


def test_the_page_and_play_agree_in_tied_and_symmetric_games():
    for k, (a, b) in enumerate(np.random.default_rng(0).integers(0, 3, (12, 2, 3, 3))):
        game = Game.from_matrices(a, a.T if k % 2 else b)
        assert str(solve_matrix(game, compiled=True)) == str(nngames.solve(game))


def test_a_high_precision_is_as_good_as_the_limit_in_a_tied_game():
    games = GameBatch(np.array([[[[1.0, 2], [2, 1]], [[2, 2], [1, 1]]]] * 3), 2)
    found = solve_paths(logit_kernel, games, np.array([1e3, 1e8, 1e9]), compiled=False)
    np.testing.assert_allclose(found, 0.5, atol=1e-5)


@pytest.mark.parametrize(("name", "payoffs"), [("tie_simultaneous", HALF), ("tie_deep", 3 * HALF)])
def test_a_tied_trees_limit_is_exact(name, payoffs):
    limit = nngames.solve(nngames.read_game(DATA / "trees" / f"{name}.efg")).logit
    assert limit.payoffs == (payoffs, payoffs) and limit.exact


def repeated(a, times, history="", total=(0, 0)):
    if not times:
        return total

    def after(i, j):
        return repeated(a, times - 1, f"{history}{i}{j}", (total[0] + a[i][j], total[1] + a[j][i]))

    replies = {i: move("B", {j: after(i, j) for j in range(2)}, f"b{history}") for i in range(2)}
    return move("A", replies, f"a{history}")


@pytest.mark.parametrize(
    "tree",
    [
        nngames.read_game(DATA / "trees" / "hawk_dove_twice.efg"),
        game_tree(["A", "B"], repeated([[6, 2], [7, 0]], 2)),
        pytest.param(game_tree(["A", "B"], repeated([[0, 1], [1, 0]], 3)), marks=pytest.mark.slow),
    ],
    ids=["hawk-dove", "chicken", "three times"],
)
def test_a_repeated_game_forks_and_ends_at_a_sequential_equilibrium(tree):
    solution = nngames.solve(tree)
    assert solution.logit.exact and solution.logit_forked and "forks" in str(solution)
    first, second = (np.array(s, float) for s in solution.logit.strategies)
    assert max_set_regret(tree, (first, second)) == 0
    np.testing.assert_array_equal(first, 1 - second)  # In every round, just one of them yields.


def test_hawk_dove_twice_has_a_logit_equilibrium_on_both_sides_of_its_fork():
    """In the last round, x = 1 / (1 + exp(λ(2y − 1))) and likewise y. That forks at λ = 2."""
    tree, precisions = nngames.read_game(DATA / "trees" / "hawk_dove_twice.efg"), [1, 2, 3, 10]
    trees = TreeBatch(tree.form, np.stack([tree.batch().payoffs] * 4))
    x, y = (s[:, 2] for s in follow_path(trees, 1.0 * np.array(precisions), compiled=False).profile)
    np.testing.assert_allclose(x, 1 / (1 + np.exp(precisions * (2 * y - 1))), atol=1e-5)
    np.testing.assert_allclose(x, [0.5, 0.5, 0.07072, 0], atol=0.01)


@pytest.mark.parametrize(("name", "forks"), [("chicken", True), ("stag_hunt", False)])
def test_a_matrix_game_says_whether_its_path_forks(name, forks):
    game = nngames.read_game(name)
    assert ("forks" in str(nngames.solve(game))) == forks


def test_a_large_symmetric_game_says_what_was_not_sought(monkeypatch, caplog):
    monkeypatch.setattr("nngames.solvers.single.symmetric._MOST_FOLLOWED", 12)
    found = nngames.solve(Game.from_matrices(np.eye(13), np.eye(13))).equilibria
    assert len(found) >= 14 and (Fraction(1, 13),) * 13 in [e.row for e in found]
    assert "only symmetric equilibria that are sought" in caplog.text


@pytest.mark.parametrize(
    ("platform", "has_lu", "has_loop"),
    [("cpu", True, True), ("cuda", True, False), ("tpu", False, True)],
)
def test_each_platform_gets_linear_algebra_that_suits_it(platform, has_lu, has_loop):
    with jax.enable_x64():
        traced = jax.jit(solve_linear).trace(np.ones((19, 19, 5)), np.ones((19, 3, 5)))
        text = traced.lower(lowering_platforms=(platform,)).as_text()
    assert ("getrf" in text or "LuDecomposition" in text) == has_lu
    assert ("stablehlo.while" in text) == has_loop


@pytest.mark.slow
def test_a_fork_that_evenly_rising_costs_would_miss_is_noticed():
    a = np.array([[2.0, 2, 1], [2, 0, 1], [2, 2, 1]])
    assert nngames.solve((a, a.T)).logit_forked
    slope = jax.grad(lambda game: nngames.logit(game, 5.0).row[1])(np.stack([a, a.T]))
    assert np.isnan(slope).all()


def test_in_symmetric_games_every_asymmetric_limit_is_marked_as_forked():
    a = 1.0 * np.random.default_rng(0).integers(0, 3, (400, 1, 3, 3)).repeat(2, 1)
    games, costs = GameBatch(np.stack([a, a.mT], 2), 2), np.tile(both_ways(6), (400, 1, 1))
    row, col = solve_paths(logit_kernel, games, np.full((400, 2), np.inf), costs, compiled=False)
    asymmetric = np.flatnonzero(abs(row - col)[:, 0].max(-1) > 0.02)
    assert len(asymmetric) > 50 and all(has_forked((row[k], col[k])) for k in asymmetric)


@pytest.mark.slow
def test_the_symmetric_branch_by_hand():
    """Hawk's share is p = expit(λ(2 − 7p)), which tends to 2/7. Its slope follows from that."""
    a = np.array([[0.0, 12], [5, 10]])
    game, precision = np.stack([a, a.T]), np.log(0.35 / 0.65) / (2 - 7 * 0.35)
    found = nngames.logit(game, [precision, np.inf], symmetric=True)
    np.testing.assert_allclose(found, [[[0.35, 0.65], [2 / 7, 5 / 7]]] * 2, atol=1e-8)
    slope = jax.grad(lambda x: nngames.logit(game, x, symmetric=True).row[0])(precision)
    assert slope == pytest.approx(-0.45 / (1 / (0.35 * 0.65) + 7 * precision), rel=1e-4)


def test_only_a_symmetric_game_has_a_symmetric_branch():
    sexes = np.asarray(nngames.read_game("battle_of_the_sexes"))
    for game in (sexes, np.ones((2, 2, 3)), nngames.read_game("entry")):
        with pytest.raises(nngames.InputError, match="symmetric=True needs"):
            nngames.logit(game, symmetric=True)
    assert np.isnan(jax.jit(lambda game: nngames.logit(game, symmetric=True))(sexes)).all()


def test_a_symmetric_game_stays_so_when_it_is_normalised_in_float32():
    a = np.random.default_rng(0).normal(size=(200, 2, 2)).astype("f4")
    games = nngames.normalise(np.stack([a, 3 * a.mT + 1], 1))
    row, col = nngames.logit(games, symmetric=True)
    assert (row == col).all() and nngames.max_regret(games, (row, col)).max() < 1e-5
