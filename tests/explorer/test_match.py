"""A match, and the files that keep it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import nngames
from nngames.explorer.leads import mean_lead
from nngames.formats.choices import read_choices

RELEASED = Path(__file__).parents[1] / "data" / "choices_format_1.csv"


def play(post, row=0):
    post("choose", {"name": post("match", {})["next"]["name"], "row": row})


def test_a_match_hides_the_opponents_choice_and_survives_a_restart(serve, tmp_path):
    post, games = serve(), []
    for number in range(6):
        games.append(post("match", {})["next"])
        assert set(games[-1]) == {"name", "payoffs"} and post("match", {})["next"] == games[-1]
        play(post, number % 2)
    after = serve()("match", {})
    assert after == post("match", {}) and after["players"] == "=2x2"

    leads = []
    for number, (game, past) in enumerate(zip(games, after["history"][::-1], strict=True)):
        column = np.array(game["payoffs"])[0, :, past["col"]]
        network = nngames.load("2x2")(nngames.normalise(np.array(game["payoffs"])))
        assert network.col[past["col"]] > 1e-6 and past["you"] == column[number % 2]
        leads.append(past["you"] - column @ np.asarray(network.row))
    assert after["score"]["lead"] == pytest.approx(np.mean(leads), abs=1e-4)
    low, high = after["score"]["interval"]
    assert -9 <= low < np.mean(leads) - 1 and np.mean(leads) + 1 < high <= 9

    cases = read_choices(tmp_path / "choices.csv")
    assert [case.game.tolist() for case in cases] == [game["payoffs"] for game in games]
    assert [case.shares.tolist() for case in cases] == [[1, 0], [0, 1]] * 3
    assert ",'=2x2," in (tmp_path / "choices.csv").read_text()


def test_a_repeated_request_changes_nothing_even_after_a_restart(serve):
    choice = {"name": serve()("match", {})["next"]["name"], "row": 1}
    for _ in range(2):
        serve()("choose", choice)
    assert "another tab" in serve()("choose", choice | {"row": 0}, 400)["error"]
    assert [past["row"] for past in serve()("match", {})["history"]] == [1]

    abandoned = {"name": serve()("match", {})["next"]["name"], "row": 0}
    serve()("restart", again := {"shape": "2×2", "id": "first"})
    assert serve()("match", {})["score"]["games"] == 0
    assert "not counted" in serve()("choose", abandoned, 400)["error"]
    play(post := serve())
    post("restart", again)
    assert (state := post("match", {}))["number"] == 2 and state["score"]["games"] == 1
    assert post("report", {})["games"] == 2 and post("report", {"match": 2})["games"] == 1


def test_an_old_request_changes_nothing_after_a_newer_one(serve, tmp_path):
    """The first was stored by the last release, which kept only one."""
    game = {"name": "g", "match": 1, "payoffs": [[[1, 0], [0, 1]]] * 2, "players": "=2x2"}
    stored = {"col": 0, "network": [0.5, 0.5], "row": None, "request": "0.1", "format_version": 1}
    (tmp_path / ".choices.csv.match.json").write_text(json.dumps(game | stored))
    for request in ["0.1", "0.2", "0.3", "0.2", "0.1"]:
        serve()("restart", {"shape": "2×2", "id": request})
        play(serve())
    assert (state := serve()("match", {}))["number"] == 3 and state["score"]["games"] == 3


@pytest.mark.parametrize(
    ("leads", "chances"), [([0, 9], [0.9, 0.1]), ([-9, 9], [0.5, 0.5]), ([-2, 0, 1], [1 / 3] * 3)]
)
def test_a_leads_interval_holds_from_the_first_game_on(leads, chances):
    matches = np.random.default_rng(0).choice(leads, (60, 200), p=chances)
    ends = np.array([[mean_lead(m[:n])["interval"] for n in (1, 2, 3, 20, 200)] for m in matches])
    low, high, mean = ends[..., 0], ends[..., 1], np.dot(leads, chances)
    assert ((low < mean) & (mean < high)).all(1).mean() >= 0.95 and abs(ends).max() <= 9
    assert (high - low)[:, -1].mean() < 0.8 + 10 * matches.std() / 200**0.5


def test_a_match_keeps_its_size_and_its_opponent(serve):
    names = "2x2", "3x3", "=2x2"
    state = (post := serve(names))("match", {})
    assert state["offers"] == [["3×3", ["3x3"]], ["2×2", ["2x2", "=2x2"]]]
    post("restart", {"shape": "3×3", "players": "2x2"}, 400)
    post("restart", {"shape": "2×2", "players": "=2x2"})
    play(serve(names))
    assert [serve(names)("match", {})[key] for key in ("shape", "players")] == ["2×2", "=2x2"]

    without = serve(["2x2"])("match", {})
    assert without["next"] is None and without["score"]["games"] == 1
    assert serve(names)("match", {})["next"]


def test_a_released_file_opens_and_its_match_goes_on_unless_it_mixes_opponents(serve, tmp_path):
    """Its second match has two 2×2 games, and then one of 3×3."""
    shutil.copy(RELEASED, file := tmp_path / "choices.csv")
    post = serve(["2x2", "3x3"])
    assert post("report", {})["games"] == 4
    assert [post("match", {})[key] for key in ("number", "shape")] == [3, "3×3"]
    play(post)
    assert file.read_bytes().startswith(RELEASED.read_bytes()) and len(read_choices(file)) == 5

    next(tmp_path.glob(".*.json")).unlink()
    file.write_text("".join(RELEASED.read_text().splitlines(True)[:-9]))
    assert (state := post("match", {}))["number"] == 2 and state["score"]["games"] == 2


def test_a_choices_file_that_is_a_link_stays_one(serve, tmp_path):
    (tmp_path / "choices.csv").symlink_to(target := tmp_path / "elsewhere" / "real.csv")
    play(serve())
    assert (tmp_path / "choices.csv").is_symlink() and len(target.read_text().splitlines()) == 5


def test_a_file_of_the_users_own_is_left_alone(serve, tmp_path):
    post = serve()
    name = post("match", {})["next"]["name"]
    (tmp_path / "choices.csv").write_text("game,row\nmine,1\n")
    assert "left alone" in post("choose", {"name": name, "row": 0}, 400)["error"]
    assert (tmp_path / "choices.csv").read_text() == "game,row\nmine,1\n"


@pytest.mark.parametrize("text", ["{", '{"format_version": 1}'])
def test_a_damaged_record_of_the_match_names_the_mend(serve, tmp_path, text):
    (tmp_path / ".choices.csv.match.json").write_text(text)
    assert "Remove it" in serve()("match", {}, 400)["error"]
