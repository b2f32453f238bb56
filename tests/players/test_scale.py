"""How play depends on the units, the offset and the number type of payoffs."""

import dataclasses

import jax
import numpy as np
import pytest

import nngames
from nngames import evaluation
from nngames.games import SAMPLERS, distance
from nngames.players.layers import NetworkSettings
from nngames.players.provenance import has_normalised_games

DILEMMA = np.array([[[3, 0], [5, 1]], [[3, 5], [0, 1]]])


@pytest.mark.parametrize(("scale", "shift"), [(0.3, 0.5), (0.6, 9), (1e-200, 0), (100, 1e9)])
def test_the_papers_players_play_alike_in_any_units(uniform_games, scale, shift):
    players, games = nngames.load("paper_2x2"), np.float64(uniform_games(512, 2))
    assert distance(players(scale * games + shift), players(games)).max() < 1e-3


def test_players_of_trees_play_their_own_game_as_it_is_typed():
    players, game = nngames.load("centipede"), nngames.read_game("centipede")
    assert players(game)[0][0] > 0.98 and players(game, normalise=False)[0][0] < 0.1


def test_the_papers_tests_of_scale_see_the_raw_networks(uniform_games):
    players, games = nngames.load("paper_2x2"), uniform_games(64, 2)
    found = nngames.evaluate(players, 2, evaluation.Options(64, ["out_of_distribution"]))
    assert found["out_of_distribution"]["affine"]["distance"]["all"]["mean"] > 1e-3
    for test in (evaluation.affine, evaluation.monotonicity):
        assert test(players, games) == test(lambda g: players(g, normalise=False), games)


def normal(key, count, n):
    return nngames.normalise(jax.random.uniform(key, (count, 2, n, n)))


def in_unit_square(key, count, n):
    return jax.random.uniform(key, (count, 2, n, n))


@pytest.mark.parametrize("shape", [(2, 2), (2, 2, 2)])
def test_the_rule_for_built_in_samplers_is_what_their_games_show(shape):
    for name in [
        "uniform",
        "gaussian",
        "strategic",
        "non_uniform",
        "zero_sum",
        "covariant:0.5",
        "symmetric",
    ]:
        (payoffs,) = jax.tree.leaves(nngames.sample_games(jax.random.key(0), 8, shape, name))
        flat = np.reshape(payoffs, (8, len(shape), -1))
        expected = np.allclose([flat.mean(-1), flat.std(-1) - 1], 0, atol=1e-4)
        assert has_normalised_games(name, NetworkSettings(), [shape]) == expected, name
    assert not has_normalised_games("uniform", NetworkSettings(noise=0.1), [shape])


@pytest.mark.parametrize(
    ("sampler", "normalises"),
    [pytest.param(normal, True, marks=pytest.mark.slow), (in_unit_square, False)],
)
def test_players_remember_whether_their_games_were_normalised(
    tiny, tmp_path, monkeypatch, sampler, normalises
):
    with monkeypatch.context() as patch:
        patch.setitem(SAMPLERS, "mine", sampler)
        nngames.train(tiny(sampler="mine", steps=1), tmp_path / "first", progress=False)
    for steps in (1, 2):  # On uniform games, which does not undo what they have met.
        nngames.train(tiny(init=tmp_path / "first", steps=steps), tmp_path / "next", progress=False)
    for players in map(nngames.load, (tmp_path / "first", tmp_path / "next")):
        seen = nngames.normalise(DILEMMA) if normalises else DILEMMA
        assert players.normalises == normalises
        assert distance(players(DILEMMA), players(seen, normalise=False)) < 1e-6


def test_play_shows_what_the_players_do_with_the_game_as_typed(command, trained, tmp_path):
    players = dataclasses.replace(nngames.load(trained), normalises=False)
    nngames.save(players, tmp_path / "raw")
    out, _ = command("play", "--game=chicken", "--players=raw")
    first = players(nngames.read_game("chicken")).row[0]
    assert "payoffs as they are" in out and f"{first:.3f}" in out


@pytest.mark.parametrize("name", ["paper_2x2", "2x2", "any"])
def test_a_huge_constant_changes_no_play(name):
    players = nngames.load(name)
    exact = nngames.Game.from_payoffs(DILEMMA.astype(object) + 10**30)
    plays = [players(DILEMMA + 1e9), players(DILEMMA - 10**18), players(exact)]
    for play in [*plays, jax.jit(players)(DILEMMA + 10**9)]:
        assert distance(play, players(DILEMMA)) < 1e-5 and play.row[1] > 0.99


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        (nngames.max_regret, 0.4),
        (lambda *both: nngames.games.regrets(*both)[0], 2),
        (lambda *both: evaluation.measure_nash(*both)["max_regret"], 0.4),
        (lambda games, _: nngames.games.pure_equilibria(games).sum(), 1),
    ],
)
def test_a_huge_constant_changes_no_regret_under_jit(measure, expected):
    cooperate = np.float32([[1, 0], [1, 0]])
    assert jax.jit(measure)(DILEMMA + 10**9, cooperate) == pytest.approx(expected)
    assert jax.jit(lambda p: measure(DILEMMA + 1e9, p))(cooperate) == pytest.approx(expected)


def test_a_huge_constant_changes_no_regret_in_a_tree():
    tree, profile = nngames.read_game("entry"), np.float32([[1, 0], [1, 0]])
    far = nngames.TreeBatch(tree.form, tree.batch().payoffs + 1e9)
    assert jax.jit(lambda p: nngames.games.max_set_regret(far, p))(profile) == pytest.approx(2 / 3)


@pytest.mark.parametrize("name", ["2x2", "3x3", "exchangeable_3x3", "any"])
def test_rounding_gives_an_indifferent_player_no_preference(name):
    players = nngames.load(name)
    n = players.n_actions if name != "any" else 3
    games = np.random.default_rng(0).integers(0, 7, (512, 2, n, n))
    games[:256, 1] = games[:256, 1, :, :1]
    exact = players(games)
    np.testing.assert_allclose(
        nngames.load("2x2")([[[4, 3], [0, 6]], [[5, 5], [2, 2]]]).col, 0.5, atol=0.03
    )
    noisy = games / 10 * (1 + 2e-16 * np.random.default_rng(1).integers(-1, 2, games.shape))
    for same in (
        np.float32(games),
        np.float32(games / 10 + 0.3),
        np.float32(nngames.normalise(games)),
    ):
        assert distance(players(same), exact).max() < 0.01
    varies = np.ptp(games, (2, 3)).min(1) > 0
    assert distance(players(noisy), exact)[varies].max() < 0.01
