"""Solves one game of either kind."""

from __future__ import annotations

from typing import overload

from nngames.games.single.interop import GameLike, as_game
from nngames.games.trees.tree import GameTree
from nngames.solvers.single.matrix import solve_matrix
from nngames.solvers.single.solution import Solution, TreeSolution
from nngames.solvers.single.tree import solve_tree


@overload
def solve(game: GameTree) -> TreeSolution: ...
@overload
def solve(game: GameLike) -> Solution: ...
def solve(game: GameLike | GameTree) -> Solution:
    """One game's equilibria, in exact fractions where its size allows. Long work shows progress.

    Two-player games up to 12×12 get every extreme equilibrium, by enumerating the vertices of the
    best-reply polytopes, and 2×2×2 games every equilibrium. Larger games get some. A tree gets its
    pure subgame-perfect equilibria, its logit limit, and the equilibria of its reduced normal form.
    A constant-sum tree of two players also gets its value and minimax strategies.

    Args:
        game: A `Game`, a pair of matrices, a `GameBatch` of one game, another library's game, or a
            `GameTree`.

    Returns:
        The `Solution`. Each equilibrium was checked against the exact payoffs.

    Raises:
        InputError: If `game` is not one game, is past the limits, or yields no equilibrium.

    Example:
        >>> solution = nngames.solve(([[2, 0], [0, 1]], [[1, 0], [0, 4]]))
        >>> [str(equilibrium.row[0]) for equilibrium in solution.equilibria]
        ['1', '0', '4/5']
    """
    return solve_tree(game) if isinstance(game, GameTree) else solve_matrix(as_game(game))
