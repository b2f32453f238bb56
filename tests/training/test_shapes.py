"""The one update, in games of other shapes, with noise and with an anchor."""

import functools

import chex
import jax
import numpy as np
import pytest
from scipy.special import log_softmax, softmax

import nngames
from nngames.evaluation import fresh_games
from nngames.games import uniform_play
from nngames.games.regret import regrets
from nngames.players.players import play
from nngames.runs.checkpoints import Checkpoint
from nngames.runs.folder import players_of
from nngames.training.feedback import Situation
from nngames.training.placement import Layout
from nngames.training.program import initial_state
from nngames.training.settings import LossSettings, Settings
from nngames.training.state import network_params
from nngames.training.update import SweptSettings, draw_games, loss_in_game, mean_losses, update
from nngames.training.update import play as logits_in

ROUNDS = {"network__name": "rounds", "network__rounds": 2, "network__width": 4, "network__depth": 1}
SEED_0 = SweptSettings(0, 0.0)


@pytest.mark.parametrize(
    "fields",
    [{"network__input": "shortfalls"}, pytest.param(ROUNDS, marks=pytest.mark.slow)],
    ids=["mlp", "rounds"],
)
def test_each_loss_is_the_squared_regret_of_what_the_players_play(tiny, new_state, fields):
    settings = tiny(shapes="2x3x4", **fields)
    draw = jax.jit(lambda step: draw_games(settings, (2, 3, 4), SEED_0, step))
    state, batch = new_state(settings), jax.device_get(draw(0))
    games = batch[0].seen[0]
    x, y, z = map(np.asarray, play(settings.network, network_params(state), games))
    a, b, c = np.moveaxis(games.payoffs, 1, 0)
    payoffs = [
        np.einsum("gijk,gj,gk->gi", a, y, z),
        np.einsum("gijk,gi,gk->gj", b, x, z),
        np.einsum("gijk,gi,gj->gk", c, x, y),
    ]
    expected = [
        ((u.max(1) - (u * s).sum(1)) ** 2).mean() for u, s in zip(payoffs, (x, y, z), strict=True)
    ]

    @jax.jit
    def losses(params, batch):
        return mean_losses(settings, Layout(), 0, batch, logits_in(settings, params, batch))

    np.testing.assert_allclose(losses(tuple(s.params for s in state), batch), expected, 1e-4)


@pytest.mark.slow
def test_shapes_take_turns_and_an_absent_player_rests(tiny):
    settings = tiny(shapes="2x2,2x2x2", loss__anchor=0.5, loss__anchor_steps=4, **ROUNDS)
    step = jax.jit(functools.partial(update, settings, Layout(), SweptSettings(0, 0.1)))
    (before,) = initial_state(settings)
    for number, expected in [(0, [True, True, False]), (1, [True, True, True])]:
        (after,) = step(number, (before,))
        moved = after.params["start_kernel"] - before.params["start_kernel"]
        assert list(abs(moved).max((1, 2)) > 0) == expected
        followed = after.anchor["start_kernel"] - before.anchor["start_kernel"]
        np.testing.assert_allclose(followed, moved / 4, atol=1e-7)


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
    adam = {"optimizer__name": "adam", "optimizer__learning_rate": 0.01}
    settings = tiny(steps=400, batch_size=64, **recipe, **adam, **fields)
    step = functools.partial(update, settings, Layout(), SweptSettings(0, 0.01))
    state = jax.jit(lambda s: jax.lax.fori_loop(0, 400, step, s))(initial_state(settings))
    games = fresh_games(1024, fields["shapes"])
    trained = regrets(games, players_of(settings, Checkpoint(400, 0, state))(games))
    assert (np.mean(trained, 1) < share * np.mean(regrets(games, uniform_play(games)), 1)).all()


def test_clipping_bounds_each_networks_step_and_keeps_its_direction(tiny, new_state):
    def steps(clip):
        settings = tiny(optimizer__clip=clip)
        (before,) = new_state(settings)
        (after,) = jax.jit(functools.partial(update, settings, Layout(), SweptSettings(0, 1.0)))(
            0, (before,)
        )
        moves = jax.tree.leaves(jax.tree.map(np.subtract, after.params, before.params))
        return np.concatenate([move.reshape(2, -1) for move in moves], 1)

    free = steps(0)
    norms = np.linalg.norm(free, axis=1, keepdims=True)
    between = float(norms.mean())  # So one network is clipped, and the other is not.
    assert norms.min() < 0.95 * between
    np.testing.assert_allclose(steps(between), free * np.minimum(between / norms, 1), atol=1e-6)


def test_the_fitted_reply_minimises_the_loss_with_entropy_and_anchor():
    own, other, anchor = np.array([[1.0, 0], [0, 2]]), np.array([0.5, 0.5]), np.array([0.3, -0.4])
    game = Situation((2, 2), own, (other,))
    reply = (np.array([0.5, 1]) + 0.5 * anchor) / (0.25 + 0.5)
    for fit_reply in (False, True):
        loss = LossSettings("linear_regret", entropy=0.25, anchor=0.5, fit_reply=fit_reply)
        settings = Settings(loss=loss)
        slope = jax.grad(lambda x, s=settings: loss_in_game(s, np.int32(0), game, x, anchor))
        assert abs(slope(reply)).max() < 1e-6 < 0.01 < abs(slope(0 * reply)).max()
    entropy = -(softmax(reply) * log_softmax(reply)).sum()
    assert loss_in_game(settings, np.int32(0), game, reply, anchor) == pytest.approx(entropy)


def test_each_player_sees_its_own_noise_in_the_same_games(tiny):
    draw = jax.jit(lambda settings: draw_games(settings, (2, 2), SEED_0, 0)[0], static_argnums=0)
    clean, noisy = jax.device_get([draw(tiny(batch_size=4000, network__noise=x)) for x in (0, 0.3)])
    np.testing.assert_array_equal(clean.own, noisy.own)
    row, col = (noisy.seen.payoffs - clean.seen.payoffs).reshape(2, -1)
    assert [row.std(), col.std()] == pytest.approx([0.3, 0.3], abs=0.01)
    assert abs(np.corrcoef(row, col)[0, 1]) < 0.03


def test_the_weights_of_three_unlike_players_are_stored_whole(tiny, tmp_path):
    settings = tiny(shapes="2x3x4")
    players = players_of(settings, Checkpoint(0, 0, initial_state(settings)))
    nngames.save(players, tmp_path / "a.safetensors")
    back = nngames.load(tmp_path / "a.safetensors")
    assert back.shapes == ((2, 3, 4),) and len(set(back.n_params)) == 3
    chex.assert_trees_all_equal(back.params, players.params)
