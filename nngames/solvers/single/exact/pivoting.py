"""Exact pivoting on arrays of Python integers, with no fractions until the end."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

Exact = tuple[tuple[Fraction, ...], ...]  # A strategy for each player.


def to_integers(values: np.ndarray) -> np.ndarray:
    """The least positive multiple of an array of fractions that is whole."""
    return over_one_denominator(values)[0]


def over_one_denominator(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Numerators and their least common denominator. They are far quicker to add and compare."""
    scale = math.lcm(*(value.denominator for value in values.flat))
    whole = [value.numerator * (scale // value.denominator) for value in values.flat]
    return np.array(whole, object).reshape(values.shape), scale


class Tableau(NamedTuple):
    """Linear equations, whose true coefficients are `entries / denominator`."""

    entries: np.ndarray  # [equations, variables + 1]; the right-hand side comes last.
    basis: tuple[int, ...]  # The variable that each equation solves for.
    denominator: int = 1

    def pivot(self, equation: int, variable: int) -> "Tableau":
        """Solves `equation` for `variable`. The division is exact, by Sylvester's identity."""
        solved = self.entries[equation] * (1 if self.entries[equation, variable] > 0 else -1)
        crossed = self.entries * solved[variable] - self.entries[:, variable, None] * solved
        entries = crossed // self.denominator
        entries[equation] = solved
        basis = (*self.basis[:equation], variable, *self.basis[equation + 1 :])
        return Tableau(entries, basis, solved[variable])

    def least_ratios(self, variable: int, among: Iterable[int], by: Sequence[int]) -> list[int]:
        """The equations that first block `variable`, comparing the columns `by` in turn."""
        column = self.entries[:, variable]
        candidates = [equation for equation in among if column[equation] > 0]
        for index in by:
            if len(candidates) < 2:
                break
            key, best = self.entries[:, index], candidates[:1]
            for equation in candidates[1:]:
                gap = key[equation] * column[best[0]] - key[best[0]] * column[equation]
                if gap <= 0:
                    best = [equation] if gap < 0 else [*best, equation]
            candidates = best
        return candidates

    def strategy(self, variables: range) -> tuple[Fraction, ...]:
        """The values of `variables`, scaled to sum to 1."""
        values = dict(zip(self.basis, self.entries[:, -1], strict=True))
        weights = [values.get(variable, 0) for variable in variables]
        total = sum(weights)
        return tuple(Fraction(weight, total) for weight in weights)
