"""The linear system of the tracing procedure, shared by its float and its exact solver.

With z = 1 - t the weight of the prior (p, q), and x and y the strategies times t:

    slack + A y + z A q - u = 0        sum(x) + z = 1
    slack + B'x + z B'p - v = 0        sum(y) + z = 1

An action has weight only if its slack is zero. This is Lemke's problem with the prior as its
covering vector. Ties are broken lexicographically: action k's equation gets an infinitesimal
right-hand side that dwarfs those before it. Its effect on the basic variables is slack k's column,
so the ratio test reads these columns from last to first. The path ends as soon as z can be zero.
"""

import dataclasses
from types import ModuleType
from typing import TypeVar

import jax

from nngames.games.arrays import Array, Profile
from nngames.games.regret import action_payoffs

Index = TypeVar("Index", int, jax.Array)


@dataclasses.dataclass(frozen=True)
class Variables:
    """The tableau's columns: all slacks, all weights, z, u, v and the right-hand side."""

    rows: int
    cols: int

    @property
    def actions(self) -> int:
        return self.rows + self.cols

    @property
    def prior_weight(self) -> int:
        """z's column. The payoffs u and v after it are free, so they never leave the basis."""
        return 2 * self.actions

    def complement(self, variable: Index) -> Index:
        return (variable + self.actions) % (2 * self.actions)

    def first_pivots(
        self, best_row: Index, best_col: Index
    ) -> list[tuple[int | Index, int | Index]]:
        """The (equation, variable) pivots from the slack basis to t = 0, given the best replies."""
        z = self.prior_weight
        return [
            (self.actions, z),
            (best_row, z + 1),
            (self.actions + 1, self.actions + best_row),
            (self.rows + best_col, z + 2),
        ]


def initial_tableau(game: Array, prior: Profile, xp: ModuleType) -> Array:
    """One equation for each action and then the two sums, with entries of the game's type."""
    _, rows, cols = game.shape
    a, b = game[0], game[1].T
    against = [action_payoffs(a, prior.col)[:, None], action_payoffs(b, prior.row)[:, None]]

    def fill(value: int, height: int, width: int = 1) -> Array:
        return xp.full((height, width), value, game.dtype)

    right = xp.block(
        [
            [fill(0, rows, rows), a, against[0], fill(-1, rows), fill(0, rows, 2)],
            [b, fill(0, cols, cols), against[1], fill(0, cols), fill(-1, cols), fill(0, cols)],
            [fill(1, 1, rows), fill(0, 1, cols), fill(1, 1), fill(0, 1, 2), fill(1, 1)],
            [fill(0, 1, rows), fill(1, 1, cols), fill(1, 1), fill(0, 1, 2), fill(1, 1)],
        ]
    )
    return xp.hstack([xp.eye(rows + cols + 2, rows + cols, dtype=game.dtype), right])
