"""Gambit's .nfg format, with a body of payoffs or of outcomes."""

import dataclasses
import math
from fractions import Fraction

import numpy as np

from nngames.formats.gambit import syntax
from nngames.formats.gambit.syntax import Tokens, mended, quoted
from nngames.games.shapes import shape_name
from nngames.games.single.game import Game, check_shape
from nngames.games.single.numbers import to_fraction
from nngames.messages.errors import InputError


def parse_nfg(text: str) -> Game:
    return syntax.parse(_parse, text)


def _parse(tokens: Tokens) -> Game:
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
        title, players, *actions = syntax.originals(comment)
        original = Game.from_payoffs(game.payoffs, actions, players, title)
    except (ValueError, TypeError, RecursionError, InputError):
        return game
    return original if _texts(_for_gambit(original)) == _texts(game) else game


def _texts(game: Game) -> list[object]:
    return [game.title, game.players, *game.actions]


def _for_gambit(game: Game) -> Game:
    return dataclasses.replace(
        game,
        title=game.title and mended(game.title),
        players=tuple(map(mended, game.players)),
        actions=tuple(tuple(map(mended, labels)) for labels in game.actions),
    )


def _outcomes(tokens: Tokens, n: int) -> list[list[Fraction]]:
    outcomes = [[Fraction(0)] * n]
    tokens.expect("{")
    while tokens.peek() == "{":
        tokens.expect("{")
        tokens.optional_string()
        outcomes.append([to_fraction(t) for t in iter(lambda: tokens.take("}"), "}")])
        if len(outcomes[-1]) != n:
            raise InputError(f"An outcome has {len(outcomes[-1])} payoffs. Give each player one.")
    tokens.expect("}")
    return outcomes


def _outcome(tokens: Tokens, outcomes: list[list[Fraction]]) -> list[Fraction]:
    number = tokens.count("an outcome number")
    if number >= len(outcomes):
        raise InputError(f"There is no outcome {number}. Use 0 to {len(outcomes) - 1}.")
    return outcomes[number]


def to_nfg(game: Game) -> str:
    """Labels that Gambit would refuse are mended, and the comment keeps them for `parse_nfg`."""
    texts, game = _texts(game), _for_gambit(game)
    comment = "" if texts == _texts(game) else syntax.originals_comment(texts)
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
