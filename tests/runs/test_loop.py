import contextlib
import json
import shutil
from types import SimpleNamespace

import jax
import numpy as np
import pytest

import nngames
from nngames import InputError
from nngames.runs.folder import RunFolder
from nngames.runs.origin import Origin
from nngames.runs.records import read_metrics
from nngames.runs.run import Run


@pytest.fixture
def folder(trained, tmp_path):
    return shutil.copytree(trained, tmp_path / "run")


def train(settings, folder):
    return nngames.train(settings, folder, progress=False)


def curve(folder):
    lines = (folder / "metrics.jsonl").read_text().splitlines()
    return [(record["step"], record["max_regret"]) for record in map(json.loads, lines)]


def weights(folder):
    return (folder / "players.safetensors").read_bytes()


def flat(players):
    return np.concatenate([np.ravel(leaf) for leaf in jax.tree.leaves(players.params)])


def test_a_finished_folder(trained):
    steps = [step for step, _ in curve(trained)]
    assert steps[:3] == [1, 2, 3] and steps[-4:] == [45, 50, 56, 60]
    assert sorted(path.name for path in (trained / "checkpoints").iterdir()) == ["20", "40", "60"]
    assert {"seconds", "max_regret_pure", "max_regret_no_pure"} < read_metrics(trained)[-1].keys()


def test_the_papers_method_learns(uniform_games, tiny, tmp_path):
    players = train(tiny(steps=2500, checkpoint_every=2500), tmp_path)
    games = uniform_games(2048, 2)
    assert nngames.max_regret(games, players(games)).mean() < 0.05  # Uniform play gets 0.26.


def test_extending_equals_training_straight_through(tiny, trained, tmp_path):
    train(tiny(steps=25, checkpoint_every=7), tmp_path)
    train(tiny(), tmp_path)
    assert weights(tmp_path) == weights(trained) and curve(tmp_path) == curve(trained)


def test_a_resumed_run_shows_its_regret_at_once(tiny, trained, folder, capsys):
    nngames.train(tiny(steps=70), folder)
    assert f"step 61/70  MaxReg {curve(trained)[-1][1]:.4f}" in capsys.readouterr().err


def test_other_changes_are_refused_by_name(tiny, trained, folder):
    with pytest.raises(InputError, match=r"seed \(0 there, 1 now\), network.width \(16 there, 8"):
        train(tiny(seed=1, network__width=8, steps=90), folder)
    with pytest.raises(InputError, match=r"steps \(60 there, 50 now\)"):
        train(tiny(steps=50), folder)
    assert (folder / "config.json").read_text() == (trained / "config.json").read_text()


def test_a_linear_schedule_cannot_be_extended(tiny, tmp_path):
    with contextlib.ExitStack() as cleanup:
        RunFolder(tmp_path, tiny(optimizer__schedule="linear"), cleanup)
    with pytest.raises(InputError, match="cannot be extended"):
        train(tiny(optimizer__schedule="linear", steps=61), tmp_path)


def test_a_second_job_is_refused(tiny, folder):
    with contextlib.ExitStack() as cleanup:
        RunFolder(folder, tiny(), cleanup)
        with pytest.raises(InputError, match="Another job"):
            train(tiny(), folder)


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b[:99] + b[99:][::-1]])
def test_a_damaged_checkpoint_falls_back_to_the_one_before(tiny, trained, folder, caplog, damage):
    files = [path for path in (folder / "checkpoints" / "60").rglob("*") if path.is_file()]
    largest = max(
        (path for path in files if path.parent.name == "d"), key=lambda p: p.stat().st_size
    )
    largest.write_bytes(damage(largest.read_bytes()))
    with (folder / "metrics.jsonl").open("a") as file:
        file.write('{"step": 61, "sec')
    train(tiny(), folder)
    assert "Checkpoint 60" in caplog.text and "using 40" in caplog.text
    assert weights(folder) == weights(trained) and curve(folder) == curve(trained)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [("checkpoints/*/state", "Every checkpoint"), ("checkpoints", "no checkpoint to continue")],
)
def test_trained_weights_are_never_overwritten_by_a_restart(
    tiny, trained, folder, pattern, message
):
    for path in list(folder.glob(pattern)):
        shutil.rmtree(path)
    with pytest.raises(InputError, match=message):
        train(tiny(), folder)
    assert weights(folder) == weights(trained)


def test_lost_weights_come_back_from_the_checkpoint(tiny, trained, folder):
    (folder / "players.safetensors").write_bytes(b"lost")
    train(tiny(), folder)
    assert weights(folder) == weights(trained)


@pytest.mark.parametrize("name", ["config.json", "report.html"])
def test_a_folder_with_other_work_is_left_alone(tiny, tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=name):
        train(tiny(), tmp_path)
    assert (tmp_path / name).read_text() == "{}"


def test_non_finite_weights_stop_the_run_and_keep_the_last_good_state(tiny, tmp_path):
    with pytest.raises(InputError, match=r"non-finite.*learning_rate"):
        train(tiny(optimizer__learning_rate=1e30), tmp_path)
    assert np.isfinite(flat(nngames.load(tmp_path))).all()


def test_collapse_gets_one_warning_with_the_mend(tiny, tmp_path, caplog):
    train(tiny(optimizer__learning_rate=300.0, steps=130, checkpoint_every=200), tmp_path)
    assert caplog.text.count("worse than uniform") == 1 and "learning_rate" in caplog.text


def test_a_passing_spike_is_no_collapse(tiny, tmp_path, caplog):
    with contextlib.ExitStack() as cleanup:
        run = Run(Origin(tiny(steps=1000, checkpoint_every=1000)), tmp_path, cleanup)

        def visit(step, regret):
            validator = SimpleNamespace(
                benchmark={"max_regret": 0.26, "max_regret_no_pure": None},
                measure=lambda _: {"max_regret": regret},
                games=[],
                payoff_scale=1,
            )
            checkpoint = run.last._replace(state=run.last.state._replace(step=step))
            observed = dict.fromkeys(["loss", "regret", "grad_norm"], np.ones(2))
            run.visit(checkpoint, observed, validator, stopping=False)

        for step, regret in [(112, 0.4), (126, 0.4), (141, 0.1), (224, 0.4)]:
            visit(step, regret)
        assert "collapsed" not in caplog.text
        visit(355, 0.4)
        assert "collapsed" in caplog.text


def test_a_sweep_matches_single_runs_and_survives_a_failure(tiny, trained, tmp_path):
    configs = [
        tiny(),
        tiny(seed=1, optimizer__learning_rate=0.2),
        tiny(optimizer__learning_rate=1e30),
    ]
    folders = [tmp_path / name for name in "abc"]
    first, second, third = nngames.sweep(configs, folders, progress=False)
    np.testing.assert_allclose(flat(first), flat(nngames.load(trained)), atol=1e-5)
    np.testing.assert_allclose(flat(second), flat(train(configs[1], tmp_path / "d")), atol=1e-5)
    assert isinstance(third, InputError) and abs(flat(first) - flat(second)).max() > 0.1
    assert train(tiny(steps=70), folders[0]).step == 70


def test_a_sweep_takes_up_runs_at_different_steps(tiny, trained, tmp_path):
    train(tiny(steps=25), tmp_path / "a")
    ahead, behind = nngames.sweep([tiny(), tiny(seed=1)], [tmp_path / "a", tmp_path / "b"])
    assert ahead.step == behind.step == 60
    np.testing.assert_allclose(flat(ahead), flat(nngames.load(trained)), atol=1e-5)


def test_a_sweep_killed_between_two_saves_changes_no_bit(tiny, tmp_path):
    configs, folders = [tiny(), tiny(seed=1)], [tmp_path / "a", tmp_path / "b"]
    nngames.sweep(configs, folders)
    expected = [(weights(folder), curve(folder)) for folder in folders]
    shutil.rmtree(folders[1] / "checkpoints" / "60")
    nngames.sweep(configs, folders)
    assert [(weights(folder), curve(folder)) for folder in folders] == expected


def test_a_sweep_refuses_runs_that_need_different_programs(tiny, tmp_path):
    with pytest.raises(InputError, match="differ in batch_size"):
        nngames.sweep([tiny(), tiny(batch_size=8)], [tmp_path / "a", tmp_path / "b"])
