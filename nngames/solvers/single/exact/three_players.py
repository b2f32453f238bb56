"""The equilibria of one 2×2×2 game, in exact arithmetic.

A profile is a point of the unit cube: each player's probability of its second action. A player's
gain from that action is bilinear in the others' probabilities, and zero where the player mixes.
So an equilibrium is a corner, solves linear equations on an edge or a face, or is a root of a
quadratic inside the cube. With ties, equilibria can also fill a segment, a curve or more.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.surds import quadratic_roots

Point = tuple[Any, ...]  # Fractions or surds, and `None` for a probability that is still unknown.
_ZERO, _ONE = Fraction(0), Fraction(1)


def equilibria_2x2x2(payoffs: np.ndarray) -> tuple[list[Exact], bool]:
    """The equilibria, pure ones first, and whether they are all. Irrational ones hold surds.

    Of a segment of equilibria, the list has the two ends.
    """
    cube = _Equations(payoffs)
    supports = sorted(itertools.product((_ZERO, _ONE, None), repeat=3), key=lambda s: s.count(None))
    points = dict.fromkeys(point for support in supports for point in cube.solutions(support))
    return [tuple((1 - x, x) for x in point) for point in points], not cube.has_continuum


class _Equations:
    def __init__(self, payoffs: np.ndarray) -> None:
        self._gains = [np.diff(table, axis=i).squeeze(i) for i, table in enumerate(payoffs)]
        self.has_continuum = False

    def solutions(self, point: Point) -> Iterator[Point]:
        """The equilibria that agree with `point`, and in which its unknown players mix."""
        unknown = [player for player, x in enumerate(point) if x is None]
        if not unknown:
            yield from filter(self._is_equilibrium, [point])
        elif len(unknown) == 1:
            yield from self._on_line(point, *unknown)
        elif len(unknown) == 2:
            yield from self._on_plane(point, *unknown)
        else:
            yield from self._inside()

    def _on_line(self, point: Point, free: int) -> Iterator[Point]:
        """Each condition is linear in the free probability, so they hold on one interval."""
        lines = [self._line(player, point, free) for player in range(3)]
        roots = {-level / slope for level, slope in lines if slope}
        cuts = [_ZERO, *sorted(x for x in roots if 0 < x < 1), _ONE]
        yield from filter(self._is_equilibrium, (_with(point, free, x) for x in cuts[1:-1]))
        middles = (_with(point, free, (a + b) / 2) for a, b in itertools.pairwise(cuts))
        self.has_continuum |= any(map(self._is_equilibrium, middles))

    def _on_plane(self, point: Point, first: int, second: int) -> Iterator[Point]:
        """One player's indifference fixes the other's probability, unless it always holds."""
        for player, other in ((first, second), (second, first)):
            level, slope = self._line(player, point, other)
            if level or slope:
                if slope and 0 < -level / slope < 1:
                    yield from self.solutions(_with(point, other, -level / slope))
                return
        third = 3 - first - second
        gains, x = self._gains[third], point[third]
        could_gain, could_lose = (gains > 0).any(), (gains < 0).any()
        self.has_continuum |= not gains.any() or ((could_gain or x == 0) and (could_lose or x == 1))

    def _inside(self) -> Iterator[Point]:
        """With the point (x, y, z), the first two players' indifference gives y and x from z."""

        def third_gain(z: Fraction) -> Fraction:
            """The third player's gain at that x and y, times their denominators."""
            lines = self._line(1, (None, None, z), 0), self._line(0, (None, None, z), 1)
            x, y = (np.array([level + slope, -level]) for level, slope in lines)
            return x @ self._gains[2] @ y

        if any(gains.any() and not gains.min() < 0 < gains.max() for gains in self._gains):
            return  # Somebody never mixes against others who do.
        c, up, down = third_gain(_ZERO), third_gain(_ONE), third_gain(-_ONE)
        if not (c or up or down):
            self.has_continuum = True  # Perhaps not within the cube, which is left open.
            return
        for z in quadratic_roots((up + down) / 2 - c, (up - down) / 2, c):
            if 0 < z < 1:
                yield from self.solutions((None, None, z))

    def _gain(self, player: int, point: Point) -> Any:
        x, y = (point[other] for other in range(3) if other != player)
        (a, b), (c, d) = self._gains[player]
        return (1 - x) * ((1 - y) * a + y * b) + x * ((1 - y) * c + y * d)

    def _line(self, player: int, point: Point, along: int) -> tuple[Any, Any]:
        """A player's gain as `level + slope × x`, where x is the probability of `along`."""
        level, end = (self._gain(player, _with(point, along, x)) for x in (_ZERO, _ONE))
        return level, end - level

    def _is_equilibrium(self, point: Point) -> bool:
        gains = (self._gain(player, point) for player in range(3))
        return all(g == 0 or x == int(g > 0) for g, x in zip(gains, point, strict=True))


def _with(point: Point, player: int, x: Any) -> Point:
    return (*point[:player], x, *point[player + 1 :])
