"""Solves one dynamic game, in exact fractions where it can."""

import dataclasses
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import Strategies
from nngames.games.game import Game
from nngames.games.groups import Groups
from nngames.games.trees import values
from nngames.games.trees.tree import GameTree
from nngames.progress import Heartbeat
from nngames.solvers.exact.enumeration import can_enumerate
from nngames.solvers.exact.pivoting import Exact
from nngames.solvers.exact.profiles import is_best_reply, pure_profile
from nngames.solvers.solution import Solution
from nngames.solvers.trees.limit import logit_limit
from nngames.solvers.trees.solution import TreeEquilibrium, TreeSolution
from nngames.solvers.trees.subgames import pure_subgame_perfect
from nngames.solvers.trees.threats import empty_threats


def solve_tree(tree: GameTree, solve_matrix: Callable[[Game], Solution]) -> TreeSolution:
    beat, left_out = Heartbeat(), []
    perfect = pure_subgame_perfect(tree, beat)
    pure = [_pure_profile(tree, moves) for moves, _ in perfect.listed]
    if not perfect.complete:
        left_out.append(
            "Some pure subgame-perfect equilibria may be missing: a subgame is too large."
        )

    logit = None
    try:
        with beat.during("Following the logit equilibria"):
            (profile, beliefs), exact = logit_limit(tree)
        payoffs = tuple(map(Fraction, tree.payoffs @ values.outcome(tree.form, profile)))
        logit = TreeEquilibrium(_tuples(profile), payoffs, _tuples(beliefs), exact)
    except InputError as error:
        left_out.append(f"Left out the logit limit. {error}")

    game, enumerated = None, False
    nash: list[TreeEquilibrium] = []
    try:
        game = tree.normal_form()
        nash, enumerated = _nash_equilibria(game, solve_matrix)
        threats = empty_threats(tree, nash, pure, logit, beat)
        nash = [dataclasses.replace(e, empty_threat=t) for e, t in zip(nash, threats, strict=True)]
    except InputError as error:
        left_out.append(f"Left out the Nash equilibria of the reduced normal form. {error}")
    listed = (TreeEquilibrium(_tuples(p), e[1]) for p, e in zip(pure, perfect.listed, strict=True))
    count = perfect.total if perfect.complete else None
    return TreeSolution(
        tuple(listed), count, logit, game, tuple(nash), enumerated, tuple(left_out), tree
    )


def _nash_equilibria(
    game: Game, solve_matrix: Callable[[Game], Solution]
) -> tuple[list[TreeEquilibrium], bool]:
    """Past enumeration, a pure one for each payoff says more than a path's end, and is quicker."""
    is_small = can_enumerate(*game.shape) if len(game.shape) == 2 else max(game.shape) <= 3
    stable = np.argwhere(is_best_reply(game.payoffs).all(0))
    cells = {tuple(game.payoffs[:, *cell]): cell for cell in stable[::-1]}
    if cells and not is_small:
        return [TreeEquilibrium(pure_profile(game, cell), p) for p, cell in cells.items()], False
    solution = solve_matrix(game)
    listed = [TreeEquilibrium(e.strategies, e.payoffs, exact=e.exact) for e in solution.equilibria]
    return listed, solution.enumerated


def _pure_profile(tree: GameTree, moves: list[int]) -> Strategies:
    made = np.full(sum(tree.form.moves), Fraction(0), object)
    made[moves] = Fraction(1)
    return tuple(Groups(tree.form.moves).split(made))


def _tuples(arrays: Strategies) -> Exact:
    return tuple(tuple(array.tolist()) for array in arrays)
