"""No game that players were trained on counts as new."""

import shutil
from fractions import Fraction
from pathlib import Path

import chex
import numpy as np
import pytest

import nngames
from nngames.evaluation.options import Options
from nngames.games.datasets import read_games
from nngames.runs import records
from nngames.runs.reporting import Request, context_of, report_run

# Made by release 561e41a in the folder sweep[3]/run, so it has split 1 and no index of its arrays.
STORED = Path(__file__).parents[1] / "data" / "run_split_1"
pytestmark = pytest.mark.usefixtures("unrendered")


def exactly(game):
    """Whole payoffs as exact shares of each player's range, which no units change."""
    tables = [(table - table.min()).ravel().tolist() for table in game]
    return tuple(Fraction(x, max(table) or 1) for table in tables for x in table)


def positions(run, **options):
    return context_of(run, Request(Options(**options))).tested.positions.tolist()


def test_a_stored_run_resumes_on_its_games_and_is_tested_on_new_ones(tmp_path):
    run = shutil.copytree(STORED, tmp_path / "sweep[3]" / "run")
    (file,) = run.glob("inputs/*.npy")
    config = records.read_config(run) | {"steps": 10, "games": str(file)}
    resumed, fresh = nngames.sweep([config] * 2, [run, run.with_name("new")], progress=False)
    expected = nngames.load(STORED / "at_step_10.safetensors")
    chex.assert_trees_all_close(resumed.params, expected.params, atol=1e-6)
    assert (resumed.provenance.split, fresh.provenance.split) == (1, 2)
    assert fresh.checksum == nngames.train(config, tmp_path / "alone", progress=False).checksum

    games, is_held_out = np.load(file), read_games(file, (2, 2), split=1).is_held_out
    seen = set(map(exactly, games[~is_held_out]))
    new = [i for i in np.flatnonzero(is_held_out) if exactly(games[i]) not in seen]
    assert positions(run) == new and len(new) < is_held_out.sum()
    report = report_run(run, Request(Options(analyses=["nash", "own_games"]), progress=False))
    regret = nngames.max_regret(games[new], resumed(games[new])).mean()
    for found in (report["nash"], report["own_games"]["held_out"]):
        assert found["all"]["mean"] == pytest.approx(regret, abs=1e-6)
    assert resumed.curve[-1]["max_regret"] == pytest.approx(regret, abs=1e-6)


@pytest.fixture
def cents(tiny, tmp_path):
    """100 games, of which the run `first` has the first 50, and those that it trained on."""
    games = np.random.default_rng(0).integers(0, 1000, (100, 2, 2, 2))
    np.save(file := tmp_path / "half.npy", games[:50])
    np.save(tmp_path / "dollars.npy", np.float32(games / 100))
    nngames.train(tiny(games=file, steps=1), tmp_path / "first", progress=False)
    return games, np.flatnonzero(~read_games(file, (2, 2)).is_held_out)


def test_a_test_file_loses_the_games_of_training(cents, tmp_path):
    games, seen = cents
    found = positions(tmp_path / "first", test_games=tmp_path / "dollars.npy")
    assert found == sorted(set(range(100)) - set(seen))

    lone = shutil.copy(tmp_path / "first/players.safetensors", tmp_path / "lone")
    copy = (tmp_path / "half.npy").rename(tmp_path / "copy.npy")
    assert positions(lone, test_games=copy) == found[:5]

    np.save(tmp_path / "seen.npy", games[seen])
    with pytest.raises(nngames.InputError, match="trained on all the test games"):
        positions(tmp_path / "first", test_games=tmp_path / "seen.npy")


def test_so_does_a_run_that_began_from_players_who_met_them(tiny, cents, tmp_path):
    games, seen = cents
    np.save(tmp_path / "others.npy", games[50:])
    config = tiny(games=tmp_path / "others.npy", init=tmp_path / "first", steps=1)
    nngames.train(config, tmp_path / "next", progress=False)
    shutil.rmtree(tmp_path / "first")
    (tmp_path / "half.npy").unlink()
    also_seen = 50 + np.flatnonzero(~read_games(tmp_path / "others.npy", (2, 2)).is_held_out)
    found = positions(tmp_path / "next", test_games=tmp_path / "dollars.npy")
    assert found == sorted(set(range(100)) - {*seen, *also_seen})
