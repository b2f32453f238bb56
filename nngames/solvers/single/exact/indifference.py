"""The equations that leave each player indifferent between the actions that it uses.

An action's advantage over a player's first one is a sum of gains less a sum of losses. Newton's
method works on the logarithm of their ratio, in the logarithms of the probabilities. Neither a huge
payoff nor a tiny probability then hides the others.
"""

import decimal
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nngames.games.shapes import rotated
from nngames.games.single.game import Game
from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.profiles import against, own_first

_CONTEXT = decimal.Context(prec=70)
_CONVERGED = 1e-50
_TOLERANCE = decimal.Decimal("1e-40")  # On gains less losses, as a share of gains plus losses.
_MOST_STEPS = 40
_LONGEST_STEP = 3.0  # In a logarithm.
_LEAST_LOG = -600

Weights = list[np.ndarray]  # For each player, over its support.


class Indifference:
    """For given supports. In a `symmetric` profile, all players share the first one's strategy."""

    def __init__(self, game: Game, supports: Sequence[np.ndarray], symmetric: bool) -> None:
        self._game, self._supports = game, tuple(supports)
        self._owners = [0 if symmetric else player for player in range(len(supports))]
        self._sizes = [len(supports[player]) for player in sorted(set(self._owners))]
        self._sides = [self._gains_and_losses(player) for player in range(len(self._sizes))]
        self._equations = []
        for sides, support in zip(self._sides, supports, strict=False):
            used = sides[:, support]
            self._equations.append(used[:, used.reshape(2, len(support), -1).any((0, 2))])
        self._floats = [equations.astype(np.float64) for equations in self._equations]

    def solve(self, starts: np.ndarray) -> np.ndarray:
        """The roots in floats that Newton's method finds from `starts [count, unknowns]`."""
        if not all(
            equations.any(tuple(range(2, equations.ndim))).all() for equations in self._floats
        ):
            return starts[:0]  # One action in use is never worse than another, and at times better.
        logs = np.log(starts)
        for _ in range(_MOST_STEPS):
            weights = self._normalised(np.exp(logs))
            residual, jacobian = self._linearised(weights)
            if (solved := abs(residual).max(-1, initial=0) < 1e-11).all():
                break
            step = -(np.linalg.pinv(jacobian, 1e-13) @ residual[..., None])[..., 0]
            step /= np.maximum(abs(step).max(-1, keepdims=True) / _LONGEST_STEP, 1)
            logs = np.maximum(np.log(weights) + step, _LEAST_LOG)
        return weights[solved]

    def is_isolated(self, root: np.ndarray) -> bool:
        """Whether the equations leave no direction free at a root, but the scale of the weights."""
        jacobian = self._linearised(root[None])[1][0]
        rank = (np.linalg.svd(jacobian, compute_uv=False) > 1e-9).sum()
        return bool(rank == len(root) - len(self._sizes))

    def equilibrium_at(self, root: np.ndarray) -> Exact | None:
        """The root to 50 digits, if no action outside the supports does better there."""
        with decimal.localcontext(_CONTEXT):
            weights = np.array(list(map(decimal.Decimal, root)))
            inverse = np.linalg.pinv(self._linearised(root[None])[1][0], 1e-13)
            for _ in range(_MOST_STEPS):
                weights = self._normalised(weights)
                gains, losses = self._totals(self._equations, weights)
                residual = (2 * (gains - losses) / (gains + losses)).astype(np.float64)
                if not _CONVERGED < abs(residual).max(initial=0) < 1e-6:
                    break
                weights = weights * [(-decimal.Decimal(x)).exp() for x in inverse @ residual]
            weights = self._normalised(weights)
            solved = (abs(gains - losses) <= _TOLERANCE * (gains + losses)).all()
            gains, losses = self._totals(self._sides, weights)
            if not (solved and (gains - losses <= _TOLERANCE * (gains + losses)).all()):
                return None
        profile = [np.full(n, Fraction(0)) for n in self._game.shape]
        for strategy, support, probabilities in zip(
            profile, self._supports, self._split(weights), strict=True
        ):
            strategy[support] = list(map(Fraction, probabilities))
        return tuple(map(tuple, profile))

    def _gains_and_losses(self, player: int) -> np.ndarray:
        """`[2, actions, the others' supports]`, with each action's largest entry at 1."""
        support, *others = rotated(self._supports, player)
        payoffs = own_first(self._game, player)
        payoffs = payoffs[np.ix_(np.arange(len(payoffs)), *others)]
        with decimal.localcontext(_CONTEXT):
            gaps = _to_decimals(payoffs - payoffs[support[0]])
            largest = abs(gaps).max(tuple(range(1, gaps.ndim)), keepdims=True)
            gaps = gaps / np.where(largest > 0, largest, 1)
            return np.maximum(np.stack([gaps, -gaps]), np.array(decimal.Decimal(0)))

    def _totals(self, sides: list[np.ndarray], weights: np.ndarray) -> np.ndarray:
        """The expected gains and losses of all players' actions, `[2, actions]`."""
        profile = tuple(map(list, self._split(weights)))
        return np.hstack(
            [against(player_sides, rotated(profile, i)[1:]) for i, player_sides in enumerate(sides)]
        )

    def _linearised(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """At `weights [count, unknowns]`: log(gains / losses), and its slopes in log weights."""
        profile, n = tuple(self._split(weights)), len(self._owners)
        residuals, rows = [], []
        for player, sides in enumerate(self._floats):
            terms = sides[None]  # [count, 2, equations, the others' supports]
            for axis, strategy in enumerate(rotated(profile, player)[1:], 3):
                other_axes = tuple(k for k in range(1, n + 2) if k != axis)
                terms = terms * np.expand_dims(strategy, other_axes)
            totals = np.maximum(terms.sum(tuple(range(3, n + 2))), 1e-300)
            blocks = [np.zeros((len(weights), sides.shape[1], size)) for size in self._sizes]
            for axis, owner in enumerate(rotated(tuple(self._owners), player)[1:], 3):
                shares = terms.sum(tuple(k for k in range(3, n + 2) if k != axis))
                shares /= totals[..., None]
                blocks[owner] += shares[:, 0] - shares[:, 1]
            residuals.append(np.log(totals[:, 0]) - np.log(totals[:, 1]))
            rows.append(np.concatenate(blocks, -1))
        return np.concatenate(residuals, 1), np.concatenate(rows, 1)

    def _normalised(self, weights: np.ndarray) -> np.ndarray:
        profile = self._split(weights)[: len(self._sizes)]
        return np.concatenate(
            [strategy / strategy.sum(-1, keepdims=True) for strategy in profile], -1
        )

    def _split(self, weights: np.ndarray) -> Weights:
        parts = np.split(weights, np.cumsum(self._sizes)[:-1], -1)
        return [parts[owner] for owner in self._owners]


_to_decimals = np.frompyfunc(lambda x: decimal.Decimal(x.numerator) / x.denominator, 1, 1)
