"""The local server: its address, its guards and its routes."""

import contextlib
import errno
import logging
import re
import socket
import threading
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import flask
from werkzeug import exceptions, serving

from nngames.evaluation.statistics import Numbers
from nngames.explorer import answers, as_written, requests
from nngames.explorer.choices import ChoiceFile
from nngames.explorer.match import Match
from nngames.explorer.own_play import OwnPlay
from nngames.explorer.roster import MOST_ACTIONS, Roster
from nngames.formats.writing import to_json_fields
from nngames.games.shapes import parse_shapes, shape_name
from nngames.games.single.classics import CLASSICS
from nngames.messages.errors import InputError

HOST = "127.0.0.1"
# A tunnel may use any port.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?")
# Not from the system's table, which on Windows often calls a script plain text.
_TYPES = {"": "text/html", ".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_MOST_KILOBYTES = 32
_WORKERS = 2  # Requests that may compute at once. The page's own files never wait for them.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else "is not allowed"
        raise InputError(
            f"Port {port} {cause}. Give another --port, or 0 for a free one."
        ) from None


def make_server(
    listener: socket.socket, roster: Roster, file: ChoiceFile
) -> serving.BaseWSGIServer:
    """While the browser opens, it compiles what small games need."""
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    port = listener.getsockname()[1]
    warm = threading.Event()

    def warm_up() -> None:
        answers.warm_up(roster)
        warm.set()

    in_background(warm_up)
    app = make_app(port, roster, file, warm.is_set)
    return serving.make_server(HOST, port, app, threaded=True, fd=listener.fileno())


def in_background(function: Callable[..., object], *arguments: object) -> None:
    threading.Thread(target=function, args=arguments, daemon=True).start()


def make_app(
    port: int, roster: Roster, file: ChoiceFile, is_warm: Callable[[], bool] = bool
) -> flask.Flask:
    app, routes = flask.Flask(__name__), _Routes(roster, file, is_warm)
    app.config["MAX_CONTENT_LENGTH"] = _MOST_KILOBYTES << 10
    workers = threading.Semaphore(_WORKERS)

    @app.before_request
    def refuse_other_sites() -> None:
        """Another site could reach this port from the user's browser, or by rebinding its name."""
        host = flask.request.headers.get("Host", "").lower()
        own = f"http://{host}"
        if not _LOOPBACK.fullmatch(host) or flask.request.headers.get("Origin", own) != own:
            flask.abort(403, f"This page answers only itself, at http://{HOST}:{port}/.")

    @app.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        is_file = flask.request.endpoint in ("static", "show") and response.status_code == 200
        if is_file and (kind := _TYPES.get(PurePosixPath(flask.request.path).suffix)):
            response.mimetype = kind
        return response

    @app.get("/", defaults={"page": "explore"})
    @app.get("/<any(match):page>")
    def show(page: str) -> flask.Response:
        return app.send_static_file(f"{page}.html")

    @app.post("/api/<any(start,read,answer,slide,match,choose,restart,report):route>")
    def call(route: str) -> Numbers:
        request = _body()
        # Reports wait for one another, and must not keep a choice waiting meanwhile.
        with contextlib.nullcontext() if route == "report" else workers:
            return getattr(routes, route)(request)

    app.register_error_handler(InputError, _bad_input)
    app.register_error_handler(exceptions.HTTPException, _refusal)
    return app


def _body() -> dict[str, Any]:
    try:
        body = flask.request.get_json()
    except RecursionError:
        body = None
    if not isinstance(body, dict):
        raise InputError("A request must be a JSON object.")
    return body


def _bad_input(error: InputError) -> tuple[Numbers, int]:
    return {"error": str(error), "cell": getattr(error, "cell", None)}, 400


def _refusal(error: exceptions.HTTPException) -> tuple[Numbers, int]:
    too_large = f"That is over {_MOST_KILOBYTES} KB. Give the table alone, or use nngames play."
    return {"error": too_large if error.code == 413 else error.description}, error.code or 500


class _Routes:
    def __init__(self, roster: Roster, file: ChoiceFile, is_warm: Callable[[], bool]) -> None:
        self._roster, self._file, self._own_play = roster, file, OwnPlay()
        self._match, self._is_warm = Match(roster, file), is_warm

    def start(self, _: Numbers) -> Numbers:
        return {
            "classics": list(map(to_json_fields, CLASSICS.values())),
            "players": list(self._roster.labels.items()),
            "most_actions": MOST_ACTIONS,
        }

    def read(self, request: Numbers) -> Numbers:
        game, notes = requests.pasted_game(text := str(request.get("text", "")))
        a, b = as_written.pasted_payoffs(game, text)
        return {"game": to_json_fields(game) | {"A": a, "B": b}, "notes": notes}

    def answer(self, request: Numbers) -> Numbers:
        game = requests.edited_game(fields := request.get("game", {}))
        typed = [str(text) for key in "AB" for row in fields[key] for text in row]
        return answers.answer(game, self._roster, request.get("players"), typed, self._is_warm())

    def slide(self, request: Numbers) -> Numbers:
        game = requests.edited_game(fields := request.get("game", {}))
        player, row, col = (
            requests.index(request, key, count)
            for key, count in zip(("player", "row", "col"), game.payoffs.shape, strict=True)
        )
        now, cell = str(fields["AB"[player]][row][col]), (player, row, col)
        texts = [str(request.get("typed", now)), now]
        requests.payoff(cell, texts[0])
        return answers.slide(game, cell, self._roster, request.get("players"), texts)

    def match(self, _: Numbers) -> Numbers:
        offers = [[shape_name(shape, "×"), names] for shape, names in self._roster.matches.items()]
        return self._match.state() | {"offers": offers, "labels": self._roster.labels}

    def choose(self, request: Numbers) -> Numbers:
        self._match.choose(request.get("name"), requests.index(request, "row", MOST_ACTIONS))
        return {}

    def restart(self, request: Numbers) -> Numbers:
        if (shape := parse_shapes(str(request.get("shape")))[0]) not in self._roster.matches:
            raise InputError("These players have no match of that size.")
        self._match.begin(shape, request.get("players"), str(request.get("id", ""))[:100])
        return {}

    def report(self, request: Numbers) -> Numbers:
        """On the choices of one match or, if none is named, on all."""
        wanted = request.get("match")
        return self._own_play.report([r for r in self._file.read() if wanted in (None, r.match)])
