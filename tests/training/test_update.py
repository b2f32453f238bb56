import functools
import re

import jax
import numpy as np
import pytest

from nngames.training.objective import player_losses, sample_batch
from nngames.training.optimizers import rate_factor
from nngames.training.placement import Layout
from nngames.training.program import Program, compiled_part, initial_state, make_advance
from nngames.training.settings import Settings
from nngames.training.state import network_params
from nngames.training.update import SweptSettings, _running_average, update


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
def test_one_update_equals_a_numpy_gradient_step(tiny, fields):
    settings, step = tiny(n_actions=3, seed=5, optimizer__decay=0.9, **fields), 3
    state = initial_state(settings)
    program = Program([settings], [state], step, jax.devices()[:1])
    program.advance(step + 1)

    batch = sample_batch(settings, (3, 3), 5, step)
    own, other = np.concatenate([np.float64(seats.own) for seats in batch])
    draws = np.concatenate([seats.draws for seats in batch])
    x = [np.hstack([a.reshape(-1, 9), b.reshape(-1, 9)]) for a, b in [(own, other), (other, own)]]
    before = [layers(params) for params in network_params(state)]
    networks = before[0], before[-1]
    seen = [forward(networks[i], x[i])[1] for i in (1, 0)]
    if settings.loss.opponent == "realised":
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


@pytest.mark.parametrize("joint", [False, True])
def test_only_the_joint_objective_sends_a_gradient_to_the_opponent(tiny, joint):
    settings = tiny(loss__joint=joint)
    params, batch = (initial_state(settings)[0].params,), sample_batch(settings, (2, 2), 0, 0)
    of_row_loss = jax.jit(jax.grad(lambda p: player_losses(settings, Layout(), p, (), batch, 0)[0]))
    row, col = np.max(
        [abs(g).reshape(2, -1).max(1) for g in jax.tree.leaves(of_row_loss(params))], 0
    )
    assert row > 0 and (col > 0) == joint


def test_realised_actions_follow_the_strategy(tiny):
    noise = sample_batch(tiny(batch_size=20_000), (2, 2), 0, 0)[0].draws
    assert (np.log([0.2, 0.8]) + noise).argmax(-1).mean() == pytest.approx(0.8, abs=0.01)


def test_games_never_repeat_across_steps_or_seeds(tiny):
    games = [sample_batch(tiny(), (2, 2), *at)[0].own[0] for at in [(0, 0), (0, 1), (1, 0)]]
    assert len(np.unique(np.concatenate(games), axis=0)) == 3 * 16


def test_schedules(tiny):
    assert rate_factor(Settings(), np.int32(2**23)) == pytest.approx(0.999999 ** (2**23), rel=1e-5)
    linear = tiny(optimizer__schedule="linear", optimizer__decay=1.0, optimizer__warmup_steps=4)
    np.testing.assert_allclose(rate_factor(linear, np.array([0, 30, 59])), [1 / 4, 1 / 2, 1 / 60])


def test_an_average_of_one_is_the_mean_of_all_iterates(tiny):
    settings = tiny(optimizer__average=1.0, optimizer__name="adam", optimizer__learning_rate=0.01)
    step = jax.jit(functools.partial(update, settings, Layout(), SweptSettings(0, 0.01)))
    states = [initial_state(settings)]
    for i in range(3):
        states.append(step(i, states[-1]))
    kernels = [state[0].params["Dense_0"]["kernel"] for state in states[1:]]
    average = network_params(states[-1])[1]["Dense_0"]["kernel"]
    np.testing.assert_allclose(average, np.mean(kernels, 0)[1], atol=1e-6)


def lowered(settings, platform):
    advance = make_advance(compiled_part(settings), Layout(), Layout().mesh(jax.devices()[:1]))
    states = jax.tree.map(lambda leaf: leaf[None], initial_state(settings))
    arguments = states, SweptSettings(np.uint32([0]), np.float32([0.5])), np.int32(0), np.int32(9)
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
    np.testing.assert_array_equal(_running_average(weights, weights, np.float32(3e-7)), weights)
