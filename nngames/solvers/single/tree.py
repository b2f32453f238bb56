"""Solves one dynamic game, in exact fractions where it can."""

import copy
import dataclasses
import functools
import itertools
from fractions import Fraction

import numpy as np

from nngames.games.arrays import Strategies
from nngames.games.groups import Groups
from nngames.games.single.game import Game
from nngames.games.single.numbers import is_too_long, shortened
from nngames.games.trees import values
from nngames.games.trees.tree import GameTree, exact_normal_form, within_limits
from nngames.messages.errors import InputError
from nngames.messages.progress import Heartbeat
from nngames.solvers.single.equilibrium import TreeEquilibrium, in_tree
from nngames.solvers.single.exact.enumeration import can_enumerate
from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.profiles import is_best_reply, pure_profile
from nngames.solvers.single.limit import logit_limit
from nngames.solvers.single.matrix import solve_matrix
from nngames.solvers.single.minimax import is_constant_sum, minimax_play
from nngames.solvers.single.solution import TreeSolution
from nngames.solvers.single.subgames import pure_subgame_perfect
from nngames.solvers.single.threats import empty_threats


def solve_tree(tree: GameTree, give_up_early: bool = False) -> TreeSolution:
    """With `give_up_early`, a constant-sum tree waits only briefly for a doubtful logit path."""
    beat, left_out = Heartbeat(), []
    perfect = pure_subgame_perfect(tree, beat)
    pure = [_pure_profile(tree, moves) for moves, _ in perfect.listed]
    listed = [in_tree(_tuples(p), e[1]) for p, e in zip(pure, perfect.listed, strict=True)]
    if not perfect.complete:
        left_out.append(
            "Some pure subgame-perfect equilibria may be missing: a subgame is too large."
        )

    logit, forked, has_value = None, False, is_constant_sum(tree)
    may_be_pure = bool(listed) or not perfect.complete
    try:
        with beat.during("Following the logit equilibria"):
            (profile, beliefs), exact, forked = logit_limit(
                tree, may_be_pure, give_up_early and has_value
            )
        logit = in_tree(
            _tuples(profile), _payoffs(tree, profile), beliefs=_tuples(beliefs), exact=exact
        )
    except InputError as error:
        left_out.append(f"Left out the logit limit. {error}")

    minimax = None
    if has_value:
        try:
            with beat.during("Finding the minimax strategies"):
                minimax = _minimax(tree, logit)
        except InputError as error:
            left_out.append(f"Left out the minimax strategies. {error}")

    game, enumerated = None, False
    nash: list[TreeEquilibrium] = []
    if tree.form.n_players > 1:
        try:
            game = exact_normal_form(tree)
            nash, enumerated = _nash_equilibria(game)
            threats = zip(nash, empty_threats(tree, nash, pure, logit, beat), strict=True)
            nash = [dataclasses.replace(e, empty_threat=threat) for e, threat in threats]
        except InputError as error:
            left_out.append(f"Left out the Nash equilibria of the reduced normal form. {error}")
    elif logit and not listed:  # A lone player may take any of the best actions at each set.
        sets = tree.form.roles[0].sets
        firsts = sets.starts + [np.argmax(chances) for chances in sets.split(logit.strategies[0])]
        listed = [in_tree(_tuples(_pure_profile(tree, firsts.tolist())), logit.payoffs)]

    count = perfect.total if perfect.complete else None
    if count and is_too_long(Fraction(count)):
        count = None
        left_out.append("The number of pure subgame-perfect equilibria has over 1,000 digits.")
    if any(map(_is_long, filter(None, [*listed, *nash, logit, minimax]))):
        left_out.append(
            "Fractions of over 1,000 digits were computed exactly, and are given rounded."
        )
    equilibria = tuple(map(_rounded_if_long, nash))
    return TreeSolution(
        equilibria=equilibria,
        traced=None,
        dominated=(),
        enumerated=enumerated,
        exact=all(equilibrium.exact for equilibrium in equilibria),
        game=tree,
        _find_logit=functools.partial(copy.copy, logit and _rounded_if_long(logit)),
        _find_fork=functools.partial(bool, forked),
        subgame_perfect=tuple(map(_rounded_if_long, listed)),
        subgame_perfect_count=count,
        normal_form=game and within_limits(game),
        left_out=tuple(left_out),
        minimax=minimax and _rounded_if_long(minimax),
        subgames=tree.form.subgame_roots[1:],
    )


def _minimax(tree: GameTree, logit: TreeEquilibrium | None) -> TreeEquilibrium:
    """Every equilibrium's strategies are optimal, and a sequential one's exploit mistakes too."""
    if logit and logit.exact:
        return in_tree(logit.strategies, logit.payoffs)
    return minimax_play(tree)


def _payoffs(tree: GameTree, profile: Strategies) -> tuple[Fraction, ...]:
    branches = values.branch_probabilities(tree.form, profile)
    return tuple(
        map(Fraction, values.node_values(tree.form, tree.payoffs, branches)[:, 0].tolist())
    )


def _is_long(e: TreeEquilibrium) -> bool:
    return any(map(is_too_long, itertools.chain(e.payoffs, *e.strategies, *e.beliefs)))


def _rounded_if_long(e: TreeEquilibrium) -> TreeEquilibrium:
    """Python cannot even print the fractions that a long chain of chance moves leads to."""
    if not _is_long(e):
        return e
    (payoffs,), strategies, beliefs = (
        tuple(tuple(map(shortened, part)) for part in parts)
        for parts in ([e.payoffs], e.strategies, e.beliefs)
    )
    return in_tree(strategies, payoffs, beliefs=beliefs, exact=False, empty_threat=e.empty_threat)


def _nash_equilibria(game: Game) -> tuple[list[TreeEquilibrium], bool]:
    """Past enumeration, a pure one for each payoff says more than a path's end, and is quicker."""
    is_small = can_enumerate(*game.shape) if len(game.shape) == 2 else max(game.shape) <= 3
    stable = np.argwhere(is_best_reply(game.payoffs).all(0))
    cells = {tuple(game.payoffs[:, *cell]): cell for cell in stable[::-1]}
    if cells and not is_small:
        return [in_tree(pure_profile(game, cell), p) for p, cell in cells.items()], False
    solution = solve_matrix(game, traces=False)
    listed = [in_tree(e.strategies, e.payoffs, exact=e.exact) for e in solution.equilibria]
    return listed, solution.enumerated


def _pure_profile(tree: GameTree, moves: list[int]) -> Strategies:
    made = np.full(sum(tree.form.moves), Fraction(0), object)
    made[moves] = Fraction(1)
    return tuple(Groups(tree.form.moves).split(made))


def _tuples(arrays: Strategies) -> Exact:
    return tuple(tuple(array.tolist()) for array in arrays)
