import functools
import re
from pathlib import Path

import chex
import jax
import numpy as np
import pytest

from nngames.games.sampling import Stream
from nngames.training.optimizers import rate_factor, running_average
from nngames.training.placement import Layout
from nngames.training.program import Program, compiled_part, make_advance
from nngames.training.settings import Settings
from nngames.training.state import network_params, state_shapes, state_with
from nngames.training.update import SweptSettings, draw_games, mean_losses, play, update


@functools.partial(jax.jit, static_argnums=0)
def batch_at(settings, seed, step):
    return draw_games(settings, settings.turns[0], SweptSettings(seed, 0.0), step)


def layers(params):
    return [(np.float64(p["kernel"]), np.float64(p["bias"])) for _, p in sorted(params.items())]


def forward(network, x):
    inputs = [x]
    for w, b in network[:-1]:
        inputs.append(np.maximum(inputs[-1] @ w + b, 0))
    exps = np.exp(inputs[-1] @ network[-1][0] + network[-1][1])
    return inputs, exps / exps.sum(1, keepdims=True)


def gradient(network, x, matrix, opponent, squared, entropy):
    """Backpropagation by hand, of the mean loss over the batch."""
    inputs, strategy = forward(network, x)
    payoffs = np.einsum("bij,bj->bi", matrix, opponent)
    regret = payoffs.max(1) - (strategy * payoffs).sum(1)
    slope = -payoffs * (2 * regret[:, None] if squared else 1) + entropy * np.log(strategy)
    delta = strategy * (slope - (strategy * slope).sum(1, keepdims=True)) / len(x)
    grads = []
    for (w, _), h in zip(network[::-1], inputs[::-1], strict=True):
        grads.insert(0, (h.T @ delta, delta.sum(0)))
        delta = delta @ w.T * (h > 0)
    return grads


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"network__shared": True},
        {"network__col_width": 5, "network__col_depth": 1, "loss__name": "linear_regret"},
        {"loss__opponent": "realised", "loss__entropy": 0.4, "loss__final_entropy": 0.1},
    ],
    ids=str,
)
def test_one_update_equals_a_numpy_gradient_step(tiny, new_state, fields):
    settings, step = tiny(n_actions=3, seed=5, optimizer__decay=0.9, **fields), 3
    state = new_state(settings)
    program = Program([settings], [state], step, jax.devices()[:1])
    program.advance(step + 1)

    batch = jax.device_get(batch_at(settings, 5, step))
    own, other = np.concatenate([np.float64(seats.own) for seats in batch])
    x = [np.hstack([a.reshape(-1, 9), b.reshape(-1, 9)]) for a, b in [(own, other), (other, own)]]
    before = [layers(params) for params in network_params(state)]
    networks = before[0], before[-1]
    seen = [forward(networks[i], x[i])[1] for i in (1, 0)]
    if settings.loss.opponent == "realised":
        draws = np.concatenate([seats.draws for seats in batch])
        seen = np.eye(3)[(np.log(seen) + draws[::-1]).argmax(-1)]
    left, loss = 0.9**step, settings.loss
    entropy = left * loss.entropy + (1 - left) * loss.final_entropy
    squared = loss.name == "squared_regret"
    grads = [
        gradient(networks[i], x[i], (own, other)[i], seen[i], squared, entropy) for i in (0, 1)
    ]
    if settings.network.shared:
        grads = [jax.tree.map(np.add, *grads)]

    after = [layers(params) for params in network_params(program.states()[0])]
    for new, old, grad in zip(*map(jax.tree.leaves, (after, before, grads)), strict=True):
        assert abs(grad).max() > 1e-4
        np.testing.assert_allclose(new, old - 0.5 * left * grad, atol=3e-7)


def test_the_manuals_plain_version_is_the_baselines_update():
    page = (Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], plain := {})
    settings, start = Settings(), jax.device_get(plain["networks"])
    named = [
        {f"Dense_{i}": {"kernel": w, "bias": b} for i, (w, b) in enumerate(network)}
        for network in start
    ]
    state, networks = state_with(settings, named), start
    chex.assert_trees_all_equal_shapes(state, state_shapes(settings))

    ours = jax.jit(functools.partial(update, settings, Layout(), SweptSettings(7, 0.5)))
    for step in (0, 1, 2**20):
        games_key = jax.random.split(jax.random.fold_in(Stream.TRAINING.key(7), step))[0]
        state, networks = ours(step, state), plain["step"](networks, games_key, step)
    state, networks = jax.device_get((state, networks))
    after = [layers(params) for params in network_params(state)]
    new, expected, old = map(jax.tree.leaves, (after, networks, start))
    assert min(abs(moved).max() for moved in map(np.subtract, expected, old)) > 3e-6
    chex.assert_trees_all_close(new, expected, atol=1e-7, rtol=0)


@pytest.mark.parametrize("joint", [False, True])
def test_only_the_joint_objective_sends_a_gradient_to_the_opponent(tiny, new_state, joint):
    settings = tiny(loss__joint=joint)
    params, batch = (new_state(settings)[0].params,), batch_at(tiny(), 0, 0)

    @jax.jit
    @jax.grad
    def of_row_loss(params):
        return mean_losses(settings, Layout(), 0, batch, play(settings, params, batch))[0]

    grads = jax.tree.leaves(jax.device_get(of_row_loss(params)))
    row, col = np.max([abs(g).reshape(2, -1).max(1) for g in grads], 0)
    assert row > 0 and (col > 0) == joint


def test_realised_actions_follow_the_strategy(tiny):
    noise = batch_at(tiny(batch_size=20_000, loss__opponent="realised"), 0, 0)[0].draws
    assert (np.log([0.2, 0.8]) + noise).argmax(-1).mean() == pytest.approx(0.8, abs=0.01)


def test_games_never_repeat_across_steps_or_seeds(tiny):
    games = [batch_at(tiny(), *at)[0].own[0] for at in [(0, 0), (0, 1), (1, 0)]]
    assert len(np.unique(np.concatenate(games), axis=0)) == 3 * 16


def test_schedules(tiny):
    assert rate_factor(Settings(), np.int32(2**23)) == pytest.approx(0.999999 ** (2**23), rel=1e-5)
    linear = tiny(optimizer__schedule="linear", optimizer__decay=1.0, optimizer__warmup_steps=4)
    np.testing.assert_allclose(rate_factor(linear, np.array([0, 30, 59])), [1 / 4, 1 / 2, 1 / 60])


def test_an_average_of_one_is_the_mean_of_all_iterates(tiny, new_state):
    settings = tiny(optimizer__average=1.0, optimizer__name="adam", optimizer__learning_rate=0.01)
    step = jax.jit(functools.partial(update, settings, Layout(), SweptSettings(0, 0.01)))
    states = [new_state(settings)]
    for i in range(3):
        states.append(jax.device_get(step(i, states[-1])))
    kernels = [state[0].params["Dense_0"]["kernel"] for state in states[1:]]
    average = network_params(states[-1])[1]["Dense_0"]["kernel"]
    np.testing.assert_allclose(average, np.mean(kernels, 0)[1], atol=1e-6)


def lowered(settings, platform):
    advance = make_advance(compiled_part(settings), Layout(), Layout().mesh(jax.devices()[:1]))
    states = jax.tree.map(lambda x: np.zeros((1, *x.shape), x.dtype), state_shapes(settings))
    arguments = (
        states,
        SweptSettings(np.uint32([0]), np.float32([0.5])),
        None,
        np.int32(0),
        np.int32(9),
    )
    return jax.export.export(advance, platforms=[platform])(*arguments).mlir_module()


@pytest.mark.parametrize("platform", ["cuda", "tpu"])
def test_the_update_lowers_for_accelerators_at_full_precision(tiny, platform):
    fields = {"network__input": "canonical", "loss__opponent": "realised"}
    if platform == "tpu":
        fields = {"network__name": "rounds", "shapes": "2x3", "optimizer__name": "muon"}
    module = lowered(tiny(**fields), platform)
    products = re.findall(r"stablehlo\.dot_general.*", module)
    assert products and all("[HIGHEST, HIGHEST]" in product for product in products)
    assert "stablehlo.while" in module and re.search("buffer_donor|aliasing_output", module)
    assert "f64" not in module and "bf16" not in module and "callback" not in module


def test_bfloat16_touches_the_hidden_layers_alone(tiny):
    module = lowered(tiny(n_actions=3, network__dtype="bfloat16"), "tpu")
    products = re.findall(r"stablehlo\.dot_general.*", module)
    assert any("bf16" in product for product in products)
    assert all("bf16" in product or "[HIGHEST, HIGHEST]" in product for product in products)
    assert "x3xbf16" not in module  # No payoff, logit or strategy is rounded.


def test_the_average_of_constant_weights_does_not_drift():
    weights = np.random.default_rng(0).random(1000, np.float32)
    np.testing.assert_array_equal(running_average(weights, weights, np.float32(3e-7)), weights)
