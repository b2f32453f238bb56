"""The train, evaluate and sweep commands, as real processes."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import jax
import numpy as np
import pytest

import nngames
from experiments.cli.reporting import after_training
from nngames.runs.records import read_metrics

ROOT = Path(__file__).parents[2]


def wait_for(process, condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert process.poll() is None, process.communicate()[1]
        assert time.monotonic() < deadline
        time.sleep(0.002)


def step_of(folder):
    return max((line["step"] for line in read_metrics(folder)), default=0)


def assert_close(folder, other):
    pair = (jax.tree.leaves(nngames.load(f).params) for f in (folder, other))
    for ours, theirs in zip(*pair, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=2e-5)
    ours, theirs = (nngames.load(f).curve[-1] for f in (folder, other))
    assert ours == pytest.approx(theirs, rel=1e-3)


def test_train_prints_the_table_and_writes_the_folder(command, tiny_flags, tmp_path):
    out, err = command("train", *tiny_flags, "--games=1000", "--analyses=nash,dynamics")
    (folder,) = tmp_path.glob("runs/baseline_2x2-*/seed_0")
    mean = json.loads((folder / "report.json").read_text())["nash"]["all"]["mean"]
    assert f"{mean:.4f}" in out and "Uniform benchmark" in out
    assert "games/s" in err and "left" in err and "\r" not in err and len(err.splitlines()) < 12
    assert (folder / "figures" / "learning_curve.png").exists()


@pytest.mark.slow
def test_kills_and_signals_change_no_bit(start, command, tiny_flags, tmp_path):
    flags = [*tiny_flags, "--config.steps=3000", "--config.checkpoint_every=200", "--noreport"]
    flags += ["--config.optimizer.name=adam", "--config.optimizer.learning_rate=0.01"]
    flags += ["--config.optimizer.average=0.5", "--config.loss.opponent=realised"]
    command("train", *flags, "--workdir=whole")
    whole, broken = tmp_path / "whole", tmp_path / "broken"

    for signum, moment in [
        (signal.SIGKILL, lambda: step_of(broken) > 200),
        (signal.SIGKILL, lambda: any(broken.glob("checkpoints/800*"))),  # In mid-save.
        (signal.SIGTERM, lambda: step_of(broken) > 1000),
        (signal.SIGINT, lambda: step_of(broken) > 1600),
    ]:
        process = start("train", *flags, "--workdir=broken")
        wait_for(process, moment)
        process.send_signal(signum)
        _, err = process.communicate(timeout=100)
        assert "Warning" not in err
        if signum != signal.SIGKILL:
            assert process.returncode == 128 + signum
            assert f"saved at step {nngames.load(broken).step:,}" in err

    out, _ = command("evaluate", "--workdir=broken", "--games=1000", "--analyses=classics")
    assert "Training is unfinished" in out
    command("train", *flags, "--workdir=broken")
    assert len({(f / "players.safetensors").read_bytes() for f in (whole, broken)}) == 1
    ours, theirs = (
        [
            {**json.loads(line), "seconds": 0}
            for line in (f / "metrics.jsonl").read_text().splitlines()
        ]
        for f in (broken, whole)
    )
    assert ours == theirs


def test_continuing_needs_no_config(command, tiny, trained, tmp_path):
    nngames.save(nngames.train(tiny(steps=25), tmp_path / "lost"), tmp_path / "kept")
    flags = ["--continue_from=kept", "--workdir=run", "--config.steps=60", "--noreport"]
    _, err = command("train", *flags)
    assert "run resumes at step 25" in err
    assert len({(f / "players.safetensors").read_bytes() for f in (trained, tmp_path / "run")}) == 1


@pytest.mark.slow
def test_the_papers_players_train_alike_with_and_without_skipping(command, tmp_path):
    shipped = nngames.load("paper_2x2")
    # A new run, since the shipped run's last learning rate barely moves the weights.
    flags = ["--config=baseline_2x2", "--config.init=paper_2x2", "--config.steps=9", "--noreport"]
    command("train", *flags, "--workdir=whole", "--devices=1", "--noconfig.skip_saturated")
    command("train", *flags, "--workdir=skipping", "--devices=4")  # Two for each player.
    start, whole, skipping = (
        np.concatenate([np.ravel(leaf) for leaf in jax.tree.leaves(players.params)])
        for players in (shipped, *(nngames.load(tmp_path / f) for f in ("whole", "skipping")))
    )
    assert 0 < abs(skipping - whole).max() < 1e-6 < 1e-4 < abs(whole - start).max()


@pytest.mark.slow
def test_a_sweep_starts_from_players_of_any_shape(command, tmp_path):
    flags = ["--config=baseline_2x2", "--config.shapes=2x2,2x3", "--config.init=joint_any"]
    flags += ["--config.steps=2", "--config.validation_games=16", "--config.batch_size=4"]
    _, err = command("sweep", *flags, "--seeds=0,1", "--workdir=runs", "--noreport")
    assert "network.name=rounds" in err and nngames.load(tmp_path / "runs/seed_1").step == 2


@pytest.mark.parametrize("platforms", ["", "broken"])
def test_jaxs_reason_for_a_failed_accelerator_is_shown(command, tmp_path, platforms):
    (tmp_path / "jax_plugins").mkdir()
    (tmp_path / "jax_plugins" / "broken.py").write_text(
        "from jax.extend.backend import register_backend_factory\n"
        "def start(): raise RuntimeError('the driver is too old')\n"
        "def initialize():\n"
        "    register_backend_factory('broken', start, priority=9, fail_quietly=False)\n"
        "    raise OSError('libcudnn is missing')\n"
    )
    # JAX seeks plugins when it is imported, so this needs a new process and not a fork.
    environment = {"JAX_PLATFORMS": platforms, "PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    _, err = command("train", "--config=quick_2x2", status=1, **environment)
    assert "the driver is too old" in err and "libcudnn is missing" in err


def test_a_failed_report_keeps_the_weights(tmp_path):
    with pytest.raises(nngames.InputError, match="players are safe"), after_training(tmp_path):
        raise OSError("No space left")


@pytest.mark.slow
def test_the_program_ignores_a_users_experiments_folder_and_the_c_locale(tiny_flags, tmp_path):
    (tmp_path / "experiments").mkdir()
    (tmp_path / "experiments" / "__init__.py").write_text("raise SystemExit('hidden')")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "nngames",
            "train",
            *tiny_flags,
            "--workdir=~/é",
            "--games=1e2",
            "--analyses=classics",
        ],
        cwd=tmp_path,
        env=os.environ | ascii_only | {"HOME": str(tmp_path), "PYTHONPATH": str(ROOT)},
        capture_output=True,
    )
    assert done.returncode == 0 and b"Devices: 1 x CPU" in done.stderr, done.stderr
    assert (tmp_path / "é" / "report.html").exists()


@pytest.mark.slow
def test_a_sweep_reports_its_seeds_and_fails_if_one_does(command, tiny_flags, tmp_path):
    (tmp_path / "sweep").mkdir()
    (tmp_path / "sweep" / "seed_2").write_text("in the way")
    flags = ["--seeds=0,1,2", "--workdir=sweep", "--games=1000", "--analyses=nash"]
    out, err = command("sweep", *tiny_flags, *flags, status=1)
    assert "1 of 3 runs failed" in err and "standard deviation" in out and "±" in out
    each = [
        json.loads((tmp_path / "sweep" / f / "report.json").read_text())
        for f in ("seed_0", "seed_1", "")
    ]
    first, second, both = (report["nash"]["all"]["mean"] for report in each)
    assert (
        both == pytest.approx((first + second) / 2) and each[2]["seed_distance"]["all"]["mean"] > 0
    )
    again, _ = command("evaluate", *flags[1:])
    assert again in out


@pytest.mark.slow
def test_four_devices_match_one_and_resume_its_checkpoints(
    command, tiny, tiny_flags, trained, tmp_path
):
    nngames.train(tiny(steps=20), tmp_path / "run", progress=False)
    command("train", *tiny_flags, "--config.steps=40", "--workdir=run", "--devices=4", "--noreport")
    nngames.train(tiny(), tmp_path / "run", progress=False)
    assert_close(tmp_path / "run", trained)


@pytest.mark.slow
def test_a_sweep_fits_its_devices_even_if_some_runs_are_done(
    command, tiny_flags, trained, tmp_path
):
    shutil.copytree(trained, tmp_path / "runs/seed_0")
    flags = [*tiny_flags, "--seeds=0,1,2", "--workdir=runs", "--noreport"]
    _, err = command("sweep", *flags, JAX_NUM_CPU_DEVICES="4")
    assert "Devices: 3 x CPU" in err and nngames.load(tmp_path / "runs/seed_2").step == 60


@pytest.mark.slow
def test_a_joint_gradient_crosses_the_devices_of_three_players(command, tiny, tiny_flags, tmp_path):
    flags = ["--config.loss.joint", "--config.shapes=2x2x2", "--devices=6", "--noreport"]
    command("train", *tiny_flags, *flags, "--workdir=many")
    nngames.train(tiny(loss__joint=True, shapes="2x2x2"), tmp_path / "one", progress=False)
    assert_close(tmp_path / "many", tmp_path / "one")


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


@pytest.mark.parametrize("how", ["coordinator", "listen", "slurm"])
def test_host_0_listens_only_on_the_address_that_it_is_given(how):
    """The name stands for the loopback address, without looking like it."""
    port = free_address().partition(":")[2]
    named, job = f"LOCALHOST:{port}", {"SLURM_JOB_ID": "1", "JAX_COORDINATOR_PORT": port}
    job |= {"SLURM_NTASKS": "1", "SLURM_LOCALID": "0", "SLURM_PROCID": "0"}
    flags = {
        "coordinator": [f"--coordinator={named}", "--hosts=1", "--host_id=0"],
        "listen": [
            f"--coordinator=127.0.0.2:{port}",
            f"--listen={named}",
            "--hosts=1",
            "--host_id=0",
        ],
        "slurm": ["--cluster"],
    }[how]
    code = (
        "import sys, jax, absl.flags; from experiments.cli import devices\n"
        "jax.distributed.initialize = lambda *_, **k: sys.exit(k['coordinator_bind_address'])\n"
        "absl.flags.FLAGS(sys.argv); devices.start()"
    )
    environment = os.environ | job | {"SLURM_STEP_NODELIST": "LOCALHOST"}
    done = subprocess.run(
        [sys.executable, "-c", code, *flags],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.stderr.strip() == named


def test_an_address_that_host_0_cannot_have_is_refused(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        flags = [f"--coordinator=127.0.0.1:{taken.getsockname()[1]}", "--hosts=1", "--host_id=0"]
        assert "--listen=HOST:PORT" in command("train", "--config=quick_2x2", *flags, status=1)[1]


@pytest.mark.slow
def test_two_hosts_train_on_a_file_of_games_against_opponents(
    start, tiny, tiny_flags, trained, uniform_games, tmp_path
):
    np.save(tmp_path / "mine.npy", uniform_games(100, 2))
    own = {"games": str(tmp_path / "mine.npy"), "against": f"level_1,{trained}"}
    flags = [*tiny_flags, *(f"--config.{name}={value}" for name, value in own.items())]
    flags += ["--workdir=two", "--noreport", f"--coordinator={free_address()}", "--hosts=2"]
    pair = [start("train", *flags, f"--host_id={i}") for i in (0, 1)]
    nngames.train(tiny(**own), tmp_path / "one", progress=False)
    errors = [process.communicate(timeout=200)[1] for process in pair]
    assert [process.returncode for process in pair] == [0, 0], errors
    assert_close(tmp_path / "two", tmp_path / "one")


@pytest.mark.slow
def test_two_hosts_survive_the_death_of_one(start, tiny_flags, trained, tmp_path):
    def hosts(slurm):
        flags = [*tiny_flags, "--config.checkpoint_every=3", "--workdir=run", "--devices=2"]
        flags += [f"--coordinator={free_address()}", "--games=1000", "--analyses=nash"]
        if not slurm:
            return [start("train", *flags, "--hosts=2", f"--host_id={i}") for i in (0, 1)]
        job = {"SLURM_JOB_ID": "1", "SLURM_NTASKS": "2", "SLURM_LOCALID": "0"}
        job["SLURM_STEP_NODELIST"] = "127.0.0.1"
        return [start("train", *flags, "--cluster", **job, SLURM_PROCID=i) for i in "01"]

    leader, follower = hosts(slurm=False)
    wait_for(leader, (tmp_path / "run" / "checkpoints" / "9").exists)
    follower.kill()
    _, err = leader.communicate(timeout=200)
    assert leader.returncode == 1 and "Lost another host" in err and "Traceback" not in err
    assert 9 <= nngames.load(tmp_path / "run").step < 60

    pair = hosts(slurm=True)
    (out, err), (quiet, _) = (process.communicate(timeout=200) for process in pair)
    assert [process.returncode for process in pair] == [0, 0], err
    assert "resumes at step" in err and "Nash play" in out and "Nash play" not in quiet
    assert_close(tmp_path / "run", trained)


@pytest.mark.parametrize(
    ("arguments", "environment", "message"),
    [
        ("train --config=quick_2x2 --wrkdir=a", {}, "Did you mean --workdir"),
        ("train --config=quick_2x2 --hosts=2", {}, "need --coordinator"),
        ("train --config=quick_2x2 --devices=3", {}, "batch_size=256 does not divide"),
        ("train --config=quick_2x2 --games=1e12", {}, "Cannot test on"),
        ("train --config=quick_2x2 --cluster", {"SLURM_JOB_ID": "1"}, "Found no cluster"),
        ("train --config=quick_2x2", {"JAX_PLATFORMS": "cuda"}, "cannot start JAX_PLATFORMS"),
        ("train --continue_from=3x3 --workdir=run", {}, "--config.init=3x3"),
        ("train --config=quick_2x2 --config.init=2x2 --config.network.width=9", {}, "ignored"),
        ("sweep --config=quick_2x2 --config.init=2x2 --over=network.width=8,9", {}, "from init"),
        ("sweep --config=quick_2x2 --over=init=2x2, --over=network.width=8,9", {}, "same run"),
        ("sweep --config=any --over=n_actions=2,3", {}, "Set shapes instead"),
        ("train --config=quick_2x2 --config.loss.anchor_steps=9", {}, "needs a loss.anchor"),
        ("noise --config.network.noise=0.2", {}, "sets network.noise itself"),
        ("evaluate --workdir=nowhere", {}, "holds no run"),
    ],
)
def test_bad_input_gets_one_line_before_any_work(
    command, tmp_path, arguments, environment, message
):
    _, err = command(*arguments.split(), status=1, **environment)
    assert message in err and len(err.splitlines()) == 1 and not any(tmp_path.iterdir())
