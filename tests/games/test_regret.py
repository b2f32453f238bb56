import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nngames
from nngames import Profile
from nngames.games import distance, expected_payoffs, swap_players, views

GAME = np.array([[[3, 3], [2, 5], [0, 6]], [[3, 2], [2, 6], [3, 1]]])
PROFILE = Profile(np.array([0.5, 0.5, 0]), np.array([1.0, 0]))


def test_max_regret_by_hand():
    # Row gets 2.5 of 3, over a range of 6. Column gets 2.5 of 4, over a range of 5.
    assert nngames.max_regret(GAME, PROFILE) == pytest.approx(0.3, abs=1e-15)
    assert jax.jit(nngames.max_regret)(jnp.asarray(GAME), PROFILE) == pytest.approx(0.3)


@given(st.floats(-290, 290), st.floats(-1e6, 1e6))
def test_max_regret_ignores_scale_offset_and_roles(power, offset):
    moved = (GAME + offset) * 10**power
    assert nngames.max_regret(moved, PROFILE) == pytest.approx(0.3)
    assert nngames.max_regret(swap_players(moved), PROFILE[::-1]) == pytest.approx(0.3)


def test_constant_payoffs_leave_no_regret():
    assert nngames.max_regret(np.full((2, 3, 2), 7), PROFILE) == 0


def test_any_batch_shape():
    assert nngames.max_regret(np.broadcast_to(GAME, (4, 5, 2, 3, 2)), PROFILE).shape == (4, 5)


def test_wrong_shapes_are_refused():
    with pytest.raises(nngames.InputError, match=r"\[..., 2, rows, cols\]"):
        nngames.max_regret(GAME[0], PROFILE)
    with pytest.raises(nngames.InputError, match="profile for 3×2"):
        nngames.max_regret(GAME, PROFILE[::-1])


def test_a_view_puts_the_own_matrix_and_each_owners_action_first():
    row, col = views(np.arange(8).reshape(2, 2, 2))
    assert row.ravel().tolist() == [0, 1, 2, 3, 4, 6, 5, 7]
    assert col.ravel().tolist() == [4, 6, 5, 7, 0, 1, 2, 3]


def test_distance_is_the_larger_total_variation():
    assert distance(PROFILE, Profile(np.array([0, 0.25, 0.75]), np.array([0.5, 0.5]))) == 0.75


def test_payoffs_and_regrets_of_each_player_by_hand():
    game = nngames.read_game("stag_hunt")  # Stag pays 4 or 0, and Hare 3.
    profiles = [[0.5, 0.5], [1, 0], [1, 1]], [0.25, 0.75]
    payoffs, regrets = (f(game, profiles) for f in (expected_payoffs, nngames.games.regrets))
    np.testing.assert_allclose(payoffs, [[2, 1, np.nan], [2.75, 3.25, np.nan]])
    np.testing.assert_allclose(regrets, [[1, 2, np.nan], [0.25, 0.75, np.nan]])

    entry = nngames.read_game("entry")  # Out pays 0, 2; Fight -1, -1; and Share 1, 1.
    assert expected_payoffs(entry, ([0.5, 0.5], [0.25, 0.75])) == (0.25, 1.25)
    assert nngames.games.regrets(entry, ([0.5, 0.5], [0.25, 0.75])) == (0.25, 0.25)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("w", [0, 1000, 10**6])
def test_rounded_thirds_lose_nothing_of_what_all_payoffs_share(w, dtype):
    """Out pays A w + 1, and so does In on average."""
    lottery = nngames.games.move("B", {k: (w + k, 0) for k in range(3)})
    root = nngames.games.move("A", {"Out": (w + 1, 0), "In": lottery})
    tree = nngames.games.game_tree(["A", "B"], root)
    trees = nngames.TreeBatch(tree.form, tree.payoffs.astype(dtype))
    profile = np.array([0, 1], dtype), np.full(3, 0.333, dtype)
    assert nngames.games.regrets(trees, profile)[0] == pytest.approx(0, abs=1e-6)
    assert nngames.games.expected_payoffs(trees, profile)[0] == pytest.approx(w + 1, rel=1e-6)
