"""The page's server, through Flask's test client."""

import functools
import socket

import numpy as np
import pytest

import nngames
from nngames.explorer import answers
from nngames.explorer.best_replies import best_replies
from nngames.explorer.roster import Roster
from nngames.solvers.paths import attempts
from tests.explorer.conftest import ADDRESS

HUNT = {"A": [["4", "0"], ["3", "3"]], "B": [["4", "3"], ["0", "3"]], "row_actions": ["S", "H"]}


def test_an_answer_has_plays_marks_and_the_players_choice(serve):
    answer = serve()("answer", {"game": HUNT})
    assert answer["lines"][2][:4] == ["2", "H", "2", "3, 3"] and "risk" in answer["lines"][2][4]
    assert answer["equilibria"][2] == [[0.75, 0.25]] * 2 and answer["players"]["closest"] == 1
    assert answer["best_replies"]["cells"][0] == [[True, False], [False, True]]


@pytest.mark.slow
def test_warming_up_compiles_the_logit_path_and_changes_no_mark(monkeypatch):
    roster, random = Roster({"3x3": nngames.load("3x3")}), np.random.default_rng(0)
    tables = (random.permutation(2 * n * n).reshape(2, n, n) for n in [2, 3] * 20)
    games = [nngames.Game.from_matrices(*payoffs) for payoffs in tables]
    cold = [answers.answer(game, roster, "")["lines"] for game in games]
    assert sum(len(lines) > 2 for lines in cold) > 5

    answers.warm_up(roster)
    warm = functools.partial(answers.answer, roster=roster, name="", is_warm=True)
    assert [warm(game)["lines"] for game in games] == cold
    finite = [game for game in games if not nngames.solve(game).continua]
    monkeypatch.delattr(attempts, "_in_numpy")  # Only a limit in a continuum needs it again.
    assert len(finite) > 35 and all(warm(game)["lines"] for game in finite)


@pytest.mark.parametrize(
    ("row", "col", "switch", "side"),
    [(0, 0, 12, 1), (1, 0, -5, -1), (1, 1, 1 / 3, -1)],  # Both hunt while (a − c) × 1 > d × 3.
)
def test_the_slider_reaches_where_the_products_of_losses_meet(serve, row, col, switch, side):
    slide = serve()("slide", {"game": HUNT, "player": 0, "row": row, "col": col})
    low, high = (float(slide["stops"][end][0]) for end in (0, -1))
    values = np.linspace(low, high, len(slide["players"][1][1]))
    hunts = np.array(slide["risk_dominant"][0][0]) > 0.5
    assert hunts.tolist() == (side * (values - switch) > 0).tolist()
    assert min(switch, 0) - 6 < low < switch < high < max(switch, 4) + 6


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
    ("text", "a", "b"),
    [
        ("(4.99, 1.50) (1/2, 0.5)", ["4.99", "1/2"], ["1.50", "0.5"]),
        ("\tL\tR\nU\t-0.50\t2/4", ["-0.50", "2/4"], ["0.50", "-2/4"]),
        ("Firm 2 \\ Firm 3|L|R\nU|2.0, 1e3|3.0, 0", ["2.0", "3.0"], ["1e3", "0"]),
        ("# Prices of 0.50, or 4/2\n(1/2, 2) (1, 0)\n# 2.0 or .5", ["1/2", "1"], ["2", "0"]),
        ("A\n1/2 0.5 3\n\nB\n0.50 2/4 3.0", ["1/2", "0.5", "3"], ["0.50", "2/4", "3.0"]),
        ('NFG 1 R "1.0" {"A" "B"} {1 2} 1 1/2 0.5 1.00', ["1", "0.5"], ["1/2", "1.00"]),
        ("(4,99; 1) (2; 0,25)", ["4.99", "2"], ["1", "0.25"]),
        (
            r"\begin{tabular}{cc} $\frac12, 0.5$ & $-\dfrac{3}{4}, 1$ \end{tabular}\caption{"
            + "A caption of 0.50 and 1.0, longer than any label. " * 9
            + "}",
            ["1/2", "-3/4"],
            ["0.5", "1"],
        ),
    ],
    ids=range(8),
)
def test_pasted_numbers_stay_as_they_were_written(serve, text, a, b):
    game = serve()("read", {"text": text})["game"]
    assert game["A"] == [a] and game["B"] == [b]


def test_an_equilibriums_payoffs_are_written_like_the_games(serve):
    game = {"A": [["4.99", "0"], ["0", "0.01"]], "B": [["1/2", "0"], ["0", "1/4"]]}
    lines = serve()("answer", {"game": game})["lines"]
    assert [line[3] for line in lines[1:]] == ["4.99, 1/2", "0.01, 1/4", "0.00998, 1/6"]


def test_the_closest_equilibrium_is_listed_however_long_the_list(serve, monkeypatch):
    monkeypatch.setattr(answers, "_MOST_EQUILIBRIA", 1)
    answer = serve()("answer", {"game": HUNT})
    assert [line[0] for line in answer["lines"]] == ["#", "1", "2"]
    assert answer["equilibria"] == [[[1, 0]] * 2, [[0, 1]] * 2] and "Only 2" in answer["remarks"][0]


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
        ("slide", {"game": HUNT, "player": 0, "row": 0, "col": 0, "typed": "1e99"}, "15 digits"),
        ("read", {"text": 'EFG 2 R "" { "A" } t "" 0'}, "nngames play --game=game.efg"),
        ("read", {"text": "A,B,C,u1,u2,u3\nx,x,x,1,2,3\ny,x,x,4,5,6"}, "has 3 players"),
        ("read", {"text": "\tL\tR\nU\t1,1,1\t0,0,0\nD\t0,0,0\t1,1,1"}, "nngames play --game"),
        ("read", {"text": "1,1 2,2\n3,3 4,x"}, "Line 2"),
        ("restart", {"shape": "3x3"}, "no match of that size"),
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


def test_a_busy_port_gets_a_message(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        _, err = command("explore", f"--port={port}", "--nobrowser", status=1)
    assert f"Port {port} is in use" in err
