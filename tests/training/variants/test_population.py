import json

import chex
import jax
import jax.numpy as jnp
import numpy as np
import pytest

import nngames
from nngames import InputError
from nngames.evaluation import Options, fresh_games
from nngames.training import MATCHINGS, build
from nngames.training.variants.population import first_groups


def circle(key, size, n_players):
    """Role r's member i + r is in group i."""
    return (jnp.arange(size) + jnp.arange(n_players)[:, None]) % size


@pytest.mark.parametrize(
    "fields",
    [
        {},
        pytest.param({"shapes": "2x3x2"}, marks=pytest.mark.slow),
        pytest.param({"loss__joint": True}, marks=pytest.mark.slow),
        pytest.param({"optimizer__rule": "alternating"}, marks=pytest.mark.slow),
        pytest.param({"tree": "outside_option"}, marks=pytest.mark.slow),
        pytest.param(
            {"loss__opponent": "realised", "loss__anchor": 0.1, "optimizer__clip": 0.01}
            | {"utility": "altruism:0.5", "network__noise": 0.1},
            marks=pytest.mark.slow,
        ),
    ],
    ids=str,
)
def test_each_group_learns_as_it_would_alone(tiny, new_state, fields):
    settings, alone = tiny(population=3, **fields), build(tiny(**fields))
    learner, state = build(settings), new_state(settings)._replace(step=np.int32(1))
    after, metrics = learner.step(state)
    groups = first_groups(MATCHINGS["random"], 3, len(state.params), state.seed, 2)[1]
    assert (groups[0] != groups[1]).any()

    def of_group(state, group):
        params, averages = learner.players(state).members(*group).params, state.averages
        single = new_state(tiny(**fields))._replace(step=state.step, params=params)
        return single._replace(averages=dict.fromkeys(averages, params))

    expected = [alone.step(of_group(state, group)) for group in groups.T]
    for group, (moved, _) in zip(groups.T, expected, strict=True):
        chex.assert_trees_all_close(of_group(after, group).params, moved.params, atol=1e-6)
    means = jax.tree.map(lambda *each: np.mean(each, 0), *(each for _, each in expected))
    chex.assert_trees_all_close(metrics, means, rtol=1e-4)


def test_random_matching_is_fair_and_new_at_every_step():
    groups = np.asarray(first_groups(MATCHINGS["random"], 4, 2, 0, 4096))
    assert (np.sort(groups) == np.arange(4)).all()
    partners = np.take_along_axis(groups[:, 1], np.argsort(groups[:, 0]), 1)
    shares = (partners[..., None] == np.arange(4)).mean(0)
    np.testing.assert_allclose(shares, 0.25, atol=0.03)
    assert (partners[1:] == partners[:-1]).mean() == pytest.approx(0.25, abs=0.03)


@pytest.fixture(scope="module")
def pairs(tiny, tmp_path_factory):
    """The settings and the folder of a finished run of three fixed pairs."""
    settings, folder = tiny(population=3, matching="fixed"), tmp_path_factory.mktemp("pairs")
    nngames.train(settings, folder, progress=False)
    return settings, folder


def test_the_first_fixed_pair_is_the_run_of_one_pair(pairs, trained):
    players, alone = nngames.load(pairs[1]), nngames.load(trained)
    chex.assert_trees_all_close(players.members(0, 0).params, alone.params, atol=1e-5)
    games = fresh_games(64, 2)
    chex.assert_trees_all_close(players(games), alone(games), atol=1e-4)
    assert abs(players.members(1, 0)(games).row - alone(games).row).max() > 0.01
    assert (players.population, players.n_params) == (3, alone.n_params)


def test_a_population_resumes_and_is_the_start_of_a_new_run(pairs, tiny, tmp_path):
    settings, folder = pairs
    nngames.train(settings.with_fields({"steps": 25}), tmp_path / "a", progress=False)
    resumed = nngames.train(settings, tmp_path / "a", progress=False)
    assert resumed.checksum == nngames.load(folder).checksum
    begun = build(tiny(init=folder)).init(0)
    chex.assert_trees_all_equal(begun.params, resumed.params)


def test_members_are_ordinary_players(pairs, tmp_path):
    players = nngames.load(pairs[1])
    nngames.save(players.members(2, 1), tmp_path / "two.safetensors")
    two = nngames.load(tmp_path / "two.safetensors")
    for role, member in enumerate([2, 1]):
        kernel = players.params[role]["Dense_0"]["kernel"][member]
        np.testing.assert_array_equal(two.params[role]["Dense_0"]["kernel"], kernel)
    assert (two.population, two.config) == (1, {})
    chex.assert_trees_all_equal(
        jax.jit(lambda p, i: p.members(i, 1))(players, 2).params, two.params
    )
    for members, message in [((3, 0), "no member 3"), ((0,), "each of the 2"), ((-1, 0), "least")]:
        with pytest.raises(InputError, match=message):
            players.members(*members)


def test_cross_play_has_every_pair(pairs, unrendered, tmp_path):
    players, games = nngames.load(pairs[1]), fresh_games(64, 2)
    numbers = nngames.evaluate(players, options=Options(64, ["cross_play"]))
    row, col = games[:, 0], games[:, 1]
    is_stable = (row == row.max(1, keepdims=True)) & (col == col.max(2, keepdims=True))
    regret, coordination = np.zeros((2, 3, 3))
    for i, j in np.ndindex(3, 3):
        profile = players.members(i, j)(games)
        regret[i, j] = nngames.max_regret(games, profile).mean()
        hits = np.einsum("gab,ga,gb->g", is_stable, *profile)
        coordination[i, j] = hits[is_stable.sum((1, 2)) > 1].mean()
    found = numbers["cross_play"]
    for name, table in {"max_regret": regret, "coordination": coordination}.items():
        np.testing.assert_allclose(found["by_pair"][name], table, atol=1e-5)
        assert found["partners"][name] == pytest.approx(table.trace() / 3, abs=1e-5)
        assert found["strangers"][name] == pytest.approx(
            (table.sum() - table.trace()) / 6, abs=1e-5
        )
    page = nngames.write_report(numbers, tmp_path).read_text("utf-8")
    assert "Partners and strangers" in page and "Cross-play" in page


@pytest.mark.slow
def test_a_users_matching_decides_the_partners_and_may_not_change(tiny, monkeypatch, tmp_path):
    monkeypatch.setitem(MATCHINGS, "mine", circle)
    players = nngames.train(tiny(population=3, matching="mine"), tmp_path, progress=False)
    found = nngames.evaluate(players, options=Options(64, ["cross_play"]))["cross_play"]
    table = np.array(found["by_pair"]["max_regret"])
    assert found["partners"]["max_regret"] == pytest.approx(table[[0, 1, 2], [1, 2, 0]].mean())
    monkeypatch.setitem(MATCHINGS, "mine", lambda *arguments: circle(*arguments)[::-1])
    with pytest.raises(InputError, match="matching mine has changed"):
        nngames.train(tiny(population=3, matching="mine", steps=80), tmp_path)


@pytest.mark.slow
def test_one_population_may_play_all_roles(tiny, new_state):
    settings = tiny(population=3, network__shared=True)
    learner, state = build(settings, matching=circle), new_state(settings)
    games = fresh_games(16, 2)
    after = learner.players(learner.step(state, games)[0])
    pair, before = build(tiny()), learner.players(state)

    def change(role, *members):
        start = new_state(tiny())._replace(params=before.members(*members).params)
        return jax.tree.map(jnp.subtract, pair.step(start, games)[0].params, start.params)[role]

    expected = jax.tree.map(
        lambda *parts: sum(parts), before.members(1).params[0], change(0, 1, 2), change(1, 0, 1)
    )
    chex.assert_trees_all_close(after.members(1).params[0], expected, atol=1e-6)


@pytest.mark.slow
def test_devices_change_only_the_rounding(command, tiny, tiny_flags, tmp_path):
    """Eight devices divide the members, the players and the batch."""
    fields = {"population": 6, "utility": "altruism:0.5"}
    flags = [f"--config.{name}={value}" for name, value in fields.items()]
    report = "--workdir=run", "--games=64", "--analyses=cross_play"
    command("train", *tiny_flags, *flags, *report, "--devices=8")
    alone, shared = nngames.train(tiny(**fields), tmp_path / "one"), nngames.load(tmp_path / "run")
    chex.assert_trees_all_close(shared.params, alone.params, atol=1e-4)
    assert shared.curve[-1] == pytest.approx(alone.curve[-1], 1e-3)
    numbers = json.loads((tmp_path / "run/report.json").read_text())["cross_play"]
    assert (numbers["partners"]["pairs"], numbers["strangers"]["pairs"]) == (36, 0)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"population": 0}, "population must be at least 1"),
        ({"population": 257}, "at most 256"),
        ({"population": 2, "matching": "randon"}, "Did you mean random"),
        ({"population": 2, "against": "uniform"}, "would never meet"),
        ({"population": 2, "init": "2x2"}, "has a population of 1"),
        ({"population": 2, "matching": "twice"}, "each member in one group"),
        ({"population": 2, "matching": "broken"}, "matching broken fails"),
    ],
)
def test_what_has_no_meaning_is_refused_unwritten(tiny, monkeypatch, tmp_path, fields, message):
    monkeypatch.setitem(MATCHINGS, "twice", lambda key, size, n: jnp.zeros((n, size), int))
    monkeypatch.setitem(MATCHINGS, "broken", lambda key: key)
    with pytest.raises(InputError, match=message):
        nngames.train(tiny(**fields), tmp_path / "run")
    assert not (tmp_path / "run").exists()
