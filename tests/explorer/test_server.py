"""The page's server, through Flask's test client."""

import socket

import numpy as np
import pytest
from scipy import stats

import nngames
from nngames.explorer import answers
from nngames.explorer.best_replies import best_replies
from nngames.explorer.choices import ChoiceFile
from nngames.explorer.roster import Roster
from nngames.explorer.server import make_app
from nngames.formats.choices import read_choices
from nngames.solvers.paths import attempts
from nngames.solvers.single import path_ends

ADDRESS = "http://127.0.0.1:8765"
HUNT = {"A": [["4", "0"], ["3", "3"]], "B": [["4", "3"], ["0", "3"]], "row_actions": ["S", "H"]}


@pytest.fixture
def serve(tmp_path):
    """Each call is a new start of the server. It gives a function that posts to it."""

    def serve():
        roster = Roster({"=2x2": nngames.load("2x2")})
        client = make_app(8765, roster, ChoiceFile(tmp_path / "choices.csv")).test_client()

        def post(route, body, status=200, **options):
            given = {"data": body} if isinstance(body, str) else {"json": body}
            options = {"base_url": ADDRESS, "content_type": "application/json", **given, **options}
            response = client.post(f"/api/{route}", **options)
            assert response.status_code == status, response.text
            return response.json

        post.client = client
        return post

    return serve


def test_an_answer_has_plays_marks_and_the_players_choice(serve):
    answer = serve()("answer", {"game": HUNT})
    assert answer["lines"][2][:4] == ["2", "H", "2", "3, 3"] and "risk" in answer["lines"][2][4]
    assert answer["equilibria"][2] == [[0.75, 0.25]] * 2 and answer["players"]["closest"] == 1
    assert answer["best_replies"]["cells"][0] == [[True, False], [False, True]]


@pytest.mark.slow
def test_warming_up_compiles_the_logit_path_and_changes_no_mark(monkeypatch):
    monkeypatch.setattr(path_ends, "_compiled_shapes", set())
    roster, random = Roster({"3x3": nngames.load("3x3")}), np.random.default_rng(0)
    tables = (random.permutation(2 * n * n).reshape(2, n, n) for n in [2, 3] * 20)
    games = [nngames.Game.from_matrices(*payoffs) for payoffs in tables]
    cold = [answers.answer(game, roster, "")["lines"] for game in games]
    assert sum(len(lines) > 2 for lines in cold) > 5

    answers.warm_up(roster)
    assert [answers.answer(game, roster, "")["lines"] for game in games] == cold
    finite = [game for game in games if not nngames.solve(game).continua]
    monkeypatch.delattr(attempts, "_in_numpy")  # Only a limit in a continuum needs it again.
    assert len(finite) > 35 and all(answers.answer(game, roster, "")["lines"] for game in finite)


@pytest.mark.parametrize(
    ("row", "col", "switch", "side"),
    [(0, 0, 12, 1), (1, 0, -5, -1), (1, 1, 1 / 3, -1)],  # Both hunt while (a − c) × 1 > d × 3.
)
def test_the_slider_reaches_where_the_products_of_losses_meet(serve, row, col, switch, side):
    slide = serve()("slide", {"game": HUNT, "player": 0, "row": row, "col": col})
    values = np.linspace(slide["low"], slide["high"], len(slide["players"][1][1]))
    hunts = np.array(slide["risk_dominant"][0][0]) > 0.5
    assert hunts.tolist() == (side * (values - switch) > 0).tolist()
    assert min(switch, 0) - 6 < slide["low"] < switch < slide["high"] < max(switch, 4) + 6


def test_best_reply_regions_meet_at_the_centre_in_rock_paper_scissors():
    rock = best_replies(nngames.read_game("rock_paper_scissors"))["regions"][0][0]
    corners = [[1 / 3, 1 / 3, 1 / 3], [0, 1 / 3, 2 / 3], [0, 0, 1], [2 / 3, 0, 1 / 3]]
    np.testing.assert_allclose(sorted(rock), sorted(corners))


def test_the_column_players_regions_lie_among_the_row_players_mixtures():
    """Left pays 4p + (1 − p) and Right 2p + 7(1 − p), so Left is best from p = 3/4."""
    game = nngames.Game.from_matrices([[0, 0], [0, 0]], [[4, 2], [1, 7]])
    left, right = map(sorted, best_replies(game)["regions"][1])
    assert left == [[0.75, 0.25], [1, 0]] and right == [[0, 1], [0.75, 0.25]]


def test_a_pasted_table_is_read_with_its_notes(serve):
    read = serve()("read", {"text": "\tL\tR\nU\t1\t−1/2\nD\t0\t2"})
    assert read["game"]["B"] == [["-1", "1/2"], ["0", "-2"]] and "zero-sum" in read["notes"][0]


@pytest.mark.parametrize(
    ("route", "body", "message"),
    [
        ("answer", {"game": HUNT | {"B": [[4, "x"], [0, 3]]}}, "Row 1, column 2: 'x' is not"),
        ("answer", {"game": HUNT | {"A": [["1e300", 0], [0, 0]]}}, "15 digits"),
        ("answer", {"game": {"A": [[0] * 9] * 9, "B": [[0] * 9] * 9}}, "up to 8 actions"),
        ("answer", {"game": HUNT | {"A": [[1], [2, 3]]}}, "same number"),
        ("answer", {"game": HUNT | {"row_actions": ["x" * 200, "y"]}}, "too long"),
        ("answer", {"game": HUNT | {"row_actions": 5}}, "lists of texts"),
        ("answer", {"game": "stag_hunt"}, "no game"),
        ("answer", "[" * 20_000, "JSON object"),
        ("slide", {"game": HUNT, "player": 0, "row": -1, "col": 0}, "from 0 to 1"),
        ("read", {"text": 'EFG 2 R "" { "A" } t "" 0'}, "matrix games of two players"),
        ("read", {"text": "1,1 2,2\n3,3 4,x"}, "Line 2"),
        ("match", {"shape": "3x3"}, "no match of that size"),
        ("choose", {"name": "nothing", "row": 0}, "game is over"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_input_gets_its_cause(serve, route, body, message):
    assert message in serve()(route, body, 400)["error"]


def test_a_request_can_name_no_file(serve, trained, tmp_path):
    (tmp_path / "game.txt").write_text("1,1 0,0\n0,0 1,1")
    post = serve()
    assert (
        "Unknown name"
        in post("answer", {"game": HUNT, "players": str(trained)})["players"]["error"]
    )
    post("read", {"text": str(tmp_path / "game.txt")}, 400)
    assert post.client.get("/static/../server.py", base_url=ADDRESS).status_code == 404


def test_the_types_of_files_do_not_depend_on_the_systems_table(serve, monkeypatch):
    monkeypatch.setattr("mimetypes.guess_type", lambda *_, **__: ("text/plain", None))
    client = serve().client
    for path, kind in {
        "match": "html",
        "static/page.js": "javascript",
        "static/style.css": "css",
    }.items():
        with client.get(f"/{path}", base_url=ADDRESS) as response:
            assert response.mimetype == f"text/{kind}"


def test_a_choices_file_that_is_a_link_stays_one(serve, tmp_path):
    (tmp_path / "choices.csv").symlink_to(target := tmp_path / "elsewhere" / "real.csv")
    post = serve()
    post("choose", {"name": post("match", {"shape": "2×2"})["next"]["name"], "row": 0})
    assert (tmp_path / "choices.csv").is_symlink() and len(target.read_text().splitlines()) == 5


def test_other_sites_and_large_requests_are_refused(serve):
    post = serve()
    post("start", {}, 403, base_url="http://other.test:8765")
    post("start", {}, 403, base_url="http://localhost.other.test:8765")
    for tunnel in ("http://127.0.0.1:8766", "http://[::1]:9000", "http://localhost"):
        post("start", {}, base_url=tunnel, headers={"Origin": tunnel})
        post("start", {}, 403, base_url=tunnel, headers={"Origin": ADDRESS})
    for origin in ("http://other.test", "null", "http://127.0.0.1:8766"):
        post("start", {}, 403, headers={"Origin": origin})
    post("start", {}, headers={"Origin": ADDRESS})
    post("start", "{}", 415, content_type="text/plain")
    assert "32 KB" in post("read", {"text": "1 " * 20_000}, 413)["error"]


def test_a_match_hides_the_opponents_choice_and_survives_a_restart(serve, tmp_path):
    post, wanted, games = serve(), {"shape": "2×2"}, []
    for number in range(6):
        games.append(post("match", wanted)["next"])
        assert set(games[-1]) == {"name", "payoffs"} and post("match", wanted)["next"] == games[-1]
        post("choose", choice := {"name": games[-1]["name"], "row": number % 2})
        post("choose", choice, 400)
    before, after = post("match", wanted), serve()("match", wanted)
    assert after["score"] == before["score"] and after["history"] == before["history"]

    leads = []
    for number, (game, past) in enumerate(zip(games, after["history"][::-1], strict=True)):
        column = np.array(game["payoffs"])[0, :, past["col"]]
        network = nngames.load("2x2")(nngames.normalise(np.array(game["payoffs"])))
        assert network.col[past["col"]] > 1e-6 and past["you"] == column[number % 2]
        leads.append(past["you"] - column @ np.asarray(network.row))
    assert after["score"]["lead"] == pytest.approx(np.mean(leads), abs=1e-4)
    width = stats.t.ppf(0.975, 5) * stats.sem(leads)
    assert (after["score"]["half_width"] or 0) == pytest.approx(width, abs=1e-4)

    cases = read_choices(tmp_path / "choices.csv")
    assert [case.game.tolist() for case in cases] == [game["payoffs"] for game in games]
    assert [case.shares.tolist() for case in cases] == [[1, 0], [0, 1]] * 3
    assert ",'=2x2," in (tmp_path / "choices.csv").read_text()
    post("restart", {})
    assert (
        post("match", wanted)["score"]["games"] == 0
        and len(read_choices(tmp_path / "choices.csv")) == 6
    )


def test_a_file_of_the_users_own_is_left_alone(serve, tmp_path):
    post = serve()
    name = post("match", {"shape": "2x2"})["next"]["name"]
    (tmp_path / "choices.csv").write_text("game,row\nmine,1\n")
    assert "left alone" in post("choose", {"name": name, "row": 0}, 400)["error"]
    assert (tmp_path / "choices.csv").read_text() == "game,row\nmine,1\n"


def test_a_busy_port_gets_a_message(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        _, err = command("explore", f"--port={port}", "--nobrowser", status=1)
    assert f"Port {port} is in use" in err
