"""Every path that the system allows holds a run."""

import sys

import chex
import pytest

import nngames
from nngames.system import digests

ODD = ["sweep[3]", "a**b", "gs:", "a\\b", "a.__lock", 'a, "b"\n$c$']
ODD += ["a\udcffb"] * (sys.platform == "linux")  # A name that is no UTF-8.


@pytest.mark.parametrize("name", ODD, ids=ascii)
def test_a_run_resumes_and_continues_from_any_folder(tiny, trained, tmp_path, name):
    run = tmp_path / name / "run"
    nngames.train(tiny(steps=20), run, progress=False)
    resumed = nngames.train(tiny(), run, progress=False)
    chex.assert_trees_all_equal(
        resumed.params, nngames.load(run).params, nngames.load(trained).params
    )
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert sorted(path.name for path in (run / "checkpoints").iterdir()) == ["20", "40", "60"]


@pytest.mark.slow
def test_every_command_takes_such_a_folder(command, tiny_flags, tmp_path):
    run = " ".join(ODD).replace("\n", " ")
    quoted, short = digests.join_list([run]), ["--games=64", "--analyses=nash"]
    command("train", *tiny_flags, "--config.optimizer.name=adam", f"--workdir={run}", *short)
    command("train", f"--continue_from={run}", "--config.steps=61", f"--workdir={run}2", *short)
    own = [f"--config.init={run}", f"--config.against={quoted}", f"--workdir={run}3"]
    command("sweep", *tiny_flags, *own, "--seeds=0,1", "--games=64", "--analyses=against")
    command("evaluate", f"--players={run}", f"--per_game={run}/{'x' * 250}.csv", *short)
    command("compare", run, f"{run}3", f"--workdir={run}4", "--games=64")
    command("play", "--game=chicken", f"--players={run}", f"--output={run}/game.nfg")
    command("frontier", f"--workdirs={quoted}", f"--output={run}5")
    flags = ["--shapes=2x2", "--games=64", "--samplers=uniform", f"--workdir={run}6"]
    assert "Left out" not in command("tournament", f"--entrants={quoted},uniform", *flags)[1]
    assert len(list(tmp_path.glob("*/report.html"))) == 5
