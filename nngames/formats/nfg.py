"""Gambit's .nfg format, with a body of payoffs or of outcomes."""

import dataclasses
import json
import math
import re
from fractions import Fraction
from urllib.parse import quote, unquote

import numpy as np

from nngames.errors import InputError
from nngames.games.game import Game, check_shape
from nngames.games.numbers import to_fraction
from nngames.games.shapes import shape_name
from nngames.markup import printable

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}"]|[^\s{}",]+', re.DOTALL)
_ORIGINALS = "nngames labels, version 1: "  # Starts a comment that lists the labels as they were.


class _Tokens:
    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = _TOKEN.finditer(text)
        self._position = 0
        self._next = next(self._matches, None)

    def peek(self) -> str:
        return self._next[0] if self._next else ""

    def take(self, wanted: str) -> str:
        if self._next is None:
            raise InputError(f"The file ends where {wanted} should follow. Is it cut short?")
        token, self._position = self._next[0], self._next.start()
        self._next = next(self._matches, None)
        if token == '"':
            raise InputError("A quoted string never ends. Add its closing quote.")
        return token

    def expect(self, *options: str) -> None:
        wanted = " or ".join(options)
        if (token := self.take(wanted)) not in options:
            raise InputError(f"Found {token[:30]!r} where {wanted} belongs. Correct it.")

    def optional_string(self) -> str | None:
        if not self.peek().startswith('"'):
            return None
        return re.sub(r'\\(["\\])', r"\1", self.take("a string")[1:-1])

    def strings(self) -> list[str]:
        self.expect("{")
        strings = list(iter(self.optional_string, None))
        self.expect("}")
        return strings

    def count(self, wanted: str) -> int:
        token = self.take(wanted)
        if not re.fullmatch(r"[0-9]{1,18}", token):
            raise InputError(f"Found {token[:30]!r} where {wanted} belongs. Write a whole number.")
        return int(token)

    def line(self) -> int:
        return self._text.count("\n", 0, self._position) + 1


def parse_nfg(text: str) -> Game:
    tokens = _Tokens(text)
    try:
        return _parse(tokens)
    except InputError as error:
        raise InputError(f"Line {tokens.line()}: {error}") from None


def _parse(tokens: _Tokens) -> Game:
    tokens.expect("NFG")
    tokens.expect("1")
    tokens.expect("R", "D")
    title = tokens.optional_string() or ""
    players = tokens.strings()
    n = len(players)
    check_shape((1,) * n)

    tokens.expect("{")
    labels: list[list[str]] = []
    if tokens.peek() == "{":
        labels = [tokens.strings() for _ in players]
        shape = tuple(map(len, labels))
    else:
        shape = tuple(tokens.count(f"the strategies of each of {n} players") for _ in players)
    check_shape(shape)
    tokens.expect("}")
    comment = tokens.optional_string() or ""

    outcomes, cells = _outcomes(tokens, n) if tokens.peek() == "{" else None, math.prod(shape)
    needed, kind = (cells, "outcome numbers") if outcomes else (n * cells, "payoffs")
    entries: list[object] = []
    while tokens.peek() and len(entries) <= needed:
        entries.append(_outcome(tokens, outcomes) if outcomes else to_fraction(tokens.take(kind)))
    if len(entries) != needed:
        found = "more" if len(entries) > needed else len(entries)
        raise InputError(
            f"A {shape_name(shape, '×')} game needs {needed} {kind}, and the file has {found}. "
            "Correct the list or the numbers of strategies."
        )
    payoffs = np.array(entries, object).reshape(*shape[::-1], n).T
    return _with_original_labels(Game.from_payoffs(payoffs, labels, players, title), comment)


def _with_original_labels(game: Game, comment: str) -> Game:
    """Undoes `_for_gambit`, unless the labels have been edited since."""
    try:
        title, players, *actions = json.loads(unquote(comment.removeprefix(_ORIGINALS)))
        original = Game.from_payoffs(game.payoffs, actions, players, title)
    except (ValueError, TypeError, RecursionError, InputError):
        return game
    return original if _texts(_for_gambit(original)) == _texts(game) else game


def _texts(game: Game) -> list[object]:
    return [game.title, game.players, *game.actions]


def _for_gambit(game: Game) -> Game:
    """Gambit takes single spaces only, within a label. It cannot escape a backslash."""

    def mended(text: str) -> str:
        return re.sub(r'\\(?=["\\]|$)', "/", " ".join(printable(text).split())) or "_"

    return dataclasses.replace(
        game,
        title=game.title and mended(game.title),
        players=tuple(map(mended, game.players)),
        actions=tuple(tuple(map(mended, labels)) for labels in game.actions),
    )


def _outcomes(tokens: _Tokens, n: int) -> list[list[Fraction]]:
    outcomes = [[Fraction(0)] * n]
    tokens.expect("{")
    while tokens.peek() == "{":
        tokens.expect("{")
        tokens.optional_string()
        outcomes.append([to_fraction(t) for t in iter(lambda: tokens.take("}"), "}")])
        if len(outcomes[-1]) != n:
            raise InputError(
                f"An outcome has {len(outcomes[-1])} payoffs. Give one for each player."
            )
    tokens.expect("}")
    return outcomes


def _outcome(tokens: _Tokens, outcomes: list[list[Fraction]]) -> list[Fraction]:
    number = tokens.count("an outcome number")
    if number >= len(outcomes):
        raise InputError(f"There is no outcome {number}. Use 0 to {len(outcomes) - 1}.")
    return outcomes[number]


def to_nfg(game: Game) -> str:
    """Labels that Gambit would refuse are mended, and the comment keeps them for `parse_nfg`."""

    def quoted(*texts: str) -> str:
        return " ".join('"' + text.replace('"', '\\"') + '"' for text in texts)

    texts, game = _texts(game), _for_gambit(game)
    comment = "" if texts == _texts(game) else _ORIGINALS + quote(json.dumps(texts), " ,[]")
    actions = " ".join(f"{{ {quoted(*labels)} }}" for labels in game.actions)
    runs = game.payoffs.T.reshape(-1, game.shape[0], len(game.shape))
    lines = [
        f"NFG 1 R {quoted(game.title)} {{ {quoted(*game.players)} }}",
        f"{{ {actions} }}",
        quoted(comment),
        "",
        *("  ".join(" ".join(map(str, cell)) for cell in run) for run in runs),
    ]
    return "\n".join(lines) + "\n"
