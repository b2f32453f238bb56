"""All extreme equilibria of one game, degenerate or not, in exact arithmetic.

They are the pairs of vertices of the players' best-response polytopes in which every action is
unused or a best response. A set of actions is an integer, with the row player's in the low bits.
"""

import math
from fractions import Fraction

import numpy as np

from nngames.messages.progress import Heartbeat
from nngames.solvers.bimatrix.supports import most_vertices
from nngames.solvers.single.exact.pivoting import Exact, Tableau, to_integers

LARGEST_SQUARE = 12


def can_enumerate(rows: int, cols: int) -> bool:
    """Whether the polytopes can have no more vertices than those of the largest square game."""
    most = most_vertices(max(rows, cols), rows + cols)
    return most <= most_vertices(LARGEST_SQUARE, 2 * LARGEST_SQUARE)


def extreme_equilibria(game: np.ndarray, beat: Heartbeat) -> list[Exact]:
    """Each extreme equilibrium once, as tuples of fractions, smaller supports first."""
    _, rows, cols = game.shape
    a, b = (matrix - math.floor(matrix.min()) + 1 for matrix in game)
    row_actions, col_actions = range(rows), range(rows, rows + cols)
    row_vertices = _vertices(b.T, row_actions, col_actions, beat)
    col_vertices = _vertices(a, col_actions, row_actions, beat)

    found: list[Exact] = [
        (row, col)
        for row_loose, row in row_vertices.items()
        for col_loose, col in col_vertices.items()
        if not row_loose & col_loose
    ]
    return sorted(found, key=lambda e: (sum(map(bool, e[0] + e[1])), [-p for p in e[0] + e[1]]))


def continua(profiles: list[Exact]) -> tuple[tuple[int, ...], ...]:
    """The largest sets of extreme equilibria all of whose mixtures are equilibria too.

    In such a set, each row strategy is in equilibrium with each column strategy.
    """
    cols = {col: 1 << i for i, col in enumerate(dict.fromkeys(col for _, col in profiles))}
    partners: dict[object, int] = {}
    for row, col in profiles:
        partners[row] = partners.get(row, 0) | cols[col]
    shared: set[int] = set()
    for used in set(partners.values()):
        shared |= {used, *(used & other for other in shared)}
    masks = [(partners[row], cols[col]) for row, col in profiles]
    sets = (
        tuple(i for i, (used, col) in enumerate(masks) if used & common == common and col & common)
        for common in shared
    )
    return tuple(sorted(members for members in sets if len(members) > 1))


def _vertices(
    matrix: np.ndarray, weights: range, slacks: range, beat: Heartbeat
) -> dict[int, tuple[Fraction, ...]]:
    """The strategy at each vertex but the origin, keyed by the set of its nonzero variables.

    The search walks the edges of the lexicographically perturbed polytope. That one is simple, and
    every vertex of the original is the limit of one of its own.
    """
    entries = np.zeros((len(slacks), len(weights) + len(slacks) + 1), object)
    entries[:, [*weights, -1]] = [to_integers(np.append(row, 1)) for row in matrix]
    entries[:, slacks] = np.eye(len(slacks), dtype=object)
    waiting = [Tableau(entries, tuple(slacks))]
    seen = {frozenset(slacks)}
    vertices: dict[int, tuple[Fraction, ...]] = {}
    while waiting:
        beat(f"Enumerating in exact fractions: {len(vertices):,} vertices of a polytope so far")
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
