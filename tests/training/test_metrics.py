"""The metrics that a config adds to its learning curve."""

import shutil

import numpy as np
import pytest

import nngames
from nngames import InputError
from nngames.runs.records import read_metrics
from nngames.training import METRICS


def test_risk_dominant_counts_only_games_with_several_equilibria():
    hunt, dilemma = (np.asarray(nngames.read_game(n)) for n in ("stag_hunt", "prisoners_dilemma"))
    games = np.stack([hunt, hunt[:, ::-1, ::-1], dilemma, dilemma])

    def second_action(games):
        return (np.eye(2)[[1] * len(games)],) * 2

    assert METRICS["risk_dominant"](second_action, games) == 0.5


def test_payoff_dominance_counts_the_games_that_have_such_an_equilibrium():
    hunt, safe_stag = np.array([[4, 0], [3, 3]]), np.array([[4, 0], [1, 1]])
    games = [[hunt, hunt.T], [hunt[::-1, ::-1], hunt[::-1, ::-1].T], [safe_stag, safe_stag.T]]
    games = np.array([*games, nngames.read_game("battle_of_the_sexes")], float)

    def first_action(games):
        return (np.eye(2)[[0] * len(games)],) * 2

    assert METRICS["payoff_dominant"](first_action, games) == np.float32(2 / 3)
    assert METRICS["payoff_over_risk"](first_action, games) == 0.5


def test_they_join_a_resumed_runs_curve_and_change_no_weight(tiny, trained, tmp_path, monkeypatch):
    def first_action(players, games, times=1):
        return times * players(games).row[:, 0].mean()

    monkeypatch.setitem(METRICS, "first_action", first_action)
    monkeypatch.setitem(METRICS, "undefined", lambda players, games: np.nan)
    run = shutil.copytree(trained, tmp_path / "run")
    shutil.rmtree(run / "checkpoints" / "60")
    players = nngames.train(tiny(metrics="first_action, undefined"), run, progress=False)
    assert players.checksum == nngames.load(trained).checksum

    *_, last = lines = read_metrics(run)
    assert [line["step"] for line in lines if "first_action" in line] == [45, 50, 56, 60]
    games = nngames.sample_games(nngames.games.sampling.Stream.VALIDATION.key(), 256, 2)
    assert last["first_action"] == pytest.approx(first_action(players, games))
    assert last["undefined"] is None and players.curve[-1]["first_action"] == last["first_action"]
    with_extra = nngames.training.parts.find_metrics(tiny(metrics="first_action", extra__times=3))
    assert with_extra["first_action"](players, games) == pytest.approx(3 * last["first_action"])


@pytest.mark.parametrize(
    ("name", "metric", "message"),
    [
        ("mine", lambda players, games: players(games).row, "The metric mine fails"),
        ("step", lambda players, games: 1, "has its own step"),
        ("loss_row", lambda players, games: 1, "has its own loss_row"),
    ],
)
def test_a_faulty_one_is_refused_at_once(tiny, tmp_path, monkeypatch, name, metric, message):
    monkeypatch.setitem(METRICS, name, metric)
    with pytest.raises(InputError, match=message):
        nngames.train(tiny(metrics=name), tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_one_that_fails_later_stops_the_run_where_it_can_resume(tiny, tmp_path, monkeypatch):
    values = iter(range(4))  # One for the first try, and three steps.
    monkeypatch.setitem(METRICS, "brief", lambda players, games: next(values))
    with pytest.raises(InputError, match=r"The metric brief fails \(StopIteration"):
        nngames.train(tiny(metrics="brief"), tmp_path, progress=False)
    assert [line["brief"] for line in nngames.load(tmp_path).curve] == [1, 2, 3]
