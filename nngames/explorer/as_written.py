"""Shows numbers as a person wrote them: 4.99 where the game holds 499/100."""

import collections
import contextlib
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

import numpy as np

from nngames.formats.contents import read_text
from nngames.formats.writing import decimal_if_exact
from nngames.games.single.game import Game
from nngames.games.single.numbers import plain, shown, to_fraction
from nngames.messages.errors import InputError

_DECIMAL = r"(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"(?<![\w.]){_DECIMAL}(?:/{_DECIMAL})?", re.ASCII)
_TEX_FRACTION = re.compile(r"\\[a-z]*frac\s*(\{\d+\}|\d)\s*(\{\d+\}|\d)")


def pasted_payoffs(game: Game, text: str) -> list:
    """The payoffs `[player][row][col]` as they stand in the text that the game was read from.

    The reader keeps only values. So each unusual spelling of a payoff becomes a number of its own,
    and a second reading shows which cells those land in. A title's or a label's lands in none.
    """
    sizes, marks = set(abs(game.payoffs).flat), dict[str, str]()

    def mark(number: re.Match[str]) -> str:
        with contextlib.suppress(InputError):
            if (size := to_fraction(number[0])) in sizes and number[0] != decimal_if_exact(size):
                return marks.setdefault(number[0], f"{len(marks)}.0123456789")
        return number[0]

    text = _TEX_FRACTION.sub(lambda m: "/".join(g.strip("{}") for g in m.groups()), text)
    marked, landed = _NUMBER.sub(mark, plain(text)), game.payoffs
    with contextlib.suppress(InputError):  # Labels such as 0.5, 1.0 and 1.5 no longer count up.
        if isinstance(again := read_text(marked)[0], Game) and again.shape == game.shape:
            landed = again.payoffs
    spellings = {(Fraction(mark), to_fraction(old)): old for old, mark in marks.items()}

    def write(value: Fraction, found: Fraction) -> str:
        return _signed(spellings.get((abs(found), abs(value)), decimal_if_exact(abs(value))), value)

    return np.vectorize(write, otypes=[object])(game.payoffs, landed).tolist()


def like(typed: Sequence[str]) -> Callable[[Fraction], str]:
    """Writes a computed payoff as one of the `typed` ones, or else in their style."""
    spellings = _by_size(plain(text).strip().lstrip("+-") for text in typed if "/-" not in text)
    is_decimal = any("." in text for text in typed)

    def write(value: Fraction) -> str:
        if same := spellings[abs(value)]:
            return _signed(same[0], value)
        is_finite = 10**15 % value.denominator == 0
        return decimal_if_exact(value) if is_decimal and is_finite else shown(value)

    return write


def _by_size(texts: Iterable[str]) -> dict[Fraction, list[str]]:
    found = collections.defaultdict(list)
    for text in texts:
        with contextlib.suppress(InputError):
            found[to_fraction(text)].append(text)
    return found


def _signed(text: str, value: Fraction) -> str:
    return f"-{text}" if value < 0 else text
