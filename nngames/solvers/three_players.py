"""All equilibria of 2×2×2 games, in closed form.

A profile is a point of the unit cube: each player's probability of its second action. A player's
gain from that action is bilinear in the others' probabilities. Without ties, an equilibrium is one
of 8 corners, the one point of each of 6 faces where two players are indifferent, or one of the 2
roots of a quadratic, where all three are. Games lie on the last axis.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, GameBatch, view
from nngames.games.forbidden import has_fine_losses
from nngames.games.transforms import rescale_if_huge
from nngames.solvers.listing import ManyEquilibria

_SLOTS = 9  # McKelvey and McLennan's bound.
_TIE = 1e-11  # On gains scaled to [−1, 1].
_LARGEST_REGRET = 1e-9

Point = Sequence[Any]


class _Candidate(NamedTuple):
    point: Point
    mixed: tuple[int, ...]  # The players who must be indifferent.
    singular: Any = False  # The equations have many solutions here, not one.


def equilibria_2x2x2_kernel(payoffs: jax.Array) -> tuple[ManyEquilibria, Array]:
    """For games `[count, 3, 2, 2, 2]`, and whether some of their losses are fine."""
    games = GameBatch(rescale_if_huge(payoffs, 3), 3)
    gains = jnp.stack([jnp.moveaxis(table[:, 1] - table[:, 0], 0, -1) for table in view(games)])
    scale = abs(gains).max((1, 2), keepdims=True)
    gains = jax.lax.optimization_barrier(gains / jnp.where(scale > 0, scale, 1))

    candidates = [_Candidate(corner, ()) for corner in itertools.product((0.0, 1.0), repeat=3)]
    candidates += [*_on_faces(gains), *_inside(gains)]
    zero = jnp.zeros_like(gains[0, 0, 0])
    points = jnp.stack([jnp.stack([x + zero for x in c.point]) for c in candidates])
    points = jax.lax.optimization_barrier(points)
    checks = [_check(gains, c._replace(point=x)) for c, x in zip(candidates, points, strict=True)]
    valid, tied = (jnp.stack(flags) for flags in zip(*checks, strict=True))
    points = jnp.where(valid[:, None], jnp.clip(points, 0, 1), 0)
    valid = jax.lax.cond(tied.any(), _drop_repeats, lambda valid, _: valid, valid, points)

    place = jnp.stack(list(itertools.accumulate(valid.astype(jnp.int32))))
    count, slots = place[-1], jnp.arange(1, _SLOTS + 1, dtype=jnp.int32)[:, None]
    place = jax.lax.optimization_barrier(jnp.where(valid, place, 0))
    listed = sum(jnp.where(at == slots, x[:, None], 0) for at, x in zip(place, points, strict=True))
    used, listed = (slots <= count).T, jax.lax.optimization_barrier(listed)
    strategies = tuple(jnp.stack([used - x.T, x.T], -1) for x in listed)
    degenerate = tied.any(0) | (count % 2 == 0) | (count > _SLOTS)
    return ManyEquilibria(strategies, used, degenerate), has_fine_losses(gains, (1, 2))


def _gain(gains: jax.Array, player: int, point: Point) -> jax.Array:
    """`gains [player, the next player's action, the last player's action, games]` at a point."""
    x, y = point[(player + 1) % 3], point[(player + 2) % 3]
    (a, b), (c, d) = gains[player]
    return (1 - x) * ((1 - y) * a + y * b) + x * ((1 - y) * c + y * d)


def _line(gains: jax.Array, player: int, point: Point, along: int) -> tuple[jax.Array, jax.Array]:
    """A player's gain as `level + slope × x`, where x is the probability of the player `along`."""
    at = [_gain(gains, player, [x if i == along else point[i] for i in range(3)]) for x in (0, 1)]
    return at[0], at[1] - at[0]


def _on_faces(gains: jax.Array) -> Iterator[_Candidate]:
    for pure, action in itertools.product(range(3), (0.0, 1.0)):
        i, j = (pure + 1) % 3, (pure + 2) % 3
        lines = _line(gains, j, [action] * 3, i), _line(gains, i, [action] * 3, j)
        roots = {pure: action, i: -lines[0][0] / lines[0][1], j: -lines[1][0] / lines[1][1]}
        singular = (_vanish(*lines[0]) | _vanish(*lines[1])) & _has_root(*lines[0])
        yield _Candidate([roots[k] for k in range(3)], (i, j), singular & _has_root(*lines[1]))


def _inside(gains: jax.Array) -> Iterator[_Candidate]:
    """With the point (x, y, z), the first two players' indifference gives y and x in terms of z."""

    def lines(z: Any) -> tuple[tuple[jax.Array, jax.Array], ...]:
        return _line(gains, 1, (0, 0, z), 0), _line(gains, 0, (0, 0, z), 1)

    def third(z: float) -> Any:
        """The third player's gain at that x and y, times their denominators."""
        weights = [(level + slope, -level) for level, slope in lines(z)]
        return sum(gains[2, a, b] * weights[0][a] * weights[1][b] for a in (0, 1) for b in (0, 1))

    c, up, down = third(0), third(1), third(-1)
    a, b = (up + down) / 2 - c, (up - down) / 2
    discriminant = b**2 - 4 * a * c
    double = abs(discriminant) <= _TIE * b**2
    q = -(b + jnp.copysign(jnp.sqrt(jnp.where(double, 0, discriminant)), b)) / 2
    all_can_mix = ((gains.min((1, 2)) < -_TIE) & (gains.max((1, 2)) > _TIE)).all(0)
    for z in jax.lax.optimization_barrier((c / q, q / a)):
        # The steeper line gives its root first. The other root then has two lines to choose from.
        for_x, for_y = lines(z)
        x, y = -for_x[0] / for_x[1], -for_y[0] / for_y[1]
        x_first = abs(for_x[1]) >= abs(for_y[1])
        second_line = _either(x_first, for_y, for_x)
        thirds = _either(x_first, _line(gains, 2, (x, 0, z), 1), _line(gains, 2, (0, y, z), 0))
        level, slope = _either(abs(second_line[1]) >= abs(thirds[1]), second_line, thirds)
        point = jnp.where(x_first, x, -level / slope), jnp.where(x_first, -level / slope, y), z
        flat = _vanish(*for_x, *for_y) | _vanish(*second_line, *thirds) | double
        singular = all_can_mix & (_vanish(a, b, c) | (flat & (z > 0) & (z < 1)))
        yield _Candidate(point, (0, 1, 2), singular)


def _check(gains: jax.Array, candidate: _Candidate) -> tuple[jax.Array, jax.Array]:
    """Whether a candidate is an equilibrium, by its regret, and whether there are ties at it."""
    valid, tied = [], []
    for player, x in enumerate(candidate.point):
        gain = _gain(gains, player, candidate.point)
        if player in candidate.mixed:
            valid.append((abs(gain) <= _LARGEST_REGRET) & (abs(x - 0.5) <= 0.5 + _TIE))
            tied.append(abs(x - 0.5) >= 0.5 - _TIE)
        else:
            valid.append((2 * x - 1) * gain >= -_TIE)
            tied.append(abs(gain) <= _TIE)
    holds = functools.reduce(jnp.logical_and, valid)
    return holds, (holds & functools.reduce(jnp.logical_or, tied)) | candidate.singular


def _drop_repeats(valid: jax.Array, points: jax.Array) -> jax.Array:
    same = abs(points[:, None] - points).max(2) < 1e-8
    earlier = jnp.tri(len(points), k=-1, dtype=bool)[..., None]
    return valid & ~(same & earlier & valid).any(1)


def _either(mask: jax.Array, first: Point, second: Point) -> list[jax.Array]:
    return [jnp.where(mask, a, b) for a, b in zip(first, second, strict=True)]


def _vanish(*values: jax.Array) -> jax.Array:
    return functools.reduce(jnp.maximum, map(abs, values)) <= _TIE


def _has_root(level: jax.Array, slope: jax.Array) -> jax.Array:
    return (level * (level + slope) < 0) | _vanish(level, slope)
