"""Runs with a user's own sampler, network, analysis or tree file."""

import contextlib
import json
import shutil

import flax.linen as nn
import jax
import numpy as np
import pytest

import nngames
from experiments.cli import configs
from nngames import InputError
from nngames.analyses import ANALYSES, Analysis
from nngames.evaluation.options import Options
from nngames.games import SAMPLERS
from nngames.players import NETWORKS
from nngames.runs import origin, records
from nngames.runs.reporting import Request, report_players, report_run
from nngames.training import LOSSES
from nngames.training.checks import check_settings

pytestmark = pytest.mark.usefixtures("unrendered")


def from_numpy(key, count, n):
    return np.random.default_rng().normal(size=(count, 2, n, n))


@pytest.mark.parametrize(
    "sampler",
    [
        from_numpy,
        lambda key, count, n: np.ones((count, 2, n, n)),
        lambda key, count, n: from_numpy(key, count, n) + jax.random.normal(key),
    ],
)
def test_a_sampler_that_does_not_follow_its_key_is_refused(tiny, monkeypatch, sampler):
    monkeypatch.setitem(SAMPLERS, "mine", sampler)
    with pytest.raises(InputError, match=r"key alone.*jax.random"):
        check_settings(tiny(sampler="mine"))


class Plain(nn.Module):
    features: int = 2

    @nn.compact
    def __call__(self, x):
        return nn.Dense(self.features)(x)


@pytest.mark.parametrize(
    "network",
    [
        Plain,
        lambda x, n, settings: nn.Dense(n + 1)(x.ravel()),
        lambda x, n, settings: nn.BatchNorm(use_running_average=False)(nn.Dense(n)(x.ravel())),
        lambda x, n, settings: nn.Dropout(0.5, deterministic=False)(nn.Dense(n)(x.ravel())),
    ],
)
@pytest.mark.filterwarnings("ignore:shape requires ndarray")
def test_a_network_of_another_kind_is_refused_with_the_kind_that_works(tiny, monkeypatch, network):
    monkeypatch.setitem(NETWORKS, name := f"mine_{id(network)}", network)
    with pytest.raises(InputError, match=r"The network mine.*\(x, n_actions, settings\)"):
        check_settings(tiny(network__name=name))


def scaled(key, count, n, scale=1.0):
    return scale * SAMPLERS["uniform"](key, count, n)


@pytest.mark.parametrize(
    ("scale", "optimizer", "is_refused"),
    [(10, "sgd", True), (2, "sgd", False), (100, "adam", False), (1e4, "adam", True)],
)
def test_a_scale_that_teaches_nothing_is_refused_with_its_cause(
    tiny, monkeypatch, tmp_path, scale, optimizer, is_refused
):
    monkeypatch.setitem(SAMPLERS, "mine", scaled)
    settings = tiny(sampler="mine", extra__scale=scale, optimizer__name=optimizer)
    refusal = pytest.raises(InputError, match=r"payoffs from -\d.*nngames.normalise")
    with refusal if is_refused else contextlib.nullcontext():
        origin.find(settings, tmp_path)


def test_each_part_gets_the_extra_fields_that_it_names(tiny, monkeypatch, tmp_path, caplog):
    seen = {}

    def sampler(key, count, n, bias):
        seen["sampler"] = bias
        return SAMPLERS["uniform"](key, count, n)

    def loss(payoffs, strategy, **others):
        seen["loss"] = others
        return (payoffs.max() - payoffs @ strategy) ** others["power"]

    def network(x, n, settings, tilt=(0, 0)):
        return 0 * nngames.players.dense(x.ravel(), n) + np.log(tilt)

    for table, part in [(SAMPLERS, sampler), (LOSSES, loss), (NETWORKS, network)]:
        monkeypatch.setitem(table, "with_extra", part)
    config = nngames.default_config()
    names = dict.fromkeys(["sampler", "loss__name", "network__name"], "with_extra")
    config.update(tiny(steps=1, **names).to_dict())
    config.extra.bias, config.extra.power, config.extra.tilt = "up", 3, [1, 3]
    nngames.train(config, tmp_path, progress=False)

    assert seen == {"sampler": "up", "loss": {"bias": "up", "power": 3, "tilt": (1, 3)}}
    assert nngames.load(tmp_path)(np.zeros((2, 2, 2))).row == pytest.approx([0.25, 0.75])
    assert origin.find(tiny(init=tmp_path), tmp_path / "new").settings.extra == (("tilt", (1, 3)),)
    config.extra.power = 2
    with pytest.raises(InputError, match=r"extra.power \(3 there, 2 now\)"):
        nngames.train(config, tmp_path)


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--config.extra.bais=1", "No sampler, loss or network takes extra.bais"),
        ("--config.extra.a-b=1", "cannot name an argument"),
        ("--config.extra.a=1e999", "must be a finite number"),
        ("--config.network.extra=1", "Unknown config field"),
    ],
)
def test_an_extra_field_that_can_do_nothing_is_refused(flag, message):
    with pytest.raises(InputError, match=message):
        configs.load("quick_2x2", [flag])


def test_a_loss_that_gives_no_number_is_refused(tiny, monkeypatch):
    monkeypatch.setitem(LOSSES, "mine", lambda payoffs, strategy: payoffs * strategy)
    with pytest.raises(InputError, match=r"The loss mine gives an array of shape \[2\]"):
        check_settings(tiny(loss__name="mine"))


def test_a_run_is_reported_on_its_own_games_and_other_tests_are_kept(trained, tmp_path):
    def report(**options):
        request = Request(Options(64, ["nash"], **options), progress=False)
        return report_run(tmp_path, request), (tmp_path / "report.html").read_text("utf-8")

    players = nngames.load(trained)
    players.config["sampler"] = "zero_sum"
    nngames.save(players, tmp_path / "players.safetensors")
    own, page = report()
    games = nngames.evaluation.fresh_games(64, 2, "zero_sum")
    assert own["nash"]["all"]["mean"] == pytest.approx(
        nngames.max_regret(games, players(games)).mean()
    )
    assert "from the sampler zero_sum" in page and "The paper reports" not in page

    other, page = report(test_games="uniform")
    assert other["nash"] != own["nash"] and other["other_tests"] == {"zero_sum": own}
    assert "keeps the results on other games: zero_sum" in page
    assert report()[0]["other_tests"]["uniform"]["nash"] == other["nash"]


def test_iterating_over_a_batch_ends():
    for form in [(2, 2, 2), nngames.read_game("entry").form]:
        games = nngames.sample_games(jax.random.key(0), 3, form)
        each = [game.payoffs for game, _ in zip(games, range(9), strict=False)]
        np.testing.assert_array_equal(each, games.payoffs)


def test_results_that_need_a_users_code_outlast_reports_without_it(trained, tmp_path, monkeypatch):
    def report(games, *analyses):
        report_run(folder, Request(Options(games, analyses), progress=False))
        return json.loads((folder / "report.json").read_text())

    folder = shutil.copytree(trained, tmp_path / "run")
    players = nngames.load(folder)
    players.config["sampler"] = "mine"
    nngames.save(players, folder / "players.safetensors")
    with monkeypatch.context() as patch:
        patch.setitem(SAMPLERS, "mine", SAMPLERS["uniform"])
        patch.setitem(ANALYSES, "mine", Analysis(lambda concept, context: {"answer": 42}))
        own = report(64, "out_of_distribution", "mine")["out_of_distribution"]["own_sampler"]

    for games, analysis in [
        (64, "out_of_distribution"),
        (65, "dynamics"),
        (65, "out_of_distribution"),
    ]:
        numbers = report(games, analysis)
        assert numbers["out_of_distribution"]["own_sampler"] == own and numbers["mine"] == {
            "answer": 42
        }
        assert all((folder / "tables" / f"{name}.tex").exists() for name in ("mine", "own_sampler"))
        assert ("kept from 64 games" in (folder / "report.html").read_text("utf-8")) == (
            games != 64
        )


def test_other_test_games_delete_no_result_that_they_do_not_replace(trained, tmp_path):
    def report(games, *analyses):
        return report_players(trained, tmp_path, Request(Options(games, analyses), reuse=True))

    first, second = report(64, "nash", "dynamics"), report(65, "dynamics")
    assert second["nash"] == first["nash"] and second["about"]["kept"] == {"nash": 64}
    assert "kept from 64 games: nash" in (tmp_path / "report.html").read_text("utf-8")
    assert report(64, "nash")["about"]["kept"] == {"dynamics": 65}
    last = report(65, "nash")
    assert last["nash"]["all"]["count"] == 65 and "kept" not in last["about"]


def test_a_run_is_found_again_after_its_tree_file_has_gone(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    flags = ["--config.tree=mine.efg"]
    nngames.write_game(nngames.read_game("entry"), "mine.efg")
    settings = configs.load("trees", flags)
    folder = configs.default_folder("trees", settings) / "seed_0"
    records.write_config(folder, settings.to_dict())
    (tmp_path / "mine.efg").unlink()

    assert configs.load("trees", flags) == configs.load("trees", flags, str(folder)) == settings
    assert origin.find(settings.to_dict() | {"tree": "mine.efg"}, folder).settings == settings
    assert "the one that runs/trees-" in caplog.text
    for other in [("trees", flags, "elsewhere"), ("trees", [*flags, "--config.batch_size=2"])]:
        with pytest.raises(InputError, match=r"no game file mine\.efg"):
            configs.load(*other)
