import jax
import numpy as np
import pytest

import nngames
from nngames.games import SAMPLERS, pure_equilibria, uniform_play, views
from nngames.games.sampling import Stream, in_subspace


def sample(name, n=2, count=4096):
    return np.asarray(nngames.sample_games(jax.random.key(0), count, n, name))


@pytest.mark.parametrize("name", [name for name in SAMPLERS if name != "gaussian"])
def test_every_sampler_stays_in_the_papers_space(name):
    games = sample(name)
    assert games.shape == (4096, 2, 2, 2)
    np.testing.assert_allclose(games.mean((-2, -1)), 0, atol=1e-4)
    np.testing.assert_allclose(np.linalg.norm(games, axis=(-2, -1)), 2, rtol=1e-5)


@pytest.mark.parametrize(
    ("n", "shares", "benchmark", "largest"),
    [  # Measured on 2^17 games by an independent implementation.
        (2, [0.126, 0.749, 0.125], 0.259, 1.290),
        (3, [0.215, 0.580, 0.205], 0.213, 1.625),
        (4, [0.257, 0.509, 0.234], 0.184, 1.855),
        (5, [0.285, 0.471, 0.244], 0.165, 2.028),
    ],
)
def test_uniform_games_match_known_facts(n, shares, benchmark, largest):
    games = sample("uniform", n, 2**16)
    pure = np.minimum(pure_equilibria(games).sum((-2, -1)), 2)
    np.testing.assert_allclose(np.bincount(pure) / len(games), shares, atol=0.007)
    assert nngames.max_regret(games.astype(float), uniform_play(games)).mean() == pytest.approx(
        benchmark, abs=2e-3
    )
    assert games.max((-2, -1)).mean() == pytest.approx(largest, abs=5e-3)


def test_structured_samplers():
    zero_sum, symmetric = sample("zero_sum", 3), sample("symmetric", 3)
    np.testing.assert_array_equal(zero_sum[:, 0], -zero_sum[:, 1])
    np.testing.assert_array_equal(symmetric[:, 0], symmetric[:, 1].mT)
    np.testing.assert_allclose(views(sample("strategic", 3)).sum(-2), 0, atol=1e-5)


def test_subspaces_follow_the_appendix_in_each_players_own_view():
    def second_column_larger(m):
        return m[:, :, 1].sum(-1) >= m[:, :, 0].sum(-1)

    def diagonal_larger(m):
        return m[:, 0, 0] + m[:, 1, 1] >= m[:, 0, 1] + m[:, 1, 0]

    for name, row_test, col_test in [
        ("subspace_a", second_column_larger, second_column_larger),
        ("subspace_b", second_column_larger, diagonal_larger),
        ("subspace_c", diagonal_larger, diagonal_larger),
    ]:
        games = sample(name)
        assert row_test(games[:, 0]).all() and col_test(games[:, 1].mT).all()
        assert in_subspace(name, sample("uniform")).mean() == pytest.approx(0.25, abs=0.02)


def test_the_main_texts_subspaces_exclude_a_dominant_first_action():
    for name, excluded in [("subspace_b_text", [False, True]), ("subspace_c_text", [True, True])]:
        own = views(sample(name))[:, :, 0]
        assert (~(own[..., 0, :] > own[..., 1, :]).all(-1).any(-1)).tolist() == excluded


def test_non_uniform_favours_entries_of_similar_magnitude():
    spread = {name: abs(sample(name)).std((-2, -1)).mean() for name in ("uniform", "non_uniform")}
    assert spread["non_uniform"] < 0.85 * spread["uniform"]


def test_keys_may_be_batched_or_old_style():
    keys = jax.random.split(jax.random.key(1), 3)
    batched = nngames.sample_games(keys, 5, 2)
    np.testing.assert_allclose(batched[2], nngames.sample_games(keys[2], 5, 2), atol=1e-6)
    np.testing.assert_array_equal(
        nngames.sample_games(jax.random.PRNGKey(0), 4096, 2), sample("uniform")
    )


def test_streams_differ():
    assert len({tuple(jax.random.key_data(s.key()).tolist()) for s in Stream}) == len(Stream)


@pytest.mark.parametrize(
    ("shape", "shares"),
    [((2, 2, 2), np.array([962, 2232, 844, 56]) / 4096), ((3, 3, 3), [0.311, 0.433, 0.207, 0.044])],
)
def test_three_players_have_the_known_numbers_of_pure_equilibria(shape, shares):
    games = nngames.sample_games(jax.random.key(0), 20_000, shape)
    counts = nngames.games.pure_equilibria(jax.device_get(games)).sum((1, 2, 3))
    np.testing.assert_allclose(np.bincount(counts)[:4] / 20_000, shares, atol=0.01)


def test_special_samplers_keep_their_meaning_for_three_players():
    def draw(sampler, shape):
        return np.asarray(nngames.sample_games(jax.random.key(0), 2, shape, sampler).payoffs)

    assert abs(draw("zero_sum", (2, 3, 2)).sum(1)).max() < 1e-5
    assert abs(draw("strategic", (2, 3, 4))[:, 1].sum(2)).max() < 1e-5
    first, second, _ = draw("symmetric", (3, 3, 3))[0]
    assert (first == first.transpose(0, 2, 1)).all() and (second == first.swapaxes(0, 1)).all()


def test_gaussian_payoffs_are_independent_standard_normals():
    np.testing.assert_allclose(np.cov(sample("gaussian").reshape(-1, 8).T), np.eye(8), atol=0.08)
