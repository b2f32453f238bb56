import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nngames
from nngames import Profile
from nngames.games import distance, swap_players
from nngames.players.architectures import architecture, param_shapes
from nngames.players.layers import NetworkSettings


def untrained(n=3, **fields):
    network, random = NetworkSettings(depth=2, width=16, **fields), np.random.default_rng(0)
    shapes = param_shapes(network, ((n, n),))
    params = jax.tree.map(lambda w: random.uniform(-0.5, 0.5, w.shape).astype(w.dtype), shapes)
    return nngames.Players(n, network, params, {}, 0)


@pytest.fixture(scope="module", params=["canonical", "shortfalls", "cells"])
def canonical(request):
    return untrained(
        input=request.param, name="exchangeable" if request.param == "cells" else "mlp"
    )


@pytest.fixture(scope="module")
def games(uniform_games):
    return uniform_games(8, 3)


def test_weights_and_biases_start_uniform_within_the_fan_in_bound():
    layer = architecture(NetworkSettings(depth=2)).init((2, 2), jax.random.key(0))["Dense_1"]
    for values in layer.values():
        assert 0.95 / 16 < abs(values).max() <= 1 / 16


def test_a_batch_of_any_shape_equals_its_games_one_by_one(uniform_games):
    players, games = untrained(col_width=8), uniform_games(2100, 3)
    whole = players(games.reshape(3, 700, 2, 3, 3))
    assert whole.row.shape == (3, 700, 3)
    np.testing.assert_allclose(whole.col[2, -1], players(games[-1]).col, atol=1e-6)


def test_raw_players_see_payoffs_as_given(games):
    players = untrained()
    assert distance(players(games), players(3 * games)).mean() > 0.01


def test_a_blind_player_ignores_the_opponents_payoffs(games):
    players, other = untrained(input="blind"), games * np.float32([1, -1])[:, None, None]
    np.testing.assert_array_equal(players(games).row, players(other).row)
    assert abs(players(games).col - players(other).col).max() > 0.01


def test_a_shared_network_is_symmetric(games):
    players = untrained(shared=True)
    np.testing.assert_allclose(players(games).row, players(swap_players(games)).col, atol=1e-6)


def test_bfloat16_is_close_but_not_equal(games):
    players = untrained()
    halved = dataclasses.replace(
        players, network=dataclasses.replace(players.network, dtype="bfloat16")
    )
    assert 0 < distance(players(games), halved(games)).max() < 0.03


@given(st.integers(0, 2**32), st.floats(-290, 290))
def test_canonical_play_ignores_labels_scale_and_column_shifts(canonical, seed, power):
    random = np.random.default_rng(seed)
    game, rows, cols = random.normal(size=(2, 3, 3)), random.permutation(3), random.permutation(3)
    shifts = np.stack([random.normal(size=(1, 3)), random.normal(size=(1, 3))]).repeat(3, 1)
    moved = (game + np.stack([shifts[0], shifts[1].T]))[:, rows][:, :, cols] * 10**power
    play = canonical(game)
    assert distance(canonical(moved), Profile(play.row[rows], play.col[cols])) < 1e-4


def test_canonical_play_ignores_labels_when_mean_payoffs_tie(canonical):
    game = np.array([[[6, 0, 0], [1, 4, 1], [2, 2, 2]], [[3, 1, 2], [3, 0, 2], [0, 5, 2]]])
    order = np.array([2, 0, 1])
    play = canonical(game)
    assert (
        distance(canonical(game[:, order][:, :, order]), Profile(*(s[order] for s in play))) < 1e-5
    )


def test_actions_that_only_labels_tell_apart_are_equally_likely(canonical):
    game = np.asarray(nngames.read_game("rock_paper_scissors"))
    np.testing.assert_allclose(canonical(0.1 * game + 0.3), 1 / 3, atol=1e-6)


@pytest.mark.parametrize("shape", [(5, 5), (2, 3, 4)])
def test_an_exchangeable_networks_flops_count_every_use_of_a_weight(shape):
    network = architecture(NetworkSettings("exchangeable", 3, 32, input="cells"))
    params = jax.eval_shape(lambda: network.init(shape, jax.random.key(0)))
    game = nngames.GameBatch(np.ones((1, len(shape), *shape), np.float32), len(shape))
    program = jax.make_jaxpr(network.logits)(params, game)
    products = [e for e in program.eqns if e.primitive.name == "dot_general"]
    flops = sum(2 * e.outvars[0].aval.size * (e.invars[1].aval.shape[0] + 1) for e in products)
    assert network.profile_flops(shape) == pytest.approx(len(shape) * flops, rel=0.005)


def test_the_wrong_size_is_refused(canonical):
    with pytest.raises(nngames.InputError, match="play 3×3 games, and this game is 2×3"):
        canonical(jnp.zeros((2, 2, 3)))
