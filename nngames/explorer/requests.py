"""Games from the page's requests, within limits that bound the work of an answer."""

from fractions import Fraction
from typing import Any

from nngames.explorer.roster import MOST_ACTIONS
from nngames.formats.contents import read_text
from nngames.formats.grid import ManyPlayers
from nngames.games.shapes import shape_name
from nngames.games.single.game import Game
from nngames.games.single.numbers import to_fraction
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError

_MOST_DIGITS = 15
_LONGEST_LABEL = 100
_TO_PLAY = "Save the text as game.{0}, and run: nngames play --game=game.{0}"


class BadPayoff(InputError):
    """`cell` is its player, row and column."""

    def __init__(self, cell: tuple[int, int, int], cause: object) -> None:
        super().__init__(f"Row {cell[1] + 1}, column {cell[2] + 1}: {cause}")
        self.cell = cell


def edited_game(fields: Any) -> Game:
    """From the keys that `play --json` writes."""
    tables: list[Any] = [fields.get(key) for key in "AB"] if isinstance(fields, dict) else [None]
    if not all(isinstance(t, list) and t and all(isinstance(r, list) for r in t) for t in tables):
        raise InputError("This is no game. Pick a classic one, or paste a table.")
    _check_size((max(map(len, tables)), max(len(row) for table in tables for row in table)))
    a, b = (
        [[payoff((k, i, j), text) for j, text in enumerate(row)] for i, row in enumerate(table)]
        for k, table in enumerate(tables)
    )
    labels = [fields.get(key) or [] for key in ("row_actions", "col_actions", "player_names")]
    if not all(isinstance(texts, list) for texts in labels):
        raise InputError("Labels must be lists of texts.")
    return _within_limits(Game.from_matrices(a, b, labels[0], labels[1], labels[2]))


def pasted_game(text: str) -> tuple[Game, tuple[str, ...]]:
    """A game that the page can show, and notes on what had to be assumed."""
    only = "This page shows only matrix games of two players."
    try:
        game, notes = read_text(text)
    except ManyPlayers:
        raise InputError(
            f"The cells hold more than two payoffs. {only} For more players, head each table as in "
            f"'Player 3: Left'. {_TO_PLAY.format('txt')}"
        ) from None
    if isinstance(game, GameTree):
        suffix = "json" if text.lstrip().startswith("{") else "efg"
        raise InputError(f"This is a game tree. {only} {_TO_PLAY.format(suffix)}")
    if len(game.shape) > 2:
        players = f"This game has {len(game.shape)} players."
        raise InputError(f"{players} {only} {_TO_PLAY.format('txt')}")
    return _within_limits(game), notes


def _within_limits(game: Game) -> Game:
    _check_size(game.shape)
    for k, table in enumerate(game.payoffs):
        for i, row in enumerate(table):
            for j, value in enumerate(row):
                payoff((k, i, j), value)
    longest = max(*game.players, *game.actions[0], *game.actions[1], key=len)
    if len(longest) > _LONGEST_LABEL:
        raise InputError(
            f"The label that begins {longest[:20]!r} is too long. Use at most {_LONGEST_LABEL} "
            "characters."
        )
    return game


def _check_size(shape: tuple[int, ...]) -> None:
    if max(shape) > MOST_ACTIONS:
        raise InputError(
            f"This page takes up to {MOST_ACTIONS} actions for each player, and the game is "
            f"{shape_name(shape, '×')}. {_TO_PLAY.format('txt')}"
        )


def payoff(cell: tuple[int, int, int], text: object) -> Fraction:
    try:
        value = to_fraction(text)
    except InputError as error:
        raise BadPayoff(cell, error) from None
    if max(abs(value.numerator), value.denominator) > 10**_MOST_DIGITS:
        raise BadPayoff(cell, f"This page takes up to {_MOST_DIGITS} digits. Round the payoff.")
    return value


def index(request: dict[str, Any], key: str, count: int) -> int:
    if type(value := request.get(key)) is not int or not 0 <= value < count:
        raise InputError(f"{key} must be a whole number from 0 to {count - 1}.")
    return value
