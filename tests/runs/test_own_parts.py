"""Runs with a user's own sampler, network, analysis or tree file."""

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
from nngames.analyses.analysis import Options
from nngames.games import SAMPLERS
from nngames.players import NETWORKS
from nngames.runs import origin, records
from nngames.runs.reporting import Request, report_players, report_run
from nngames.training.checks import check_settings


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
