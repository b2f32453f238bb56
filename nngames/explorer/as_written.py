"""Shows numbers as a person wrote them: 4.99 where the game holds 499/100."""

import collections
import contextlib
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

import numpy as np

from nngames.formats.writing import decimal_if_exact
from nngames.games.single.game import Game
from nngames.games.single.numbers import plain, shown, to_fraction
from nngames.messages.errors import InputError

_DECIMAL = r"(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"(?<![\w.]){_DECIMAL}(?:/{_DECIMAL})?", re.ASCII)
_TEX_FRACTION = re.compile(r"\\[a-z]*frac\s*(\{\d+\}|\d)\s*(\{\d+\}|\d)")


def pasted_payoffs(game: Game, text: str) -> list:
    """The payoffs `[player][row][col]` as they stand in the text that the game was read from."""
    text = _TEX_FRACTION.sub(lambda m: " " + "/".join(g.strip("{}") for g in m.groups()), text)
    spellings = _by_size(_NUMBER.findall(plain(text)))
    in_order = np.moveaxis(game.payoffs, 0, -1)
    if not (game.payoffs.sum(0) != 0).any() and not _accounts_for(spellings, in_order.flat):
        in_order = in_order[..., :1]  # One matrix was given, and read as zero-sum.
    # Labels stand before payoffs, so of equal numbers the last ones are the payoffs.
    written = [_spelled(value, spellings[abs(value)]) for value in in_order.ravel()[::-1]]
    tables = np.moveaxis(np.reshape(np.array(written[::-1], object), in_order.shape), -1, 0)
    if len(tables) == 1:
        negated = np.vectorize(lambda old, value: _signed(old.lstrip("-"), value), otypes=[object])
        return [tables[0].tolist(), negated(tables[0], game.payoffs[1]).tolist()]
    return tables.tolist()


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


def _accounts_for(spellings: dict[Fraction, list[str]], values: Iterable[Fraction]) -> bool:
    counts = collections.Counter(map(abs, values))
    return all(len(spellings[value]) >= count for value, count in counts.items())


def _spelled(value: Fraction, left: list[str]) -> str:
    """Takes the last spelling that is left. A number such as 4,99 has none."""
    return _signed(left.pop(), value) if left else decimal_if_exact(value)


def _signed(text: str, value: Fraction) -> str:
    return f"-{text}" if value < 0 else text
