"""Backward induction and agent logit equilibria, over batches of trees."""

import functools
import json
from pathlib import Path

import jax
import numpy as np
import pytest

import nngames
from nngames import InputError, TreeBatch
from nngames.games import TREES, chance, game_tree, max_set_regret, move, outcome
from nngames.solvers import backward_induction, logit_assessment
from nngames.solvers.trees import agent_logit
from nngames.solvers.trees.assessment import follow_path

GAMBIT = json.loads((Path(__file__).parents[2] / "data" / "gambit_tree_logit.json").read_text())


def stored(name):
    games = GAMBIT["forms"][name]
    trees = TreeBatch(nngames.read_game(name).form, np.array([g["payoffs"] for g in games], float))
    keys = "at_precision", "limit"
    return trees, *([*map(np.array, zip(*(g[k] for g in games), strict=True))] for k in keys)


def in_numpy(trees, precision=np.inf):
    return follow_path(trees, np.full(trees.batch_shape, precision), compiled=False)


@pytest.mark.parametrize("name", GAMBIT["forms"])
def test_the_path_is_gambits(name):
    trees, at_precision, limit = stored(name)
    np.testing.assert_allclose(
        np.hstack(in_numpy(trees, 0.05).profile), np.hstack(at_precision), atol=1e-5
    )
    end = in_numpy(trees)
    reached = nngames.max_regret(trees, limit) < 1e-6  # Gambit may stall short of the limit.
    assert reached.any() and max_set_regret(trees, *end).max() < 1e-8
    ours, theirs = (outcome(trees, profile)[reached] for profile in (end.profile, limit))
    np.testing.assert_allclose(ours, theirs, atol=1e-4)
    assert reached.all() or name == "kuhn"


@pytest.mark.parametrize("name", ["centipede", "signalling"])
def test_the_compiled_kernel_takes_a_precision_for_each_game(name):
    trees, at_precision, limit = stored(name)
    both = nngames.logit(trees[:4], np.array([[0.05], [np.inf]]))
    np.testing.assert_allclose(
        np.hstack([s[0] for s in both]), np.hstack(at_precision)[:4], atol=1e-5
    )
    np.testing.assert_allclose(np.hstack([s[1] for s in both]), np.hstack(limit)[:4], atol=1e-4)


@pytest.mark.slow
def test_a_large_batch_under_jit_is_sequential_and_refuses_derivatives():
    trees = nngames.sample_games(jax.random.key(1), 200, TREES["outside_option"].form)
    found = jax.jit(logit_assessment)(trees)
    assert max_set_regret(trees, *found).max() < 1e-5
    with pytest.raises(InputError, match="no derivatives in trees"):
        jax.grad(lambda games: nngames.logit(games, 1.0).row.sum())(trees)


def test_the_jacobian_is_the_residuals_derivative_on_the_path(monkeypatch):
    """For Bayes' rule the rows are scaled, which changes the derivative only off the path."""
    calls, system = [], agent_logit._system
    monkeypatch.setattr(
        agent_logit, "_system", lambda *given: calls.append(given) or system(*given)
    )
    in_numpy(stored("kuhn")[0][:1], 0.1)
    equations, point, _ = calls[-1]
    for retries in np.array([[0], [2]]):  # The second has large costs.
        at = functools.partial(system, equations, retries=retries)
        steps = 1e-6 * np.eye(len(point))[..., None]
        slopes = np.stack([at(point + d).residual - at(point - d).residual for d in steps], 1)
        np.testing.assert_allclose(at(point).jacobian, slopes / 2e-6, atol=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_random_forms_end_in_a_sequential_equilibrium(random_tree, seed):
    tree = random_tree(seed, most_payoff=1000, depth=4)
    if any(tree.form.moves):
        found = in_numpy(tree.batch())
        assert max(nngames.max_regret(tree, found.profile), max_set_regret(tree, *found)) < 1e-6


def test_beliefs_hold_where_the_probability_of_a_set_underflows():
    found = in_numpy(TREES["selten_horse"].batch())
    assert found.profile[0][0] < 1e-8
    np.testing.assert_allclose(found.beliefs[2], [1 / 3, 2 / 3], atol=1e-6)


def test_induction_sees_small_payoffs_beside_a_huge_one_and_splits_ties():
    lottery = chance({"a": ("1/10", (1, 0)), "b": ("2/10", (1, 0)), "c": ("7/10", (0, 0))})
    last = move("B", {"small": (1, 1), "large": (0, 2), "ruin": (0, -1e15)})
    tree = game_tree(["A", "B"], move("A", {"sure": (0.3, 0), "lottery": lottery, "pass": last}))
    profile = backward_induction(tree)
    assert profile.row.tolist() == [0.5, 0.5, 0] and profile.col.tolist() == [0, 1, 0]


def test_induction_solves_a_thousand_moves(long_centipede, tmp_path):
    (tmp_path / "long.efg").write_text(long_centipede(1000))
    for strategy in nngames.logit(nngames.read_game(tmp_path / "long.efg")):
        assert strategy.tolist() == [1, 0] * 500


def test_what_a_kernel_cannot_take_is_refused():
    with pytest.raises(InputError, match="needs perfect information"):
        backward_induction(TREES["kuhn"])
    reply = move("B", {str(k): (k, k) for k in range(300)}, "unsure")
    with pytest.raises(InputError, match="up to 300 moves and beliefs"):
        nngames.logit(game_tree(["A", "B"], move("A", {"l": reply, "r": reply})))
    with pytest.raises(InputError, match="finite"):
        nngames.logit(TreeBatch(TREES["entry"].form, np.full((2, 3), np.nan)))
