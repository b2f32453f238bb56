import itertools

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nngames
from nngames import Game, Profile
from nngames.games import distance, pure_equilibria, swap_players
from nngames.solvers import trace_random_priors
from nngames.solvers.single.exact import tracing as exact_tracing


def follow_path(a, b, p, q):
    """An independent path follower, without pivoting.

    For each pair of supports it solves for the line of points (t, t·x, t·y) at which both players
    are indifferent, cuts it to its feasible segment, and then chains segments end to end.
    """
    m, n = a.shape
    size = m + n
    payoffs = np.block([[np.zeros((m, m)), a], [b.T, np.zeros((n, n))]])
    owner = np.repeat(np.eye(2), [m, n], axis=0)
    prior = payoffs @ np.concatenate([p, q])
    # Unknowns: weights, the two players' values, t, and the constant 1.
    slack = np.column_stack([-payoffs, owner, prior, -prior])
    weight, (t, one) = np.eye(size, size + 4), np.eye(size + 4)[-2:]
    sums = owner.T @ weight - t
    segments = []
    for used in map(np.array, itertools.product([False, True], repeat=size)):
        equations = np.vstack([np.where(used[:, None], slack, weight), sums])
        if not (used @ owner).all() or np.linalg.matrix_rank(equations[:, :-1]) < size + 2:
            continue
        point = np.append(np.linalg.lstsq(equations[:, :-1], -equations[:, -1])[0], 1)
        direction = np.append(np.linalg.svd(equations[:, :-1])[2][-1], 0)
        bounds = np.vstack([np.where(used[:, None], weight, slack), t, one - t])
        at, slope = bounds @ point, bounds @ direction
        rising, falling = slope > 1e-10, slope < -1e-10
        low, high = (-at[rising] / slope[rising]).max(), (-at[falling] / slope[falling]).min()
        if high > low + 1e-10 and (at[~rising & ~falling] > -1e-10).all():
            segments.append([point + low * direction, point + high * direction])
    here = min((end for segment in segments for end in segment), key=lambda end: end @ t)
    while here @ t < 1 - 1e-9:
        gaps = np.array([[abs(end - here).max() for end in segment] for segment in segments])
        index, side = np.unravel_index(gaps.argmin(), gaps.shape)
        assert gaps.min() < 1e-7
        here = segments.pop(index)[1 - side]
    return here[:size]


def test_agrees_with_an_independent_path_follower():
    random = np.random.default_rng(0)
    games = random.normal(size=(400, 2, 3, 3))
    games = games[nngames.equilibria(games).valid.sum(-1) > 1][:100]
    priors = random.dirichlet(np.ones(3), size=(2, 100))
    priors[:, :50] = 1 / 3
    expected = [follow_path(*g, p, q) for g, p, q in zip(games, *priors, strict=True)]
    np.testing.assert_allclose(
        np.hstack(nngames.trace(games, Profile(*priors))), expected, atol=1e-7
    )


def test_two_by_two_follows_the_larger_product_of_deviation_losses():
    games = np.random.default_rng(0).normal(size=(20_000, 2, 2, 2))
    games = games[pure_equilibria(games).sum((1, 2)) == 2]
    a, b = games[:, 0], games[:, 1]
    products = pure_equilibria(games) * (a - a[:, ::-1]) * (b - b[:, :, ::-1])
    end = nngames.trace(games)
    chosen = end.row[:, :, None] * end.col[:, None, :]
    np.testing.assert_array_equal(chosen, products == products.max((1, 2), keepdims=True))


def test_the_prior_decides():
    stag_hunt = np.asarray(nngames.read_game("stag_hunt"))
    priors = np.array([[0.5, 0.5], [0.9, 0.1]])
    assert nngames.trace(stag_hunt, Profile(priors, priors)).row.tolist() == [[0, 1], [1, 0]]
    with pytest.raises(nngames.InputError, match="sums to 1"):
        nngames.trace(stag_hunt, Profile([1, 1], [1, 0]))


@pytest.mark.parametrize("shape", [(1, 3), (3, 3), (4, 6)])
def test_ties_end_at_the_exact_solvers_equilibrium(shape):
    games = np.random.default_rng(0).integers(0, 3, size=(3000, 2, *shape))
    end = nngames.trace(games * 0.3 + 5)
    assert nngames.max_regret(games, end).max() < 1e-12
    for game, row, col in zip(games[:200], *end, strict=False):
        exact = exact_tracing.trace(Game.from_matrices(*game).payoffs)
        np.testing.assert_allclose([*row, *col], np.array(exact[0] + exact[1], float), atol=1e-9)


def test_ties_favour_earlier_actions():
    for game in (np.zeros((2, 3, 3)), np.stack([np.eye(3)] * 2)):
        assert np.hstack(nngames.trace(game)).tolist() == [1, 0, 0, 1, 0, 0]


def test_twenty_by_twenty():
    games = np.random.default_rng(0).normal(size=(100, 2, 20, 20))
    assert nngames.max_regret(games, nngames.trace(games)).max() < 1e-10


def test_payoffs_of_wildly_different_sizes_still_end_at_an_equilibrium():
    random = np.random.default_rng(0)
    games = random.normal(size=(3000, 2, 3, 3)) * 10.0 ** random.integers(-14, 1, (3000, 2, 3, 3))
    assert nngames.max_regret(games, nngames.trace(games)).max() < 1e-9


@given(st.integers(0, 2**32), st.floats(-290, 290))
def test_permutation_player_swap_and_affine_maps(seed, power):
    random = np.random.default_rng(seed)
    game, rows, cols = random.normal(size=(2, 3, 3)), random.permutation(3), random.permutation(3)
    end = nngames.trace(game)
    permuted = nngames.trace(game[:, rows][:, :, cols])
    assert distance(permuted, Profile(end.row[rows], end.col[cols])) < 1e-9
    assert distance(nngames.trace(swap_players(game)), Profile(end.col, end.row)) < 1e-9
    assert distance(nngames.trace((game + 100) * 10**power), end) < 1e-9


def test_random_priors_mostly_agree_with_the_uniform_one(uniform_games):
    games = uniform_games(4000, 3)
    games = games[nngames.equilibria(games).valid.sum(-1) > 1]
    same = distance(trace_random_priors(games, jax.random.key(1)), nngames.trace(games)) < 1e-6
    assert 0.94 < same.mean() < 0.99  # An independent implementation found about 0.97.


def test_works_inside_jit(uniform_games):
    games = uniform_games(4, 3)
    np.testing.assert_allclose(jax.jit(nngames.trace)(games), nngames.trace(games), atol=1e-6)
    constant = jax.jit(lambda: nngames.trace(games))()
    np.testing.assert_allclose(constant, nngames.trace(games), atol=1e-6)
