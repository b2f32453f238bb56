import dataclasses

import chex
import jax.numpy as jnp
import numpy as np
import pytest

import nngames
from experiments import quick_2x2
from nngames import GameBatch, InputError
from nngames.evaluation import Options, fresh_games
from nngames.players.utilities import in_named_utility
from nngames.runs.reporting import Request, context_of
from nngames.training import UTILITIES, build
from nngames.training.checks import check_settings
from nngames.training.compiled.program import initial_state


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("altruism:1/2",) * 2, [6.25, 4.0, 9.25]),
        (("altruism:-1", "own"), [-0.5, 1.0, 5.5]),
        # Player 1 is 4 behind one of two others, and 3 ahead of one: 4 − 2 × 2 − 0.5 × 1.5.
        (("inequity:2,0.5",) * 2, [-0.75, -9.0, 5.25]),
    ],
)
def test_utilities_worked_by_hand(names, expected):
    payoffs = np.float32([4, 1, 8])
    games = GameBatch(np.broadcast_to(payoffs[:, None, None, None], (1, 3, 2, 2, 2)), 3)
    assert in_named_utility(names, (), games).payoffs[0, :, 1, 0, 1].tolist() == expected


def test_networks_see_the_payoffs_and_learn_from_their_utility(tiny, trained, uniform_games):
    settings = tiny(utility="altruism:0.5", col_utility="inequity:1,0.25")
    learner, games = build(settings), uniform_games(16, 2)
    state = initial_state(settings, nngames.load(trained).params)
    row, col = learner.players(state)(games)
    a, b = games[:, 0], games[:, 1]
    wanted = a + b / 2, b - np.maximum(a - b, 0) - np.maximum(b - a, 0) / 4
    values = np.einsum("gab,gb->ga", wanted[0], col), np.einsum("gab,ga->gb", wanted[1], row)
    regrets = np.array([v.max(1) - (v * s).sum(1) for v, s in zip(values, (row, col), strict=True)])
    metrics = learner.step(state, games)[1]
    np.testing.assert_allclose(metrics["regret"], regrets.mean(1), rtol=1e-4)
    np.testing.assert_allclose(metrics["loss"], (regrets**2).mean(1), rtol=1e-4)


@pytest.fixture
def altruists(trained, tmp_path):
    """A weights file of selfish networks that are declared to be altruists."""
    players = dataclasses.replace(nngames.load(trained), utilities=("altruism:1",) * 2)
    nngames.save(players, tmp_path / "altruists.safetensors")
    return tmp_path / "altruists.safetensors"


def test_units_do_not_matter_and_relative_scale_does(altruists, uniform_games):
    players, games = nngames.load(altruists), uniform_games(64, 2)
    chex.assert_trees_all_close(players(100 * games + 7), players(games), atol=1e-4)
    for changed in (games * [[[1]], [[3]]], np.rint(100 * games + [[[0]], [[200]]]).astype(int)):
        together = (changed - changed.mean((1, 2, 3), keepdims=True)) / changed.std(
            (1, 2, 3), keepdims=True
        )
        np.testing.assert_allclose(nngames.normalise(changed, together=True), together, atol=1e-6)
        chex.assert_trees_all_close(players(changed), players(together, False), atol=1e-4)
        assert abs(players(changed).row - players(games).row).max() > 0.01


def test_a_file_of_games_keeps_the_relative_scale(tiny, altruists, uniform_games, tmp_path):
    np.save(file := tmp_path / "games.npy", 50 * uniform_games(64, 2) * [[[1]], [[3]]])
    trained_on = build(tiny(games=file, utility="altruism:1")).init(0).data["games"]
    tested_on = context_of(altruists, Request(Options(test_games=file))).games
    for games in (trained_on, tested_on):
        np.testing.assert_allclose(np.asarray(games).var((2, 3)) / [0.2, 1.8], 1, rtol=1e-4)


def test_the_report_has_both_regrets_and_the_payoffs(altruists, unrendered, tmp_path):
    players, games = nngames.load(altruists), fresh_games(64, 2)
    numbers = nngames.evaluate(players, options=Options(64, ["utility", "nash"]))
    profile, found = players(games), numbers["utility"]
    common = games.sum(1, keepdims=True).repeat(2, 1)
    assert found["max_regret"] == pytest.approx(
        float(nngames.max_regret(common, profile).mean()), 1e-4
    )
    assert found["material_max_regret"] == pytest.approx(numbers["nash"]["all"]["mean"], 1e-4)
    earned = np.einsum("gpab,ga,gb->p", games, *profile) / 64
    assert [each["payoff"] for each in found["players"].values()] == pytest.approx(earned, 1e-4)
    assert "utility is altruism:1" in nngames.write_report(numbers, tmp_path).read_text("utf-8")


def test_a_report_goes_on_without_the_code_of_a_users_utility(trained, caplog):
    players = dataclasses.replace(nngames.load(trained), utilities=("mine:1", "own"))
    numbers = nngames.evaluate(players, options=Options(64, ["utility", "cross_play", "nash"]))
    assert list(numbers) == ["about", "nash"] and "give its file as --config" in caplog.text


@pytest.mark.slow
def test_full_altruists_reach_an_equilibrium_of_the_common_interest_game(tmp_path):
    config = quick_2x2.get_config()
    config.update(steps=3000, utility="altruism:1")
    players, games = nngames.train(config, tmp_path, progress=False), fresh_games(4096, 2)
    common = games.sum(1, keepdims=True).repeat(2, 1)
    assert nngames.max_regret(common, players(games)).mean() < 0.01
    assert nngames.max_regret(games, players(games)).mean() > 0.05
    assert players.curve[-1]["max_regret"] < 0.01
    assert players(nngames.read_game("prisoners_dilemma")).row[0] > 0.9


@pytest.fixture
def own_utilities(monkeypatch):
    monkeypatch.setitem(UTILITIES, "cautious", lambda own, others, rate=1: -jnp.exp(-rate * own))
    monkeypatch.setitem(UTILITIES, "root", lambda own, others: jnp.sqrt(own))
    monkeypatch.setitem(UTILITIES, "each", lambda own, others: jnp.stack([own, own]))


def test_an_input_need_show_only_what_the_utility_needs(tiny, own_utilities):
    check_settings(tiny(utility="cautious:2", network__input="blind"))
    check_settings(tiny(utility="altruism:0", network__input="canonical"))
    with pytest.raises(InputError, match="canonical shows only"):
        check_settings(tiny(utility="cautious", network__input="canonical"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"utility": "altruism:1", "network__input": "blind"}, "hides the other players' payoffs"),
        ({"col_utility": "inequity:1,0", "network__input": "blind"}, "hides the other players'"),
        ({"utility": "altruism:0.01", "network__input": "unscaled"}, "what a choice does to"),
        ({"utility": "altruism:1", "network__name": "rounds"}, "network.name=rounds shows only"),
        ({"utility": "altruism:1", "init": "2x2"}, "canonical shows only"),
        ({"col_utility": "altruism:1", "network__shared": True}, "cannot tell which it has"),
        ({"utility": "altruism"}, "as altruism:WEIGHT"),
        ({"utility": "altruism:nan"}, "as altruism:WEIGHT"),
        ({"utility": "altruism:1,2"}, "as altruism:WEIGHT"),
        ({"utility": "inequity:0.5"}, "as inequity:ENVY,GUILT.*double quotes"),
        ({"utility": "own:1"}, "as own."),
        ({"utility": "altriusm:1"}, "Did you mean altruism"),
        ({"utility": "root"}, "not finite"),
        ({"utility": "each"}, "utility each fails"),
    ],
)
def test_what_has_no_meaning_is_refused_unwritten(tiny, own_utilities, tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        nngames.train(tiny(**fields), tmp_path / "run")
    assert not (tmp_path / "run").exists()
