"""Players as a pytree, with and without a history, and their hidden layers."""

import dataclasses

import chex
import jax
import numpy as np
import pytest

import nngames
from nngames import InputError
from nngames.players import NETWORKS, dense
from nngames.runs import origin
from nngames.training import build
from tests.training import by_hand


@pytest.fixture(scope="module")
def players(trained):
    return nngames.load(trained)


def test_jit_and_grad_take_players(players, uniform_games):
    games = uniform_games(16, 2)

    def regret(players):
        return nngames.games.regrets(games, players(games))[0].mean()

    value, gradient = jax.jit(jax.value_and_grad(regret))(players)
    networks = by_hand.layers(players.params)
    assert float(value) == pytest.approx(by_hand.regrets(networks, games)[0].mean(), rel=1e-4)
    expected = by_hand.gradients(networks, games, squared=False)[0]
    found = by_hand.layers(gradient.params)[0]
    np.testing.assert_allclose(by_hand.flat(found), by_hand.flat(expected), atol=1e-6)
    assert jax.tree.leaves(players) == jax.tree.leaves(players.params)


def test_other_weights_have_no_history_and_the_same_ones_keep_it(players):
    doubled = jax.tree.map(lambda weights: 2 * weights, players)
    for other in (doubled, dataclasses.replace(players, params=doubled.params)):
        assert (other.config, other.step, other.curve, other.normalises) == ({}, 0, (), True)
        assert other.provenance.fingerprints is None
    raw = players.without_normalising()
    assert (raw.config, raw.step, raw.curve) == (players.config, 60, players.curve)
    assert not jax.tree.map(abs, raw).normalises


def test_a_file_holds_all_that_play_needs_without_a_history(tiny, tmp_path, monkeypatch):
    def network(x, n, settings, gain=1):
        return gain * dense(jax.nn.tanh(dense(x, 5)), n)

    monkeypatch.setitem(NETWORKS, "gained", network)
    learner = build(tiny(network__name="gained", extra__gain=7))
    players, file = learner.players(learner.init(0)), tmp_path / "mine.safetensors"
    nngames.save(players, file)
    back, game = nngames.load(file), nngames.read_game("stag_hunt")
    chex.assert_trees_all_equal(back, players)
    assert back.network.extra == (("gain", 7),) and back.normalises and not back.config
    assert [layer.shape for layer in back.activations(game)[1]] == [(5,)]

    assert dict(origin.find(tiny(init=str(file)), tmp_path / "run").settings.extra) == {"gain": 7}
    with pytest.raises(InputError, match=r"come from no run.*--config.init="):
        nngames.train(None, tmp_path / "run", continue_from=file)
    monkeypatch.setitem(NETWORKS, "gained", lambda x, n, s, gain: network(-x, n, s, gain))
    with pytest.raises(InputError, match="would play differently"):
        nngames.load(file)


@pytest.mark.parametrize("spoil", [lambda w: np.stack([w, w]), lambda w: np.nan * np.array(w)])
def test_what_would_not_load_replaces_no_file(players, tmp_path, spoil):
    nngames.save(players, file := tmp_path / "mine.safetensors")
    with pytest.raises(InputError, match="Cannot save these players"):
        nngames.save(jax.tree.map(spoil, players), file)
    assert nngames.load(file).checksum == players.checksum


def test_an_mlps_activations_are_its_layers_outputs(players, uniform_games):
    games = uniform_games(6, 2)
    found = players.activations(10 * games.reshape(2, 3, 2, 2, 2))  # They normalise.
    for player, network in enumerate(by_hand.layers(players.params)):
        expected = by_hand.forward(network, games, player)[0][1:]
        np.testing.assert_allclose(found[player], np.reshape(expected, (2, 2, 3, 16)), atol=1e-5)


@pytest.mark.slow
def test_the_activations_of_other_networks_lead_to_their_play(uniform_games):
    players = nngames.load("any").with_rounds(3)
    games = np.random.default_rng(0).normal(size=(4, 2, 2, 5))
    states, weights = players.activations(games)[1], players.params[1]
    assert [state.shape for state in states] == [(4, 5, 16)] * 3
    normal = states[-1] / np.sqrt((states[-1] ** 2).mean(-1, keepdims=True) + 1e-6)
    logits = (normal @ weights["propose_kernel"])[..., 0]
    np.testing.assert_allclose(jax.nn.softmax(logits), players(games).col, atol=1e-5)

    row, _ = nngames.load("exchangeable_3x3").activations(uniform_games(4, 3))
    assert [layer.shape for layer in row] == [(4, 3, 3, 24)] * 8
    assert min(layer.min() for layer in row) > -0.28  # The least value of SiLU.


def test_a_name_that_is_given_to_another_network_plays_that_one(tiny, monkeypatch):
    for chance in (0.1, 0.2):
        logits = np.log([chance, 1 - chance])
        monkeypatch.setitem(NETWORKS, "redefined", lambda x, n, _, z=logits: 0 * dense(x, n) + z)
        learner = build(tiny(network__name="redefined"))
        players = learner.players(learner.init(0))
        assert float(players(np.zeros((2, 2, 2))).row[0]) == pytest.approx(chance)
