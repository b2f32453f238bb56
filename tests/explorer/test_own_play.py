"""The report on a person's play: games worked by hand, and simulated players of known types."""

import dataclasses

import numpy as np
import pytest
from scipy.special import softmax

import nngames
from nngames.explorer.choices import Round
from nngames.explorer.own_play import OwnPlay

HUNT = [[[4, 0], [3, 3]], [[4, 3], [0, 3]]]  # The second row is risk dominant.
AGREED = [[[5, 0], [0, 1]], [[5, 0], [0, 1]]]
MIDDLING = [[[3, 0], [0, 3], [1, 1]], [[0, 1], [1, 0], [0, 0]]]  # A mixture beats the last row.


def test_a_report_worked_by_hand():
    choices = [(HUNT, 0, 1), (HUNT, 1, 0), (HUNT, 0, 0), (AGREED, 0, 0), (MIDDLING, 2, 0)]
    rounds = [
        Round("", 1, np.array(game), "", col, [1.0, 0, 0][: len(game[0])], row)
        for game, row, col in choices
    ]
    report = OwnPlay().report(rounds)
    means = {name: found["mean"] for name, found in report["earnings"].items()}
    assert means == pytest.approx({"you": 13 / 5, "networks": 16 / 5, "equilibrium": 15.5 / 5})
    counts = {kind: (found["you"], found["games"]) for kind, found in report["kinds"].items()}
    assert counts == {
        "dominated": (1, 1),
        "some_equilibrium": (4, 4),
        "risk_dominant": (2, 4),
        "payoff_dominant": (3, 4),
        "safe_in_conflict": (1, 3),
    }
    assert report["kinds"]["dominated"]["random"] == pytest.approx(1 / 3)
    assert report["kinds"]["risk_dominant"]["interval"] == pytest.approx((0.15, 0.85), abs=1e-3)
    assert sum(model["plausible"] for model in report["models"]) > 3


def test_a_tie_for_risk_dominance_is_no_miss():
    """In both games the two pure equilibria have the same product of losses."""
    tied = [[[4, 0], [2, 2]], [[4, 2], [0, 2]]], [[[2, 0], [0, 1]], [[1, 0], [0, 2]]]
    games = [*tied, *tied, HUNT]
    rounds = [Round("", 1, np.array(g), "", 0, [1.0, 0], k // 2 % 2) for k, g in enumerate(games)]
    counts = {kind: found["games"] for kind, found in OwnPlay().report(rounds)["kinds"].items()}
    assert list(counts.values()) == [0, 5, 1, 3, 1]


def test_a_report_begins_with_the_latest_games_and_later_ones_reach_back(monkeypatch):
    monkeypatch.setattr("nngames.explorer.own_play._NEW_GAMES", 2)
    monkeypatch.setattr("nngames.explorer.own_play.MOST_GAMES", 5)
    games = [np.array(game) + k for k, game in enumerate([HUNT, AGREED, MIDDLING] * 2)]
    rounds = [Round("", 1, game, "", 0, [1.0, 0, 0][: len(game[0])], 0) for game in games]
    own_play = OwnPlay()
    reports = [own_play.report(rounds) for _ in range(3)]
    assert [(r["games"], r["is_whole"]) for r in reports] == [(2, False), (4, False), (5, True)]
    # The first cells pay 4, 6, 5, 7, 9 and 8.
    assert [r["earnings"]["you"]["mean"] for r in reports] == [17 / 2, 29 / 4, 35 / 5]
    assert reports[0]["kinds"] == OwnPlay().report(rounds[-2:])["kinds"]


@pytest.fixture(scope="module")
def simulate():
    """Gives the reports on 10 players of a type, each of whom slips in a tenth of the games."""
    random, own_play = np.random.default_rng(0), OwnPlay()
    games = random.integers(0, 10, (200, 2, 3, 3))
    a, b = games[:, 0], games[:, 1].swapaxes(1, 2)
    network = np.float64(nngames.load("3x3")(nngames.normalise(games)).row)

    def reply(own, other, precision=1e3):
        return softmax(precision * np.einsum("gij,gj->gi", own, other), 1)

    uniform = row = col = np.full((200, 3), 1 / 3)
    for _ in range(300):
        row, col = (row + reply(a, col, 0.6)) / 2, (col + reply(b, row, 0.6)) / 2
    plays = {
        "random": uniform,
        "level_1": reply(a, uniform),
        "level_2": reply(a, reply(b, uniform)),
        "level_3": reply(a, reply(b, reply(a, uniform))),
        "logit": row,
        "networks": network,
        "position": np.eye(3)[[2] * 200],
        "highest": softmax(1e3 * a.max(2), 1),
        "safest": softmax(1e3 * a.min(2), 1),
        "worst": reply(-a, uniform),
        "generous": reply(games[:, 1], uniform),
        "torn": (reply(a, reply(b, uniform)) + np.eye(3)[0]) / 2,
        "in_turn": np.eye(3)[np.arange(200) % 3],
    }
    unplayed = [Round("", 1, game, "", 0, list(p)) for game, p in zip(games, network, strict=True)]
    while not own_play.report([dataclasses.replace(r, row=0) for r in unplayed])["is_whole"]:
        pass

    def simulate(kind, count):
        chances = 0.9 * plays[kind] + 0.1 * uniform
        for _ in range(10):
            rows = (random.random((200, 1)) > chances.cumsum(1)[:, :-1]).sum(1)
            seen = np.roll(np.arange(200), random.integers(200))[:count]
            yield own_play.report([dataclasses.replace(unplayed[i], row=rows[i]) for i in seen])

    return simulate


MODELS = "random level_1 level_2 level_3 logit networks position highest safest"


@pytest.mark.parametrize("kind", MODELS.split())
def test_many_games_reveal_a_players_type_and_few_seldom_rule_it_out(simulate, kind):
    many, few = list(simulate(kind, 200)), list(simulate(kind, 8))
    assert sum(report["models"][0]["name"] == kind for report in many) >= 8
    assert sum(report["fits"] for report in many + few) >= 19
    plausible = [[m["name"] for m in report["models"] if m["plausible"]] for report in few]
    assert sum(kind in names for names in plausible) >= 8
    assert kind == "position" or sum(len(names) > 1 for names in plausible) >= 5


@pytest.mark.parametrize("kind", ["worst", "generous", "torn", "in_turn"])
def test_no_model_fits_a_player_of_another_type(simulate, kind):
    assert not any(report["fits"] for report in simulate(kind, 100))
