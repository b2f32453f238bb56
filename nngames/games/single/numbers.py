"""Payoffs as people type them, read exactly."""

import math
import numbers
import re
import unicodedata
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from nngames.messages.errors import InputError

_DECIMAL = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"([+-]?{_DECIMAL})(?:/([+-]?{_DECIMAL}))?", re.ASCII)
_SHORT = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30}|/[1-9][0-9]{0,30})?")  # Within every limit.
_VULGAR = re.compile("(?<![0-9])[\u00bc-\u00be\u2150-\u215e]")
_SIGNS = str.maketrans(
    {**dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-"), "\u2044": "/"}
)
ABOUT = "≈"
_MOST_DIGITS = 1000  # Of a numerator or a denominator.
_TOO_LONG = 10**_MOST_DIGITS
_MOST_CHARACTERS = 2 * _MOST_DIGITS + 2
_TOO_LONG_TO_SHOW = 10**40
_LARGEST_EXPONENT = 300


def plain(text: str) -> str:
    """`text` with typographic minus signs and one-character fractions written in ASCII."""
    spelled_out = _VULGAR.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    return spelled_out.translate(_SIGNS)


def is_number(text: str) -> bool:
    return len(text) > _MOST_CHARACTERS or _NUMBER.fullmatch(plain(text.strip())) is not None


def to_fraction(value: object) -> Fraction:
    """The exact value of `3`, `-1/3`, `.5` or `1e-3`. A float counts as it prints."""
    if type(value) is Fraction and max(abs(value.numerator), value.denominator) < 2**600:
        return value
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        raise InputError(f"{_shown(value)} is not a payoff. Write a number such as 3, 0.5 or 1/3.")
    text = in_full(value) if isinstance(value, int | Fraction) else str(value)
    if _SHORT.fullmatch(text):
        return Fraction(text)
    if len(text := plain(text.strip())) > _MOST_CHARACTERS:
        raise _too_long(text)
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise InputError(
            f"{_shown(value)} is not a finite number. Write one such as 3, 0.5 or 1/3."
        )
    # The exponent is checked as text first: 1e999999999 would take minutes to expand.
    if all(abs(int(e)) <= 2 * _LARGEST_EXPONENT for e in re.findall(r"[eE]([+-]?\d+)", text)):
        denominator = Fraction(match[2] or 1)
        if denominator == 0:
            raise InputError(f"{_shown(text)} divides by zero. Correct the denominator.")
        number, limit = Fraction(match[1]) / denominator, 10**_LARGEST_EXPONENT
        if number == 0 or Fraction(1, limit) <= abs(number) <= limit:
            if is_too_long(number):
                raise _too_long(text)
            return number
    raise InputError(
        f"{_shown(text)} is too large or too small. "
        f"Rescale the payoffs to exponents within ±{_LARGEST_EXPONENT}."
    )


def _too_long(text: str) -> InputError:
    return InputError(f"{_shown(text)} is too long. Use at most {_MOST_DIGITS:,} digits.")


def is_too_long(value: Fraction) -> bool:
    """Whether a number has more digits than a payoff may. One that we computed can."""
    return max(abs(value.numerator), value.denominator) >= _TOO_LONG


def shortened(value: Fraction) -> Fraction:
    """`value` or, if it is too long, its first 30 digits."""
    if not is_too_long(value):
        return value
    decimal = _decimal(value, 30)
    return Fraction(decimal if decimal.adjusted() >= -_LARGEST_EXPONENT else 0)


def shown(value: Fraction) -> str:
    """A fraction for people to read: as it is, or rounded and marked if it is long."""
    if max(abs(value.numerator), value.denominator) < _TOO_LONG_TO_SHOW:
        return str(value)
    decimal = _decimal(value, 10)
    return f"{'' if decimal == value else ABOUT}{decimal.normalize():g}"


def in_full(value: Fraction | int) -> str:
    """Like `str`, which refuses numbers of over 4,300 digits."""
    try:
        return str(value)
    except ValueError:
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def _decimal(value: Fraction, digits: int) -> Decimal:
    """Long parts are cut to their leading bits first, since converting them takes long."""
    parts = value.numerator, value.denominator
    cut = max(min(part.bit_length() for part in parts) - 256, 0)
    return Context(digits).divide(*(Decimal(part >> cut) for part in parts))


def with_exact_decimals(games: np.ndarray) -> np.ndarray:
    """`games [count, ...]`, in float64 if some are float32 roundings of decimals such as 0.1.

    Those get the decimals' values, so that 0.1 + 0.2 ties with 0.3. Up to six digits count.
    """
    if games.dtype != np.float32:
        return games
    flat = games.reshape(len(games), math.prod(games.shape[1:]))
    with np.errstate(all="ignore"):
        short = np.flatnonzero(_may_be_short(flat[:, 0]))  # Spares random games the full test.
        short = short[_may_be_short(flat[short, -1])]
        values = flat[short].astype(np.float64)
        scale = 10 ** (5 - np.floor(np.log10(abs(values) + (values == 0))))
        decimals = np.rint(values * scale) / scale
        typed = (decimals.astype(np.float32) == values).all(1) & (decimals != values).any(1)
    if not typed.any():
        return games
    exact = flat.astype(np.float64)
    exact[short[typed]] = decimals[typed]
    return exact.reshape(games.shape)


def _may_be_short(values: np.ndarray) -> np.ndarray:
    """Whether values have at most five decimals, or are too small to tell."""
    scaled = np.abs(values * np.float32(1e5))
    return (np.abs(scaled - np.rint(scaled)) <= 2e-7 * scaled) | (scaled < 100)


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."
