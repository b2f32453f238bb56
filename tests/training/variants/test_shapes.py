"""The one step, in games of other shapes, with noise and with an anchor."""

import chex
import jax
import numpy as np
import pytest

import nngames
from nngames.evaluation import fresh_games
from nngames.games import regrets, uniform_play
from nngames.training import build
from nngames.training.method import see
from nngames.training.variants.noise import with_noise
from tests.training.by_hand import flat

ROUNDS = {"network__name": "rounds", "network__rounds": 2, "network__width": 4, "network__depth": 1}


@pytest.mark.parametrize(
    "fields", [{}, pytest.param(ROUNDS, marks=pytest.mark.slow)], ids=["mlp", "rounds"]
)
def test_each_loss_is_the_squared_regret_of_what_the_players_play(tiny, new_state, fields):
    learner, state = build(settings := tiny(shapes="2x3x4", **fields)), new_state(settings)
    games = nngames.GameBatch(np.random.default_rng(0).normal(size=(16, 3, 2, 3, 4)), 3)
    x, y, z = map(np.asarray, learner.players(state)(games, normalise=False))
    a, b, c = np.moveaxis(games.payoffs, 1, 0)
    payoffs = [
        np.einsum("gijk,gj,gk->gi", a, y, z),
        np.einsum("gijk,gi,gk->gj", b, x, z),
        np.einsum("gijk,gi,gj->gk", c, x, y),
    ]
    expected = [
        ((u.max(1) - (u * s).sum(1)) ** 2).mean() for u, s in zip(payoffs, (x, y, z), strict=True)
    ]
    losses = jax.jit(lambda state: learner.step(state, games)[1]["loss"])(state)
    np.testing.assert_allclose(losses, expected, 1e-4)


@pytest.mark.slow
def test_shapes_take_turns_and_an_absent_player_rests(tiny, new_state):
    settings = tiny(shapes="2x2,2x2x2", loss__anchor=0.5, loss__anchor_steps=4, **ROUNDS)
    learner, before = build(settings), new_state(settings)
    for number, present in [(0, [True, True, False]), (1, [True, True, True])]:
        after, metrics = learner.step(before._replace(step=np.int32(number)))
        moved = (flat(after.params) - flat(before.params)).reshape(3, -1)
        assert list(abs(moved).max(1) > 0) == present
        assert [(values != 0).tolist() for values in metrics.values()] == [present] * 3
        followed = flat(after.averages["anchor"]) - flat(before.averages["anchor"])
        np.testing.assert_allclose(followed, moved.ravel() / 4, atol=1e-7)


@pytest.mark.parametrize(
    ("fields", "share"),
    [
        ({"shapes": "2x2x2", "network__input": "shortfalls", "network__width": 32}, 0.4),
        ({"shapes": "3x3", **ROUNDS, "network__rounds": 4, "network__width": 8}, 0.3),
    ],
    ids=["three players", "rounds"],
)
@pytest.mark.slow
def test_every_player_learns(tiny, fields, share):
    """Each ends with a small share of the regret that it has when all play uniformly."""
    recipe = {"loss__name": "linear_regret", "loss__entropy": 0.1, "loss__fit_reply": True}
    recipe["loss__final_entropy"] = 0.1
    adam = {"optimizer__name": "adam", "optimizer__learning_rate": 0.01}
    learner = build(tiny(batch_size=64, **recipe, **adam, **fields))
    state, _ = jax.lax.scan(lambda state, _: learner.step(state), learner.init(0), length=400)
    games = fresh_games(1024, fields["shapes"])
    trained = regrets(games, learner.players(state)(games))
    assert (np.mean(trained, 1) < share * np.mean(regrets(games, uniform_play(games)), 1)).all()


def test_each_player_sees_its_own_noise(tiny, new_state):
    games = nngames.GameBatch(np.zeros((4000, 2, 2, 2), np.float32), 2)
    views = jax.jit(lambda state: with_noise(see, 0.3, state, games))(new_state(tiny()))
    row, col = flat(views).reshape(2, -1)
    assert [row.std(), col.std()] == pytest.approx([0.3, 0.3], abs=0.01)
    assert abs(np.corrcoef(row, col)[0, 1]) < 0.03


def test_noise_changes_what_players_see_and_not_what_they_are_paid(tiny, new_state, uniform_games):
    learner, state = build(settings := tiny(network__noise=1.0)), new_state(settings)
    after, metrics = learner.step(state, 0 * uniform_games(16, 2))
    assert not flat(metrics).any() and (flat(after.params) == flat(state.params)).all()
    games = uniform_games(16, 2)
    clean = np.mean(regrets(games, learner.players(state)(games)), 1)
    assert abs(learner.step(state, games)[1]["regret"] - clean).min() > 1e-4


def test_the_weights_of_three_unlike_players_are_stored_whole(tiny, new_state, tmp_path):
    players = build(settings := tiny(shapes="2x3x4")).players(new_state(settings))
    nngames.save(players, tmp_path / "a.safetensors")
    back = nngames.load(tmp_path / "a.safetensors")
    assert back.shapes == ((2, 3, 4),) and len(set(back.n_params)) == 3
    chex.assert_trees_all_equal(back, players)
