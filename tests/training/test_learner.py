"""`build`'s three functions, under a user's own transformations and beside `train`."""

import functools
import re

import chex
import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest

import nngames
from experiments.cli import configs
from nngames import InputError
from nngames.evaluation import entrants
from nngames.games import forms
from nngames.runs.records import read_metrics
from nngames.training import build
from tests.training import by_hand
from tests.training.by_hand import flat, layers

SLOW = functools.partial(pytest.param, marks=pytest.mark.slow)
# The other sizes and variants are composed from the same stages as these.
KINDS = [name for name in configs.shipped_names() if not re.search("4x4|5x5|robust|three", name)]
KINDS += ["robustness:asymmetric", "three_players:fast_2x2x2", "fast_3x3:exchangeable"]


def loop(learner, state, steps):
    return jax.lax.scan(lambda state, _: learner.step(state), state, length=steps)


@pytest.fixture(scope="module")
def learner(tiny):
    return build(tiny())


def test_a_users_loop_gives_the_players_and_the_metrics_of_train(learner, trained):
    states, metrics = jax.vmap(lambda seed: loop(learner, learner.init(seed), 60))(jnp.arange(2))
    both, run = jax.vmap(learner.players)(states), nngames.load(trained)
    first, second = (jax.tree.map(lambda x, i=i: x[i], both) for i in (0, 1))
    chex.assert_trees_all_close(first, run, atol=1e-5)  # It compares all that play needs too.
    assert abs(flat(first) - flat(second)).max() > 0.1 and states.step.tolist() == [60, 60]
    metrics = jax.device_get(metrics)
    for line in read_metrics(trained):
        for name, values in metrics.items():
            logged = [line[f"{name}_row"], line[f"{name}_col"]]
            np.testing.assert_allclose(logged, values[0, line["step"] - 1], 1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "fields",
    [
        {"games": "games.npy", "against": "uniform,joint_2x2", "init": "realised_2x2"},
        {"against": "trace,logit:2", "loss__opponent": "realised", "network__noise": 0.2},
        {"tree": "entry", "loss__feedback": "each_set", "optimizer__rule": "alternating"},
        {"shapes": "2x2,2x3", "network__name": "rounds", "network__rounds": 1},
    ],
    ids=str,
)
def test_that_holds_for_configs_that_name_files(tiny, tmp_path, monkeypatch, fields):
    monkeypatch.chdir(tmp_path)
    np.save("games.npy", np.random.default_rng(0).integers(0, 99, (40, 2, 2, 2)))
    config = tiny(steps=4, seed=2, optimizer__learning_rate=0.01).to_dict()
    for name, value in fields.items():
        section, _, field = name.rpartition("__")
        (config[section] if section else config)[field] = value
    learner, run = build(config), nngames.train(config, "run", progress=False)
    end, _ = loop(learner, start := learner.init(2), 4)
    chex.assert_trees_all_close(learner.players(end), run, atol=1e-6)
    assert abs(flat(end.params) - flat(start.params)).max() > 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
def test_every_kind_of_shipped_config_takes_scan_vmap_and_grad(name):
    settings = configs.load(name)
    settings = settings.with_fields({"network.width": 8, "network.col_width": 0})
    learner, form = build(settings), settings.form_cycle[0]

    def run(seed, payoffs):
        def regret(payoffs):
            return learner.step(state, forms.with_payoffs(form, payoffs))[1]["regret"].sum()

        state, metrics = loop(learner, learner.init(seed), 2)
        return metrics, jax.grad(regret)(payoffs), learner.players(state)

    payoffs = jnp.zeros((3, 4, *forms.payoff_shape(form)))
    metrics, gradient, players = jax.eval_shape(jax.vmap(run), jnp.arange(3), payoffs)
    assert {x.shape for x in metrics.values()} == {(3, 2, forms.most_players(settings.form_cycle))}
    assert gradient.shape == payoffs.shape and players.fits(form)


@pytest.mark.parametrize(
    ("config", "flags"),
    [
        ("baseline_2x2", ["network.activation=tanh"]),
        SLOW("fast_2x2", ["optimizer.warmup_steps=0"]),
        SLOW("trees:centipede", ["optimizer.name=sgd", "optimizer.warmup_steps=0"]),
    ],
)
def test_the_derivative_of_a_step_in_its_games_is_exact(tiny_flags, new_state, config, flags):
    """A `stop_gradient` on the other player's strategy would leave a part of it out."""
    flags = [*flags, "optimizer.learning_rate=0.05"]
    settings = configs.load(config, [*tiny_flags[1:], *(f"--config.{flag}" for flag in flags)])
    learner, form, random = build(settings), settings.form_cycle[0], np.random.default_rng(0)
    state = new_state(settings)
    for _ in range(2 * (settings.optimizer.name == "adam")):  # Its first step is a mere sign.
        state, _ = learner.step(state)
    payoffs, direction = random.normal(size=(2, 4, *forms.payoff_shape(form))).astype("float32")
    mixture = jax.tree.map(lambda w: np.float32(random.normal(size=w.shape)), state.params)

    @jax.jit
    @functools.partial(jax.value_and_grad, argnums=0)
    def outcome(h, of_weights):
        after, metrics = learner.step(state, forms.with_payoffs(form, payoffs + h * direction))
        moves = jax.tree.map(
            lambda a, b, m: ((a - b) * m).sum(), after.params, state.params, mixture
        )
        return jnp.where(of_weights, sum(jax.tree.leaves(moves)), metrics["regret"].sum())

    for of_weights in (True, False):
        slope = (outcome(2e-3, of_weights)[0] - outcome(-2e-3, of_weights)[0]) / 4e-3
        assert float(outcome(0.0, of_weights)[1]) == pytest.approx(float(slope), rel=0.01)


def test_games_are_taken_as_given(learner, tiny, new_state):
    state, hunt = new_state(tiny()), nngames.read_game("stag_hunt")
    expected = by_hand.regrets(layers(state.params), np.asarray(hunt)[None])[:, 0]
    np.testing.assert_allclose(learner.step(state, hunt)[1]["regret"], expected, 1e-5)


def test_parts_may_be_passed_as_functions_and_each_gets_extra(tiny, new_state, uniform_games):
    games = 2 * uniform_games(16, 2)

    def sampler(key, count, n, jitter):
        return np.resize(games, (count, 2, n, n)) + jitter * jax.random.normal(
            key, (count, 2, n, n)
        )

    def loss(payoffs, strategy, scale):
        return scale * (payoffs.max() - payoffs @ strategy)

    def rule(losses, descend, params, scale):
        return jax.tree.map(lambda gradient: scale * gradient, losses.gradients(params))

    def optimizer(settings, scale):
        return optax.sgd(scale * settings.learning_rate)

    settings = tiny(extra__scale=0.5, extra__jitter=1e-6)
    learner = build(settings, sampler=sampler, loss=loss, rule=rule, optimizer=optimizer)
    before = layers((state := new_state(settings)).params)
    after, _ = learner.step(state)
    expected = by_hand.moved(before, by_hand.gradients(before, games, squared=False), 0.5**4)
    np.testing.assert_allclose(flat(layers(after.params)), flat(expected), atol=1e-6)
    assert not learner.players(after).normalises


@pytest.mark.parametrize(
    ("play", "needs_host"),
    [
        ("[jax.nn.softmax(sharpness * g[:, 0, 0])] * 2", False),
        ("[np.eye(2)[np.argmax(g[:, 0, 0], 1)]] * 2", True),
        ("[np.random.dirichlet([1, 1], len(g))] * 2", True),
    ],
)
def test_build_says_when_an_opponent_needs_the_host(
    tiny, new_state, uniform_games, tmp_path, monkeypatch, play, needs_host
):
    monkeypatch.setattr(entrants, "_imported", {})
    code = f"import jax, numpy as np\nplay = lambda g, sharpness=1: {play}\n"
    (tmp_path / "rival.py").write_text(code)
    settings = tiny(against=f"{tmp_path / 'rival.py'}:play", extra__sharpness=0)
    if needs_host:
        with pytest.raises(InputError, match=r"rival.py:play .* needs the host .* nngames.train"):
            build(settings)
        return
    before, games = layers((state := new_state(settings)).params), uniform_games(16, 2)
    after, _ = build(settings).step(state, games)
    expected = by_hand.moved(
        before, by_hand.gradients(before, games, np.full((2, 16, 2), 0.5)), 0.5
    )
    np.testing.assert_allclose(flat(layers(after.params)), flat(expected), atol=1e-6)


def test_a_file_of_games_is_no_constant_of_the_step(tiny, new_state, uniform_games, tmp_path):
    np.save(tmp_path / "games.npy", uniform_games(5000, 2))
    learner = build(settings := tiny(games=str(tmp_path / "games.npy")))
    state = new_state(settings)._replace(data=jax.eval_shape(learner.init, 0).data)
    assert state.data["games"].shape == (4500, 2, 2, 2)
    assert len(jax.jit(learner.step).lower(state).as_text()) < 4500 * 8 * 8  # Its hex digits.


def test_mistakes_get_a_message(learner, tiny, new_state):
    state = new_state(tiny())
    several = jax.tree.map(lambda leaf: np.stack([leaf] * 3), state)
    for mistake, message in [
        (lambda: learner.init(-1), "one whole number"),
        (lambda: learner.init(jax.random.key(0)), "one whole number"),
        (lambda: learner.init(np.arange(3)), "jax.vmap"),
        (lambda: learner.step((state, {})), r"returns \(state, metrics\)"),
        (lambda: learner.step(several), "several runs"),
        (lambda: learner.players(several), "several runs"),
        (lambda: learner.step(state, np.zeros((4, 2, 3, 3))), "on 2×2 games, and these are 3×3"),
        (lambda: learner.step(state, np.zeros((0, 2, 2, 2))), "at least one game"),
        (lambda: build(tiny(), loss="linear_regret"), "set loss.name in the config"),
        (lambda: build(tiny(against="level_1")), "level_1 .* needs the host"),
    ]:
        with pytest.raises(InputError, match=message):
            mistake()
