"""One step of the learner, against the same step worked in NumPy."""

import re
from pathlib import Path

import jax
import numpy as np
import pytest

from nngames.training import build
from nngames.training.compiled.program import initial_state
from nngames.training.optimizers import decay, warm_up
from nngames.training.settings import Settings
from nngames.training.variants.averaging import running_average
from tests.training import by_hand
from tests.training.by_hand import flat, layers, moved


@pytest.mark.parametrize(
    "fields",
    [
        {"network__shared": True},
        {"network__col_width": 5, "network__col_depth": 1, "loss__name": "linear_regret"},
        {"loss__opponent": "realised", "loss__entropy": 0.4, "loss__final_entropy": 0.1},
    ],
    ids=str,
)
def test_one_step_equals_a_numpy_gradient_step(tiny, new_state, uniform_games, fields):
    settings, games = tiny(n_actions=3, optimizer__decay=0.9, **fields), uniform_games(16, 3)
    state = new_state(settings)._replace(step=np.int32(3))
    after, metrics = build(settings).step(state, games)

    before, loss, left = layers(state.params), settings.loss, 0.9**3
    met = by_hand.strategies(before, games)
    if loss.opponent == "realised":
        noise = np.array(jax.random.gumbel(state.keys().actions, (2, 16, 3)))
        met = np.eye(3)[(np.log(met) + noise[::-1]).argmax(-1)]
    entropy = left * loss.entropy + (1 - left) * loss.final_entropy
    grads = by_hand.gradients(before, games, met, loss.name == "squared_regret", entropy)
    assert min(abs(leaf).max() for leaf in jax.tree.leaves(grads)) > 1e-4
    expected = moved(before, grads, 0.5 * left)
    np.testing.assert_allclose(flat(layers(after.params)), flat(expected), atol=3e-7)

    norms = [np.linalg.norm(flat(grads[i % len(grads)])) for i in (0, 1)]
    np.testing.assert_allclose(metrics["grad_norm"], norms, 1e-4)
    np.testing.assert_allclose(metrics["regret"], by_hand.regrets(before, games).mean(1), 1e-4)
    assert after.step == 4


def test_the_manuals_plain_version_is_the_baselines_step():
    page = (Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], plain := {})
    networks = start = jax.device_get(plain["networks"])
    named = [{f"Dense_{i}": {"kernel": w, "bias": b} for i, (w, b) in enumerate(n)} for n in start]
    state, learner = initial_state(Settings(seed=7), named), build({})
    for step in (0, 1, 2**20):
        state = state._replace(step=np.int32(step))
        networks = plain["step"](networks, state.keys().games, step)
        state, _ = learner.step(state)
    moves = jax.tree.map(np.subtract, networks, start)
    assert min(abs(move).max() for move in jax.tree.leaves(moves)) > 3e-6
    np.testing.assert_allclose(flat(layers(state.params)), flat(networks), atol=1e-7, rtol=0)


def test_a_joint_solver_descends_the_sum_of_the_losses(tiny, new_state, uniform_games):
    settings, games = tiny(loss__joint=True), uniform_games(16, 2)
    before = layers((state := new_state(settings)).params)
    after, metrics = build(settings).step(state, games)
    np.testing.assert_allclose(metrics["loss"], (by_hand.regrets(before, games) ** 2).mean(1), 1e-5)

    gradient = jax.tree.map(lambda old, new: (old - new) / 0.5, before, layers(after.params))
    ahead, behind = (by_hand.regrets(moved(before, gradient, h), games) for h in (-1e-4, 1e-4))
    slope = (ahead**2 - behind**2).mean(1).sum() / 2e-4
    assert slope == pytest.approx((flat(gradient) ** 2).sum(), rel=1e-3)
    assert abs(flat(gradient) - flat(by_hand.gradients(before, games))).max() > 1e-2


def test_games_never_repeat_across_steps_or_seeds(tiny, new_state):
    state = new_state(tiny())
    keys = [state._replace(seed=s, step=t).keys() for s, t in [(0, 0), (0, 1), (1, 0)]]
    assert len({tuple(jax.random.key_data(key).tolist()) for pair in keys for key in pair}) == 6


def test_schedules(tiny):
    assert decay(Settings().optimizer, 1, 2**23) == pytest.approx(0.999999 ** (2**23), rel=1e-5)
    linear = tiny(optimizer__schedule="linear", optimizer__decay=1.0).optimizer
    rates = warm_up(4, lambda step: decay(linear, 60, step), np.array([0, 30, 59, 90]))
    np.testing.assert_allclose(rates, [1 / 4, 1 / 2, 1 / 60, 0])


def test_an_average_of_one_is_the_mean_of_all_iterates(tiny, new_state):
    learner, state = build(settings := tiny(optimizer__average=1.0)), new_state(settings)
    iterates = []
    for _ in range(3):
        state, _ = learner.step(state)
        iterates.append(flat(state.params))
    np.testing.assert_allclose(flat(learner.players(state)), np.mean(iterates, 0), atol=1e-6)
    assert np.ptp(iterates, 0).max() > 0.01


def test_the_average_of_constant_weights_does_not_drift():
    weights = np.random.default_rng(0).random(1000, np.float32)
    np.testing.assert_array_equal(running_average(weights, weights, np.float32(3e-7)), weights)


def test_clipping_bounds_each_networks_step_and_keeps_its_direction(tiny, new_state, uniform_games):
    state, games = new_state(tiny()), uniform_games(16, 2)
    before = layers(state.params)
    free = np.array(list(map(flat, by_hand.gradients(before, games))))
    norms = np.linalg.norm(free, axis=1, keepdims=True)
    between = float(norms.mean())  # So one network is clipped, and the other is not.
    assert norms.min() < 0.95 * between
    after, metrics = build(tiny(optimizer__clip=between)).step(state, games)
    steps = (flat(before) - flat(layers(after.params))).reshape(2, -1) / 0.5
    np.testing.assert_allclose(steps, free * np.minimum(between / norms, 1), atol=1e-6)
    np.testing.assert_allclose(metrics["grad_norm"], norms[:, 0], 1e-4)
