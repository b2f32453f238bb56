"""Quadratic surds a + b√d, which add, multiply, divide and compare exactly."""

import dataclasses
import functools
import math
from fractions import Fraction
from typing import Any, TypeAlias


@functools.total_ordering
@dataclasses.dataclass(frozen=True)
class Surd:
    """An irrational number. Two surds in one expression must share their radicand."""

    rational: Fraction
    factor: Fraction  # Never zero: a rational result is a `Fraction`.
    radicand: int  # Positive, and no square.

    def __add__(self, other: Any) -> "Real":
        a, b = _parts(other)
        return self._like(self.rational + a, self.factor + b)

    def __mul__(self, other: Any) -> "Real":
        a, b = _parts(other)
        rational = self.rational * a + self.factor * b * self.radicand
        return self._like(rational, self.rational * b + self.factor * a)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Surd":
        return Surd(-self.rational, -self.factor, self.radicand)

    def __sub__(self, other: Any) -> "Real":
        return self + -other

    def __rsub__(self, other: Any) -> "Real":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Real":
        norm = self._norm()
        return self._like(self.rational / norm, -self.factor / norm) * other

    def __truediv__(self, other: Any) -> "Real":
        return self * (Fraction(1) / other)

    def __lt__(self, other: Any) -> bool:
        gap = self - other
        if isinstance(gap, Surd):  # The larger of its two terms decides.
            return (gap.rational if gap._norm() > 0 else gap.factor) < 0
        return gap < 0

    def approximate(self, digits: int) -> Fraction:
        """A fraction with so many correct significant digits, however the terms cancel."""
        root = Fraction(math.isqrt(self.radicand * 100**digits), 10**digits)
        if self.rational * self.factor >= 0:
            return self.rational + self.factor * root
        return self._norm() / (self.rational - self.factor * root)

    def _norm(self) -> Fraction:
        return self.rational**2 - self.factor**2 * self.radicand

    def _like(self, rational: Fraction, factor: Fraction) -> "Real":
        return Surd(rational, factor, self.radicand) if factor else rational


Real: TypeAlias = Fraction | Surd


def quadratic_roots(a: Fraction, b: Fraction, c: Fraction) -> list[Real]:
    """The distinct real roots of ax² + bx + c, which must not vanish everywhere."""
    if not a:
        return [-c / b] if b else []
    middle, square = -b / (2 * a), (b * b - 4 * a * c) / (4 * a * a)
    if square <= 0:
        return [middle] if square == 0 else []
    radicand, scale = square.numerator * square.denominator, Fraction(1, square.denominator)
    root = math.isqrt(radicand)
    offset = root * scale if root**2 == radicand else Surd(Fraction(0), scale, radicand)
    return [middle - offset, middle + offset]


def _parts(value: Any) -> tuple[Fraction, Fraction]:
    return (value.rational, value.factor) if isinstance(value, Surd) else (value, Fraction(0))
