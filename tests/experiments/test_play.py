import html
import json
import pickle
import re

import numpy as np
import pytest

import nngames
from nngames.report.answer import players_answer, to_text
from nngames.report.solution_json import to_json


def test_json_lists_exact_equilibria_and_the_default_players(command, hard_games, tmp_path):
    case = hard_games[-1]
    (tmp_path / "game.json").write_text(json.dumps(case))
    account = json.loads(command("play", "--game=game.json", "--json")[0])
    assert sorted([e["row"], e["col"]] for e in account["equilibria"]) == case["extreme_equilibria"]
    answer = account["players"]
    assert answer["source"] == "2x2" and answer["max_regret"] < 0.01
    assert account["equilibria"][answer["closest"]]["risk_dominant"]


def test_players_of_the_wrong_size_are_refused(command):
    _, err = command("play", "--game=rock-paper-scissors", "--players=2x2", status=1)
    assert "play 2×2 games, and this game is 3×3" in err


def test_a_large_game_is_traced_with_a_notice(command, tmp_path):
    nngames.write_nfg(np.random.default_rng(0).integers(0, 9, (2, 14, 14)), tmp_path / "big.nfg")
    out, err = command("play", "--game=big.nfg", "--output=copy.csv", "--rounds=1e2")
    assert "Will not enumerate" in err and "The traced equilibrium" in out
    assert "The players joint_any" in out and nngames.read_game(tmp_path / "copy.csv").shape == (
        14,
        14,
    )


def test_three_players_get_a_table_each_and_a_word_on_what_is_exact(irrational_game, tmp_path):
    game = nngames.Game.from_payoffs(irrational_game.payoffs)
    solution = nngames.solve(game)
    answer = players_answer(nngames.load("2x2x2"), "2x2x2", solution)
    text, account = to_text(solution, answer), to_json(solution, answer)
    assert "Player 3: 2\nPlayer 1 \\ Player 2" in text and "logit limit, rounded" in text
    assert account["equilibria"][0]["strategies"][2][0] == "0.3788253361" and not account["exact"]
    for name, content in [("out.txt", text), ("out.json", json.dumps(account))]:
        (tmp_path / name).write_text(content, encoding="utf-8")
        assert (nngames.read_game(tmp_path / name).payoffs == game.payoffs).all()


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("prisoners_dilemma", ["One equilibrium", "Row: Cooperate", "0, 5"]),
        ("chicken", ["3 extreme equilibria", "Swerve: 9/10, Straight: 1/10", "dominance is tied"]),
    ],
)
def test_text(name, phrases):
    game = nngames.read_game(name)
    text = to_text(nngames.solve(game), None)
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_users_game_is_normalised_for_the_networks(trained):
    players, game = nngames.load(trained), np.array([[[4, 0], [3, 3]], [[4, 3], [0, 3]]], object)
    plain, moved = (
        players_answer(players, "", solution)
        for solution in map(nngames.solve, (game, 7 * game + 10**30))
    )
    assert moved["row"] == plain["row"] and moved["max_regret"] == plain["max_regret"]
    assert moved["regrets"] == pytest.approx([7 * regret for regret in plain["regrets"]])


def test_a_tree_is_solved_and_played_by_the_shipped_players_of_its_form(command, tmp_path):
    out, _ = command("play", "--game=centipede", "--output=mine.efg")
    assert "└─ Pass → Player 2 [1]" in out and "The players centipede" in out
    answer = json.loads(command("play", "--game=mine.efg", "--json")[0])
    assert answer["logit"]["strategies"] == [["1", "0", "1", "0"]] * 2
    assert answer["logit"]["payoffs"] == ["4/5", "1/5"] and answer["players"]["max_regret"] < 0.05
    assert {e["empty_threat"] for e in answer["normal_form"]["equilibria"]} == {False}


@pytest.mark.parametrize("name", ["stag_hunt", "entry"])
def test_a_terminal_and_a_notebook_show_the_same_solution(name):
    solution = nngames.solve(nngames.read_game(name))
    page = html.unescape(re.sub("<.*?>", " ", solution._repr_html_()))
    assert isinstance(solution, nngames.solvers.Solution) and "logit limit" in page
    assert page.split() == str(solution).split()
    assert pickle.loads(pickle.dumps(solution)) == solution
