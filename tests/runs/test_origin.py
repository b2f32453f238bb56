"""Runs that continue from a weights file, or start from trained players."""

import dataclasses
import json
import logging
import shutil

import chex
import pytest

import nngames
from nngames import InputError
from nngames.players.architectures import param_shapes
from nngames.players.weights import shipped_path
from nngames.runs import checkpoints, origin, records
from nngames.runs.folder import RunFolder
from nngames.training.compiled.program import initial_state

WEIGHTS = "players.safetensors"
ADAM = {"optimizer__name": "adam", "optimizer__learning_rate": 0.01, "optimizer__average": 1.0}


def train(config, folder, source=None):
    return nngames.train(config, folder, continue_from=source, progress=False)


def contents(folder):
    """The weights file, and the metrics without their times."""
    return (folder / WEIGHTS).read_bytes(), list(map(records.untimed, records.read_metrics(folder)))


@pytest.fixture(scope="module")
def halfway(tiny, tmp_path_factory):
    """The run of `trained`, as it was at step 25."""
    train(tiny(steps=25), folder := tmp_path_factory.mktemp("halfway"))
    return folder


@pytest.fixture
def lone(halfway, tmp_path):
    return shutil.copy(halfway / WEIGHTS, tmp_path / "lone.safetensors")


@pytest.mark.parametrize("is_whole", [False, True])
def test_a_lone_file_continues_bit_for_bit(tiny, trained, lone, tmp_path, is_whole):
    before = lone.read_bytes()
    players = train(tiny() if is_whole else {"steps": 60}, tmp_path / "run", lone)
    assert contents(tmp_path / "run") == contents(trained) and lone.read_bytes() == before
    nngames.save(players, tmp_path / "saved")
    assert (tmp_path / "saved").read_bytes() == (trained / WEIGHTS).read_bytes()


def test_a_folder_hands_on_its_times(halfway, tmp_path):
    train({"steps": 30}, tmp_path, halfway)
    earlier, lines = records.read_metrics(halfway), records.read_metrics(tmp_path)
    assert lines[: len(earlier)] == earlier and lines[-1]["seconds"] > earlier[-1]["seconds"] > 0


def test_the_metrics_of_another_run_are_not_taken_for_the_curve(trained, halfway, tmp_path):
    (source := tmp_path / "source").mkdir()
    shutil.copy(halfway / WEIGHTS, source)
    records.write_metrics(source, [{"step": 1, "seconds": 1.0, "max_regret": 0.5}])
    train({"steps": 60}, tmp_path / "run", source)
    assert contents(tmp_path / "run") == contents(trained)


def test_the_same_call_resumes_without_its_source(trained, lone, tmp_path):
    train({"steps": 40}, tmp_path / "run", lone)
    lone.unlink()
    train({"steps": 60}, tmp_path / "run", lone)
    assert contents(tmp_path / "run") == contents(trained)
    with pytest.raises(InputError, match="No players at"):
        train(None, tmp_path / "run", tmp_path / "misspelt")


def test_a_run_that_lost_its_checkpoints_continues_in_place(trained, halfway, tmp_path):
    folder = shutil.copytree(halfway, tmp_path / "run", ignore=lambda *_: ["checkpoints"])
    with pytest.raises(InputError, match="no checkpoint"):
        train(None, folder, trained)
    for steps in (40, 60):
        train({"steps": steps}, folder, folder)
    assert contents(folder) == contents(trained)


def test_a_kill_before_the_first_checkpoint_loses_nothing(trained, lone, tmp_path, monkeypatch):
    def save_weights_alone(self, checkpoint):
        nngames.save(self._players(checkpoint), tmp_path / "run" / WEIGHTS)
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(RunFolder, "save", save_weights_alone)
        train({"steps": 60}, tmp_path / "run", lone)
    train({"steps": 60}, tmp_path / "run", lone)
    assert contents(tmp_path / "run") == contents(trained)


def test_a_finished_source_says_how_to_go_on(lone, tmp_path, caplog):
    caplog.set_level(logging.INFO, "nngames")
    assert train(None, tmp_path / "run", lone).step == 25 and "raise steps" in caplog.text


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"steps": 60, "seed": 1}, r"seed \(0 there, 1 now\).*config.init"),
        ({"network": {"width": 8}}, r"network.width \(16 there, 8 now\)"),
        ({"steps": 24}, "at step 25. Raise steps"),
    ],
)
def test_another_run_is_no_continuation(lone, tmp_path, config, message):
    with pytest.raises(InputError, match=message):
        train(config, tmp_path / "run", lone)
    assert not (tmp_path / "run").exists()


def test_a_folder_that_is_behind_its_source_is_left_alone(trained, halfway, tmp_path):
    folder = shutil.copytree(halfway, tmp_path / "run")
    with pytest.raises(InputError, match=r"at step 25, and .* at step 60"):
        train(None, folder, trained)
    assert contents(folder) == contents(halfway)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"optimizer__name": "adam"}, "optimizer.name=adam, training needs the optimiser's state"),
        ({"optimizer__momentum": 0.5}, "optimizer.momentum=0.5"),
        ({"optimizer__average": 0.5}, "optimizer.average=0.5"),
        ({"loss__anchor": 0.5}, "loss.anchor=0.5"),
        ({"optimizer__schedule": "linear"}, r"steps \(60 there, 90 now\)"),
        ({"network__width": 8}, "not those that their config trains"),
    ],
)
def test_what_weights_cannot_continue_is_pointed_to_init(tiny, lone, tmp_path, fields, message):
    nngames.save(dataclasses.replace(nngames.load(lone), config=tiny(**fields).to_dict()), lone)
    with pytest.raises(InputError, match=f"{message}.*--config.init="):
        train({"steps": 90}, tmp_path / "run", lone)


def test_a_folder_has_the_optimisers_state_that_its_file_lacks(tiny, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    train(tiny(steps=25, **ADAM), first)
    with pytest.raises(InputError, match="lacks"):
        train({"steps": 60}, second, first / WEIGHTS)
    train({"steps": 60}, second, first)
    train(tiny(**ADAM), first)
    assert contents(second) == contents(first)


def test_a_file_from_before_checksums_and_curves_continues(halfway, trained, tmp_path, unsigned):
    shutil.copy(halfway / "metrics.jsonl", tmp_path / "old.metrics.jsonl")
    (tmp_path / "old.safetensors").write_bytes(unsigned(halfway / WEIGHTS))
    train({"steps": 60}, tmp_path / "run", tmp_path / "old.safetensors")
    assert contents(tmp_path / "run") == contents(trained)


def test_the_papers_run_is_taken_up_with_its_config_step_and_curve(tmp_path):
    found, shipped = origin.find(None, tmp_path, "paper_2x2"), nngames.load("paper_2x2")
    checkpoint, lines = found.first_checkpoint()
    assert found.settings.to_dict() == nngames.default_config().to_dict() | {
        name: shipped.config[name] for name in ("checkpoint_every", "snapshots")
    }
    stored = shipped_path("paper_2x2").with_suffix(".metrics.jsonl").read_text().splitlines()
    assert checkpoint.step == shipped.step and len(lines) == len(stored) == len(shipped.curve)
    assert checkpoint.seconds == json.loads(stored[-1])["seconds"]


def test_init_starts_at_step_0_with_the_players_and_their_network(tiny, lone, tmp_path, caplog):
    caplog.set_level(logging.INFO, "nngames")
    config = tiny(init=lone, steps=1, network__width=99, optimizer__learning_rate=1e-6, seed=4)
    players, source = train(config, tmp_path / "run"), nngames.load(lone)
    assert players.step == 1 and players.network == source.network and len(players.curve) == 1
    chex.assert_trees_all_close(players.params, source.params, atol=1e-5, rtol=0)
    assert "come with them" in caplog.text and "network.width=16" in caplog.text


def test_a_run_with_init_resumes_and_continues_wherever_its_source_goes(
    tiny, trained, lone, tmp_path, caplog
):
    def config(steps, source=lone):
        return tiny(init=source, steps=steps, network__width=99)

    straight, run, moved = tmp_path / "straight", tmp_path / "run", tmp_path / "moved"
    train(config(60), straight)
    train(config(10), run)
    lone.rename(moved)
    train(config(20), run)
    train(config(25, moved), run)
    train(config(60), tmp_path / "continued", run / WEIGHTS)
    assert "has changed" not in caplog.text
    shutil.copy(trained / WEIGHTS, lone)
    train(config(60), run)
    assert "has changed" in caplog.text
    assert contents(run) == contents(straight) == contents(tmp_path / "continued")
    with pytest.raises(InputError, match=r"other settings: init"):
        train(config(60, trained), run)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"init": "2x2", "n_actions": 3}, "plays 2×2 games, and this run's are 3×3"),
        ({"init": "3x3", "shapes": "3x3,2x2x2"}, "plays 3×3 games, and this run's are 2×2×2"),
        ({"init": "any", "tree": "entry"}, "this run's are entry"),
        ({"init": "centipede"}, "plays centipede games, and this run's are 2×2"),
        ({"init": "nobody"}, "No players at nobody"),
    ],
)
def test_players_that_do_not_fit_are_refused(tiny, tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        train(tiny(**fields), tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("name", nngames.players.shipped_names())
def test_any_shipped_players_can_start_a_run(tiny, tmp_path, name):
    players = nngames.load(name)
    games = {field: players.config.get(field, "") for field in ("n_actions", "shapes", "tree")}
    if name.endswith("any"):
        games["shapes"] = "2x2,2x2x2x2x2"
    found = origin.find(tiny(init=name, **games, optimizer__average=1.0), tmp_path)
    state = found.first_checkpoint()[0].state
    shapes = param_shapes(found.settings.network, found.settings.game_forms)
    chex.assert_trees_all_equal_shapes(state.params, state.averages["average"], shapes)
    begun = state.params[: len(players.params)]
    chex.assert_trees_all_equal(begun, players.params)


def test_checkpoints_keep_the_names_and_the_stacks_of_format_1(tiny):
    fields = {"optimizer__name": "adam", "optimizer__average": 0.1, "loss__anchor": 0.1}
    settings = tiny(shapes="2x2x3", network__depth=1, **fields)
    stored = checkpoints._by_name(checkpoints._stored(settings, initial_state(settings)))
    parts = ["params", "average", "anchor", "opt_state-0-mu", "opt_state-0-nu"]
    arrays = [f"{p}-Dense_{i}-{kind}" for p in parts for i in (0, 1) for kind in ("bias", "kernel")]
    assert set(stored) == {
        f"{k}-{name}" for k in range(3) for name in [*arrays, "opt_state-0-count"]
    }
    assert stored["2-params-Dense_1-kernel"].shape == (1, 16, 3)
