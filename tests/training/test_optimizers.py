"""Optax's optimisers, whatever they keep in their state or ask of the loss."""

import functools

import chex
import jax
import numpy as np
import optax
import pytest

import nngames
from nngames import InputError
from nngames.runs.checkpoints import Checkpoint, Checkpoints
from nngames.training import OPTIMIZERS, build
from tests.training.by_hand import flat, gradients, layers, moved, regrets


def test_a_polyak_step_divides_each_players_own_loss_by_its_squared_gradient(
    tiny, new_state, uniform_games
):
    settings, games = tiny(optimizer__learning_rate=1.0), uniform_games(16, 2)
    before = layers((state := new_state(settings)).params)
    polyak = optax.polyak_sgd(1e3)
    state = state._replace(opt_state=tuple(map(polyak.init, state.params)))
    after, _ = build(settings, optimizer=polyak).step(state, games)
    grads, losses = gradients(before, games), (regrets(before, games) ** 2).mean(1)
    rates = losses / [(flat(gradient) ** 2).sum() for gradient in grads]
    expected = list(map(moved, before, grads, rates))
    np.testing.assert_allclose(flat(layers(after.params)), flat(expected), atol=1e-5)


def test_no_two_networks_or_seeds_share_an_optimisers_noise(tiny, new_state, monkeypatch):
    monkeypatch.setitem(OPTIMIZERS, "noisy", lambda _: optax.noisy_sgd(1.0, key=0))
    learner, noises = build(tiny(optimizer__name="noisy")), []
    for seed in (0, 1):
        state = new_state(tiny(optimizer__name="noisy", seed=seed))
        after, _ = learner.step(state, np.zeros((1, 2, 2, 2)))  # There is no gradient.
        noises += list((flat(after.params) - flat(state.params)).reshape(2, -1))
    assert abs(np.corrcoef(noises) - np.eye(4)).max() < 0.2


def awkward(settings, eta=0.0):
    """Its state has a random key, an infinity, bfloat16 and an empty array. It needs the loss."""
    empty = optax.GradientTransformation(lambda _: np.zeros(0), lambda g, s, _=None: (g, s))
    return optax.chain(
        optax.add_noise(eta, 0.5, key=0),
        optax.sgd(1.0, 0.5, accumulator_dtype="bfloat16"),
        optax.contrib.reduce_on_plateau(accumulation_size=100),
        empty,
    )


def test_a_checkpoint_holds_any_state(tiny, new_state, tmp_path, monkeypatch):
    monkeypatch.setitem(OPTIMIZERS, "mine", awkward)
    state = new_state(settings := tiny(optimizer__name="mine"))
    Checkpoints(tmp_path, settings).save(Checkpoint(state))
    chex.assert_trees_all_equal(Checkpoints(tmp_path, settings).restore().state, state, strict=True)


@pytest.mark.slow
@pytest.mark.parametrize("make", [awkward, lambda _, eta: optax.lbfgs(memory_size=2)])
def test_a_run_stores_any_state_and_resumes_bit_for_bit(tiny, tmp_path, monkeypatch, caplog, make):
    monkeypatch.setitem(OPTIMIZERS, "mine", make)
    config = functools.partial(tiny, optimizer__name="mine", extra__eta=0.01)
    whole = nngames.train(config(steps=4), tmp_path / "whole", progress=False)
    for steps in (2, 4):
        resumed = nngames.train(config(steps=steps), tmp_path / "run", progress=False)
    chex.assert_trees_all_equal(whole, resumed)
    assert whole.curve == resumed.curve and "extra.eta" not in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        *(optax.adabelief, optax.adadelta, optax.adafactor, optax.adagrad, optax.adamw, optax.adan),
        *(optax.amsgrad, optax.fromage, optax.lamb, optax.lion, optax.novograd, optax.radam),
        *(optax.optimistic_gradient_descent, optax.rmsprop, optax.rprop, optax.sm3),
        *(optax.contrib.momo, optax.contrib.prodigy, optax.contrib.sophia),
        optax.contrib.schedule_free_sgd,
        lambda rate: optax.MultiSteps(optax.sgd(rate), 2),
        lambda rate: optax.chain(optax.sgd(rate), optax.scale_by_backtracking_linesearch(5)),
    ],
)
def test_optaxs_optimisers_work_in_a_loop(tiny, new_state, monkeypatch, make):
    monkeypatch.setitem(OPTIMIZERS, "mine", lambda _: make(1.0))
    settings = tiny(optimizer__name="mine", optimizer__learning_rate=0.01, network__depth=1)
    learner, start = build(settings), new_state(settings)
    end, _ = jax.lax.scan(lambda state, _: learner.step(state), start, length=3)
    assert 0 < abs(flat(end.params) - flat(start.params)).max() < 1


def test_a_faulty_optimiser_is_named(tiny):
    with pytest.raises(InputError, match=r"The optimiser adam\(\) fails.*gives an Optax optimiser"):
        build(tiny(), optimizer=optax.adam)
