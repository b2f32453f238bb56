"""All extreme equilibria of one game, degenerate or not, in exact arithmetic.

They are the pairs of vertices of the players' best-response polytopes in which every action is
unused or a best response. A set of actions is an integer, with the row player's in the low bits.
"""

from fractions import Fraction

import numpy as np

from nngames.games.arrays import Profile
from nngames.solvers.exact.pivoting import Tableau, to_integers
from nngames.solvers.supports import most_vertices

LARGEST_SQUARE = 12


def can_enumerate(rows: int, cols: int) -> bool:
    """Whether the polytopes can have no more vertices than those of the largest square game."""
    most = most_vertices(max(rows, cols), rows + cols)
    return most <= most_vertices(LARGEST_SQUARE, 2 * LARGEST_SQUARE)


def extreme_equilibria(game: np.ndarray) -> list[Profile]:
    """Each extreme equilibrium once, as tuples of fractions, smaller supports first."""
    _, rows, cols = game.shape
    a, b = (to_integers(matrix - matrix.min()) + 1 for matrix in game)
    row_actions, col_actions = range(rows), range(rows, rows + cols)
    row_vertices = _vertices([b.T, np.eye(cols, dtype=object)], row_actions, col_actions)
    col_vertices = _vertices([np.eye(rows, dtype=object), a], col_actions, row_actions)

    found = [
        Profile(row, col)
        for row_loose, row in row_vertices.items()
        for col_loose, col in col_vertices.items()
        if not row_loose & col_loose
    ]
    return sorted(
        found, key=lambda e: (np.count_nonzero(e.row + e.col), [-p for p in e.row + e.col])
    )


def _vertices(
    blocks: list[np.ndarray], weights: range, slacks: range
) -> dict[int, tuple[Fraction, ...]]:
    """The strategy at each vertex but the origin, keyed by the set of its nonzero variables.

    The search walks the edges of the lexicographically perturbed polytope. That one is simple, and
    every vertex of the original is the limit of one of its own.
    """
    entries = np.hstack([*blocks, np.ones((len(slacks), 1), object)])
    waiting = [Tableau(entries, tuple(slacks))]
    seen = {frozenset(slacks)}
    vertices = {}
    while waiting:
        tableau = waiting.pop()
        basis = frozenset(tableau.basis)
        values = zip(tableau.basis, tableau.entries[:, -1], strict=True)
        loose = sum(1 << variable for variable, value in values if value)
        if loose not in vertices and any(loose >> variable & 1 for variable in weights):
            vertices[loose] = tableau.strategy(weights)
        for entering in {*weights, *slacks} - basis:
            (equation,) = tableau.least_ratios(entering, range(len(slacks)), [-1, *slacks])
            neighbour = basis ^ {entering, tableau.basis[equation]}
            if neighbour not in seen:
                seen.add(neighbour)
                waiting.append(tableau.pivot(equation, entering))
    return vertices
