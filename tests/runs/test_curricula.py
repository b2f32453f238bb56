import json
import shutil

import chex
import jax
import jax.numpy as jnp
import numpy as np
import pytest

import nngames
from experiments.compare.study import compare
from nngames import InputError
from nngames.evaluation import Options
from nngames.games import SAMPLERS
from nngames.games.sampling import uniform
from nngames.runs.reporting import Request, context_of, report_folder
from nngames.training import METRICS, build
from nngames.training.compose import choose_draw
from nngames.training.parts import find_parts

SHORT = Request(Options(64, ["nash"]), progress=False)


def marked(key, count, n, step=-1):
    """The row player's first payoff is a hundredth of the step."""
    return uniform(key, count, n).at[:, 0, 0, 0].set(step / 100)


@pytest.fixture(autouse=True)
def own_parts(monkeypatch):
    monkeypatch.setitem(SAMPLERS, "marked", marked)
    monkeypatch.setitem(SAMPLERS, "branching", lambda *given, step: step < 9 and uniform(*given))
    monkeypatch.setitem(METRICS, "mark", lambda players, games: 100 * games[:, 0, 0, 0].mean())


def games_at(settings, *steps):
    draw = choose_draw(settings, find_parts(settings))
    state = nngames.training.State(0, np.uint32(0), (), (), (), {}, {})
    at_step = jax.jit(lambda step: draw(state._replace(step=step), (2, 2)).payoffs)
    return np.array(list(map(at_step, steps)))


def test_a_sampler_gets_the_step_unless_extra_has_one(tiny):
    marks = games_at(tiny(sampler="marked"), 0, 7)[:, 0, 0, 0, 0]
    np.testing.assert_allclose(marks, [0, 0.07], 1e-6)
    marks = games_at(tiny(sampler="marked", extra={"step": 50}), 0, 7)[:, 0, 0, 0, 0]
    np.testing.assert_allclose(marks, [0.5, 0.5])


def test_the_final_samplers_share_rises_from_none_to_all(tiny):
    settings = tiny(final_sampler="zero_sum", curriculum_steps=40, batch_size=4096)
    games = games_at(settings, 0, 10, 30, 40, 2**31 - 1)
    shares = (abs(games.sum(2)) < 1e-5).all((2, 3)).mean(1)
    assert shares[[0, 3, 4]].tolist() == [0, 1, 1]
    np.testing.assert_allclose(shares[1:3], [0.25, 0.75], atol=0.02)


def test_test_games_are_those_of_the_last_step(trained, tmp_path):
    def tested(**fields):
        players = nngames.load(trained)
        vars(players)["config"] = players.config | fields
        nngames.save(players, tmp_path / "players.safetensors")
        return context_of(tmp_path, Request(Options(4096))).tested

    halfway = tested(final_sampler="zero_sum", curriculum_steps=120)
    assert halfway.name == "uniform with 50% from zero_sum"
    assert (abs(halfway.games.sum(1)) < 1e-5).all((1, 2)).mean() == pytest.approx(0.5, abs=0.03)
    assert (
        tested(sampler="zero_sum", final_sampler="uniform", curriculum_steps=60).name == "uniform"
    )


def test_a_lengthened_run_keeps_its_validation_and_test_games(tiny, unrendered, tmp_path):
    for steps in (20, 30):
        settings = tiny(sampler="marked", metrics="mark", steps=steps)
        players = nngames.train(settings, tmp_path / "seed_0", progress=False)
    assert [line["mark"] for line in players.curve] == pytest.approx(
        [20] * len(players.curve), 1e-4
    )
    context = context_of(tmp_path / "seed_0", SHORT)
    assert context.tested.name == "marked(step=20)"
    np.testing.assert_allclose(context.games[:, 0, 0, 0], 0.2)

    nngames.train(settings.with_fields({"seed": 1}), tmp_path / "seed_1", progress=False)
    with pytest.raises(InputError, match="those of different steps"):
        report_folder(tmp_path, SHORT)


def test_players_normalise_only_if_the_games_of_every_step_were(tiny):
    def later(key, count, n, step):
        return uniform(key, count, n) * jnp.where(step < 50, 1, 2)

    def normalises(learner):
        return learner.players(jax.eval_shape(learner.init, 0)).normalises

    assert normalises(build(tiny(steps=40), sampler=later))
    assert not normalises(build(tiny(steps=60), sampler=later))
    assert not normalises(build(tiny(final_sampler="gaussian", curriculum_steps=9)))


@pytest.fixture
def sweep(trained, tmp_path):
    """A sweep's folder with the seeds 0 and 2, and the players of each."""
    seeds = {}
    for seed in (0, 2):
        seeds[seed] = players = nngames.load(trained)
        params = jax.tree.map(lambda weights, seed=seed: weights * (1 + seed / 10), players.params)
        vars(players).update(params=params, config=players.config | {"seed": seed})
        nngames.save(players, tmp_path / f"first/seed_{seed}/players.safetensors")
    return tmp_path / "first", seeds


def test_each_seed_starts_from_its_own_predecessor(tiny, sweep, unrendered, tmp_path):
    first, seeds = sweep
    runs = [tmp_path / f"second/seed_{seed}" for seed in seeds]
    for seed, run in zip(seeds, runs, strict=True):
        nngames.train(tiny(init=first, seed=seed), run, progress=False)
        assert json.loads((run / "origin.json").read_text())["sha256"] == seeds[seed].checksum
    (setting,) = compare([tmp_path / "second"], SHORT, ["nash.all.mean"])["settings"]
    assert setting["seeds"] == report_folder(tmp_path / "second", SHORT)["about"]["seeds"] == [0, 2]

    with pytest.raises(InputError, match=r"Seed 1 has no predecessor .* seeds are 0, 2"):
        nngames.train(tiny(init=first, seed=1), tmp_path / "none")
    shutil.rmtree(first)
    assert nngames.train(tiny(init=first, seed=2, steps=70), runs[1], progress=False).step == 70


def test_so_does_each_seed_of_a_learner(tiny, sweep):
    learner = build(tiny(init=sweep[0]))
    weights = jax.vmap(learner.init)(jnp.array([2, 0, 1])).params
    for place, seed in enumerate([2, 0]):
        own = jax.tree.map(lambda x, place=place: x[place], weights)
        chex.assert_trees_all_equal(own, sweep[1][seed].params)
    assert np.isnan(weights[0]["Dense_0"]["bias"][2]).all()
    with pytest.raises(InputError, match="Seed 1 has no predecessor"):
        learner.init(1)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"final_sampler": "zero_sum"}, "needs both"),
        ({"curriculum_steps": 9}, "needs both"),
        ({"final_sampler": "zerosum", "curriculum_steps": 9}, "Did you mean zero_sum"),
        ({"final_sampler": "subspace_a", "curriculum_steps": 9, "n_actions": 3}, "2×2 games only"),
        ({"sampler": "branching"}, "branch with jnp.where"),
    ],
)
def test_what_has_no_meaning_is_refused_unwritten(tiny, tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        nngames.train(tiny(**fields), tmp_path / "run")
    assert not (tmp_path / "run").exists()
