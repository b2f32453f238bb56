"""Games from the page's requests, within limits that bound the work of an answer."""

from fractions import Fraction
from typing import Any

from nngames.errors import InputError
from nngames.games.shapes import shape_name
from nngames.games.single.game import Game
from nngames.games.single.numbers import to_fraction
from nngames.games.trees.tree import GameTree

MOST_ACTIONS = 8
_MOST_DIGITS = 15
_LONGEST_LABEL = 100
_TO_PLAY = "Use nngames play for it."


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
        [[_payoff((k, i, j), text) for j, text in enumerate(row)] for i, row in enumerate(table)]
        for k, table in enumerate(tables)
    )
    labels = [fields.get(key) or [] for key in ("row_actions", "col_actions", "player_names")]
    if not all(isinstance(texts, list) for texts in labels):
        raise InputError("Labels must be lists of texts.")
    return checked(
        Game.from_matrices(a, b, labels[0], labels[1], labels[2], fields.get("title", ""))
    )


def checked(game: Game | GameTree) -> Game:
    """A game that the page can show."""
    if isinstance(game, GameTree) or len(game.shape) != 2:
        raise InputError(
            f"This page is for matrix games of two players, unlike this one. {_TO_PLAY}"
        )
    _check_size(game.shape)
    for k, table in enumerate(game.payoffs):
        for i, row in enumerate(table):
            for j, value in enumerate(row):
                _payoff((k, i, j), value)
    texts = [game.title, *game.players, *game.actions[0], *game.actions[1]]
    if max(map(len, texts)) > _LONGEST_LABEL:
        raise InputError(f"A label is too long. Use at most {_LONGEST_LABEL} characters.")
    return game


def _check_size(shape: tuple[int, ...]) -> None:
    if max(shape) > MOST_ACTIONS:
        raise InputError(
            f"This page takes up to {MOST_ACTIONS} actions for each player, and the game is "
            f"{shape_name(shape, '×')}. {_TO_PLAY}"
        )


def _payoff(cell: tuple[int, int, int], text: object) -> Fraction:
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
