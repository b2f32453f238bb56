"""Derivatives of `logit`, against finite differences and against games worked by hand."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import nngames
from nngames import GameBatch, logit

PENNIES = np.array([[[3.0, 0], [0, 1]], [[0, 2], [1, 0]]], np.float32)
COORDINATION = np.array([[[1.0, 0], [0, 1]]] * 2, np.float32)
DOMINANT = np.array([[[3.0, 2], [1, 0]], [[1, 0], [1, 0]]], np.float32)


def first_chance(payoffs, precision=None):
    return logit(payoffs, precision).row[..., 0]


by_both = jax.jit(jax.grad(lambda *arguments: first_chance(*arguments).sum(), (0, 1)))


def by_payoffs(payoffs, precision):
    return by_both(payoffs, precision)[0]


def by_precision(payoffs, precision):
    return by_both(payoffs, precision)[1]


def test_a_mixed_limit_depends_on_the_other_players_payoffs_alone():
    """Row plays (g − h) / (g − h + f − e) = 1/3, where Col's payoffs are [[e, f], [g, h]]."""
    expected = [[[0, 0], [0, 0]], [[1 / 9, -1 / 9], [2 / 9, -2 / 9]]]
    np.testing.assert_allclose(by_payoffs(PENNIES, np.inf), expected, atol=1e-6)
    np.testing.assert_allclose(jax.jacfwd(first_chance)(PENNIES), expected, atol=1e-6)
    assert by_precision(PENNIES, np.inf) == 0


def test_a_strict_equilibrium_does_not_move():
    assert not by_payoffs(DOMINANT, np.inf).any()


@pytest.mark.parametrize("precision", [0.0, 0.5, 4.0])
def test_a_dominant_action_follows_the_logistic_curve(precision):
    """Row gains 2 from its first action, and Col 1, whatever the other does."""
    p, q = 1 / (1 + np.exp(-2 * precision)), 1 / (1 + np.exp(-precision))
    slope = p * (1 - p)
    assert by_precision(DOMINANT, precision) == pytest.approx(2 * slope, rel=1e-3)
    expected = precision * slope * np.array([[[q, 1 - q], [-q, q - 1]], [[0, 0], [0, 0]]])
    np.testing.assert_allclose(by_payoffs(DOMINANT, precision), expected, rtol=1e-3, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(3, 4), (2, 3, 2)])
def test_both_modes_agree_with_finite_differences(shape):
    rng, n = np.random.default_rng(0), len(shape)
    payoffs, direction = rng.normal(size=(2, 40, n, *shape))
    precision = np.resize([0.3, 2, 20, np.inf], 40)
    weights = rng.normal(size=(40, sum(shape)))

    def outcome(along_payoffs, along_precision):
        games = GameBatch(payoffs + (along_payoffs * direction.T).T, n)
        return (jnp.concatenate(logit(games, precision + along_precision), -1) * weights).sum(-1)

    with jax.enable_x64():
        zero, h = np.zeros(40), np.full(40, 1e-5)
        expected = [(outcome(*step) - outcome(*-step)) / 2e-5 for step in np.eye(2)[..., None] * h]
        reverse = np.array(jax.grad(lambda *x: outcome(*x).sum(), (0, 1))(zero, zero))
        forward = jax.jvp(outcome, (zero, zero), (zero + 1, zero + 1))[1]
    assert (abs(np.array(expected)) > 1e-3).sum() > 30
    np.testing.assert_allclose(reverse, expected, rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(forward, sum(reverse), atol=1e-9)


@pytest.mark.slow
def test_second_derivatives_are_right_too():
    slope = jax.grad(first_chance, 1)
    with jax.enable_x64():
        game = PENNIES.astype(float)
        expected = float(slope(game, 0.7001) - slope(game, 0.6999)) / 2e-4
        assert jax.hessian(first_chance, 1)(game, 0.7) == pytest.approx(expected, rel=1e-5)
    assert abs(expected) > 0.01


@pytest.mark.slow
def test_vmap_gives_the_batchs_derivatives():
    games = nngames.sample_games(jax.random.key(0), 5, 2)
    one_by_one = jax.jit(jax.vmap(jax.grad(first_chance), (0, None)))(games, 3.0)
    np.testing.assert_allclose(one_by_one, by_payoffs(games, 3.0), atol=1e-6)
    assert abs(one_by_one).max() > 0.01


WHICH_EXIST = pytest.mark.parametrize(
    ("game", "precision", "has_one_in_payoffs", "has_one_in_precision"),
    [
        (COORDINATION, 1.9, True, True),
        (COORDINATION, 2.0, False, False),  # The fork.
        (COORDINATION, 3.0, False, True),  # The least change of a payoff can switch branches.
        (COORDINATION, np.inf, False, True),
        (np.zeros((2, 2, 2)), 1.0, True, True),
        (np.zeros((2, 2, 2)), np.inf, False, True),
        ([[[1, 0], [1, 0]], [[1, 0], [1, 0]]], np.inf, False, True),  # Row is indifferent.
        ([[[1, 1], [1, 0]], [[1, 0], [1, 0]]], np.inf, False, True),  # It is so in equilibrium.
    ],
)


@WHICH_EXIST
def test_a_derivative_that_does_not_exist_is_nan(
    game, precision, has_one_in_payoffs, has_one_in_precision
):
    for derivative, exists in [
        (by_payoffs, has_one_in_payoffs),
        (by_precision, has_one_in_precision),
    ]:
        assert (np.isfinite if exists else np.isnan)(derivative(np.float32(game), precision)).all()


@WHICH_EXIST
@pytest.mark.slow
def test_no_derivative_is_nan_in_that_game_alone(
    game, precision, has_one_in_payoffs, has_one_in_precision
):
    games, precisions = np.float32([game, PENNIES]), np.float32([precision, 1])
    assert np.isfinite(first_chance(games, precisions)).all()
    for derivative, exists in [
        (by_payoffs(games, precisions), has_one_in_payoffs),
        (by_precision(games, precisions), has_one_in_precision),
    ]:
        assert (np.isfinite if exists else np.isnan)(derivative[0]).all()
        assert np.isfinite(derivative[1]).all() and derivative[1].any()


@pytest.mark.slow
@pytest.mark.parametrize("jacobian", [jax.jacfwd, jax.jacrev])
def test_one_games_nan_reaches_no_other_entry_of_a_jacobian(jacobian):
    entries = jacobian(first_chance)(np.stack([COORDINATION, PENNIES]), 2.0).reshape(2, 2, -1)
    assert np.isnan(entries).any(-1).tolist() == [[True, False], [False, False]]


@pytest.mark.slow
def test_a_large_constant_in_fixed_float64_payoffs_changes_nothing():
    games = np.stack([DOMINANT, PENNIES]).astype(float) + 1e9
    slope = jax.grad(lambda precision: first_chance(games, precision)[1])(2.0)
    assert slope == pytest.approx(float(by_precision(PENNIES, 2.0)), rel=1e-5)


@pytest.mark.slow
def test_a_game_that_is_masked_out_leaves_a_shared_gradient_finite():
    games = np.stack([COORDINATION, PENNIES]).astype(float)
    slope = jax.grad(lambda precision: first_chance(games, precision)[1])(2.0)
    assert slope == pytest.approx(float(by_precision(PENNIES, 2.0)), rel=1e-5)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_unit_of_payoffs_only_scales_the_derivative(scale):
    for precision in (2.0, np.inf):
        scaled = by_payoffs(PENNIES * np.float32(scale), precision / scale)
        np.testing.assert_allclose(scaled * scale, by_payoffs(PENNIES, precision), atol=1e-5)
