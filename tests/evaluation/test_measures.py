"""The measures of single games, inside a caller's `jit`, against values worked by hand."""

import chex
import jax
import numpy as np
import pytest

from nngames import InputError, evaluation
from nngames.games import game_tree, move

# Hare is risk dominant: leaving it costs 2, and leaving Stag 1. The mixed equilibrium is 2/3 Stag.
STAG_HUNT = np.array([[[4, 0], [3, 2]], [[4, 3], [0, 2]]], float)
# Row's second action is dominated by 0.05. Without it, Column's first is dominated.
SOLVABLE = np.array([[[1, 1], [0.95, 0]], [[0, 1], [1, 0]]])


def jitted(measure, games):
    """The measure as a function of the profile, which fails if it is traced twice."""
    chex.clear_trace_counter()
    return jax.jit(chex.assert_max_traces(lambda profile: measure(games, profile), 1))


def assert_measures(found, **expected):
    chex.assert_trees_all_close(jax.tree.map(np.float64, found), expected, atol=1e-6)


def test_regret_and_pure_equilibria():
    measure = jitted(evaluation.measure_nash, np.stack([STAG_HUNT, SOLVABLE]))
    assert_measures(
        measure(np.array([[0.9, 0.1], [0.9, 0.1]])),
        max_regret=np.array([0.1 * (3.6 - 2.9) / 4, 0.9 * (0.9 - 0.1)]),
        benchmark=np.array([0.5 * (2.5 - 2) / 4, 0.5 * (1 - 0.475)]),
        pure_equilibria=np.array([2, 1]),
        realised_equilibrium=np.array([np.nan, 0.9 * 0.1]),
        exact_pure=np.array([np.nan, 0]),
    )
    exact = measure(np.eye(2))
    assert (exact["max_regret"][1], exact["exact_pure"][1]) == (0, 1)


def test_dominated_play():
    assert_measures(
        jitted(evaluation.measure_rationality, SOLVABLE)(np.array([[0.9, 0.1], [0.3, 0.7]])),
        dominated=np.array([0.1, np.nan]),
        clearly_dominated=np.array([np.nan, np.nan]),
        not_rationalizable=np.array([0.1, 0.3]),
        not_rationalizable_solvable=np.array([0.1, 0.3]),
    )


def test_the_closest_equilibrium():
    measure = jitted(evaluation.measure_selection, STAG_HUNT)
    always = {"has_several", "has_utilitarian", "has_payoff_dominant"}
    for stag, holds in [
        (0.9, {"utilitarian", "payoff_dominant"}),
        (0.6, {"mixed"}),
        (0.2, {"risk_dominant"}),
    ]:
        found = measure(np.array([[stag, 1 - stag]] * 2))
        assert {name for name, value in found.items() if value} == holds | always


def test_only_games_with_a_choice_have_several_equilibria():
    found = evaluation.measure_selection(np.stack([STAG_HUNT, SOLVABLE]), np.eye(2))
    assert found["has_several"].tolist() == [True, False]


def test_play_off_the_path():
    # Backward induction stays out, since the incumbent would fight.
    reply = move("Incumbent", {"Fight": [0, 2], "Yield": [4, 0]})
    tree = game_tree(["Entrant", "Incumbent"], move("Entrant", {"Out": [2, 4], "In": reply}))
    assert_measures(
        jitted(evaluation.measure_sequential, tree)(np.array([[0.8, 0.2], [0.25, 0.75]])),
        set_regret=0.75 * 2 / 4,
        benchmark=0.5 * 2 / 4,
        same_outcome=0.8,
        on_path=np.array([1, 0]),
        agrees=np.array([1, 0]),
    )


def test_a_profile_of_another_shape_is_refused():
    with pytest.raises(InputError, match="A profile for 2×2 games"):
        evaluation.measure_nash(STAG_HUNT, np.full((2, 3), 1 / 3))
