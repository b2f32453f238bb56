import numpy as np
import pytest
from scipy.optimize import linprog

import nngames
from nngames.solvers import dominance, rationalizable


def margin(matrix, action):
    gains = np.delete(matrix, action, 0) - matrix[action]
    m, n = gains.shape
    constraints = np.column_stack([-gains.T, np.ones(n)]), np.zeros(n), [[1] * m + [0]], [1]
    return -linprog([0] * m + [-1], *constraints, bounds=[(0, None)] * m + [(None, None)]).fun


def test_a_mixture_dominates_where_no_pure_action_does():
    game = np.array([[[3, 0], [0, 3], [1, 1]], [[1, 1], [1, 1], [1, 0]]])
    found = dominance(game)
    assert found.dominated.row.tolist() == [False, False, True]
    assert found.margin.row[2] == pytest.approx(0.5)
    assert not found.dominated.col.any()  # Weak dominance does not count.
    assert dominance(game * 1e200 + 1e201).margin.row[2] == pytest.approx(0.5e200)


def test_margins_agree_with_a_linear_program():
    random = np.random.default_rng(0)
    games = np.concatenate(
        [random.normal(size=(20, 2, 4, 3)), random.integers(0, 3, (20, 2, 4, 3))]
    )
    for (a, b), row, col in zip(games, *dominance(games).margin, strict=True):
        np.testing.assert_allclose(row, [margin(a, i) for i in range(4)], atol=1e-8)
        np.testing.assert_allclose(col, [margin(b.T, j) for j in range(3)], atol=1e-8)


def test_an_only_action_is_not_dominated():
    found = dominance(np.array([[[1, 2]], [[1, 2]]]))
    assert found.margin.row.tolist() == [-np.inf] and found.dominated.col.tolist() == [True, False]


def test_iterated_removal_by_hand():
    # Right goes, then Down, then Left.
    alive = rationalizable(np.array([[[1, 1, 0], [0, 0, 2]], [[0, 2, 1], [3, 1, 0]]]))
    assert (alive.row.tolist(), alive.col.tolist()) == ([True, False], [False, True, False])


def test_facts_about_random_games(uniform_games):
    games = uniform_games(2**15, 3)
    row, col = dominance(games).dominated
    assert ((row.sum(-1) == 1) & (col.sum(-1) == 1)).mean() == pytest.approx(0.276, abs=0.008)
    alive, found = rationalizable(games), nngames.equilibria(games)
    assert not (found.row.any(1) & ~alive.row).any() and not (col & alive.col).any()
