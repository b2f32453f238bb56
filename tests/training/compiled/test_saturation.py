"""The backward pass over the games that count, against the one over the whole batch."""

import functools
import math

import jax
import numpy as np
import pytest

import nngames
from nngames.players.architectures import architecture
from nngames.training.compiled import program
from nngames.training.compiled.program import Program, initial_state
from nngames.training.compiled.saturation import SkippingMlp, first_skipping_step, games_that_count
from nngames.training.compose import choose_play, compose
from nngames.training.parts import find_parts
from nngames.training.settings import Settings

SLOW = functools.partial(pytest.param, marks=pytest.mark.slow)


def saturated(state):
    """The state with networks that are sure of their action in most games, though not in all."""

    def sharpen(params):
        *_, last = params
        layer = {"kernel": 1000 * params[last]["kernel"], "bias": 0 * params[last]["bias"]}
        return params | {last: layer}

    return state._replace(params=tuple(map(sharpen, state.params)))


@functools.partial(jax.jit, static_argnums=0)
def both_gradients(settings, state):
    """Over the whole batch and with skipping, and how many games count for each player."""
    gradients, counts = [], []

    def recording(losses, descend, params):
        logits = losses.play(params)
        at_outputs = jax.grad(lambda own: losses.score(own, logits).sum())(logits)
        counts[:] = [games_that_count(each)[1] for each in at_outputs]
        gradients.append(losses.gradients(params))
        return gradients[-1]

    parts = find_parts(settings)._replace(rule=recording)
    for network in (architecture, SkippingMlp):
        compose(settings, parts, play=choose_play(settings, network))(state, None)
    return *gradients, counts


def assert_same_up_to_rounding(whole, skipping):
    for a, b in zip(*map(jax.tree.leaves, jax.device_get((whole, skipping))), strict=True):
        assert abs(a).max() > 0
        np.testing.assert_allclose(b, a, atol=2e-6 * abs(a).max(), rtol=0)


@pytest.mark.parametrize(
    "fields",
    [
        {"loss__name": "linear_regret", "loss__opponent": "realised", "network__shared": True},
        SLOW({"tree": "entry", "loss__name": "linear_regret", "loss__feedback": "played"}),
        SLOW({"loss__joint": True, "network__activation": "silu", "network__noise": 0.1}),
        SLOW({"shapes": "2x3", "network__col_width": 24, "network__input": "blind"}),
        SLOW({"n_actions": 3, "network__input": "canonical", "network__activation": "gelu"}),
        SLOW({"shapes": "2x2x2", "network__input": "shortfalls", "network__activation": "tanh"}),
        SLOW({"loss__name": "linear_regret", "loss__feedback": "played"}),
        SLOW({"tree": "centipede"}),
        SLOW({"tree": "signalling", "loss__feedback": "each_set"}),
    ],
    ids=str,
)
def test_skipping_gives_the_gradient_of_the_whole_batch(tiny, new_state, fields):
    settings = tiny(batch_size=32, **fields)
    for state, skips in [(saturated(new_state(settings)), True), (new_state(settings), False)]:
        *gradients, counts = both_gradients(settings, state._replace(step=3))
        assert_same_up_to_rounding(*gradients)
        assert (max(counts) <= 22) == skips  # The largest capacity below the whole batch.


def test_the_papers_players_skip_most_games_and_lose_nothing():
    players = nngames.load("paper_2x2")
    settings = Settings.from_config(players.config)
    state = initial_state(settings, players.params)
    for step in range(players.step, players.step + 8):
        *gradients, counts = both_gradients(settings, state._replace(step=step))
        assert_same_up_to_rounding(*gradients)
        assert 8 < max(counts) <= 40


def test_games_are_dropped_only_while_their_sum_is_lost_in_rounding():
    def count(sizes):
        return int(games_that_count(np.float32(sizes)[:, None] * np.float32([1, -1]))[1])

    assert count([2**-25, 1, 0, 2**-23]) == 2
    assert count([2**-25, 1, 2**-25, 2**-25]) == 2  # Any two of them are lost, but not all three.
    assert count([1e-30, 1e-31, 0, 0]) == 2  # Small is relative.
    assert count([0, 0, 0, 0]) == 0
    assert count([np.nan, 1, 0, 0]) == 4
    assert games_that_count(np.float32([[0.1], [-3], [2], [0]]))[0].tolist() == [1, 2, 0, 3]


def test_which_runs_skip_and_from_when(gpus):
    def first(platform="cpu", **fields):
        changes = {name.replace("__", "."): value for name, value in fields.items()}
        return first_skipping_step(Settings().with_fields(changes), *gpus(platform=platform))

    assert 20_000 < first() < 40_000 and first(init="paper_2x2") == 0
    assert math.inf == first("gpu") == first(skip_saturated=False) == first(network__width=64)
    assert math.inf == first(optimizer__name="adam") == first(loss__entropy=0.1)
    assert (
        math.inf == first(network__dtype="bfloat16") == first(batch_size=1) == first(batch_size=512)
    )


def test_no_stop_and_no_other_run_changes_a_bit_of_a_run_that_skips(tiny, monkeypatch):
    def after(runs, *stops):
        states, step = [saturated(initial_state(run)) for run in runs], 0
        for stop in stops:
            running = Program(runs, states, step, jax.devices()[:1])
            running.advance(stop)
            states, step = running.states(), stop
        return np.concatenate([leaf.ravel() for leaf in jax.tree.leaves(states[0].params)])

    runs = [tiny(seed=seed, optimizer__learning_rate=1e-4) for seed in range(3)]
    start, whole = after(runs[:2], 0), after(runs[:2], 9)
    monkeypatch.setattr(program, "first_skipping_step", lambda *_: 4)
    skipping = after(runs[:2], 9)
    np.testing.assert_allclose(
        skipping - start, whole - start, atol=1e-3 * abs(whole - start).max()
    )
    np.testing.assert_array_equal(after(runs[:2], 3, 4, 6, 9), skipping)
    np.testing.assert_array_equal(after(runs[::2], 9), skipping)
