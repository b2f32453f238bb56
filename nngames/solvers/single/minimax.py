"""Optimal play in a constant-sum tree of two players, by one linear program.

In Koller, Megiddo and von Stengel's (1994) sequence form, a player's *plan* gives the probability
of making each move and all its own before it. Payoffs are linear in each player's plan.
"""

from fractions import Fraction

import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import Strategies
from nngames.games.trees import values
from nngames.games.trees.form import Role, TreeForm
from nngames.games.trees.tree import GameTree
from nngames.solvers.single.exact import profiles
from nngames.solvers.single.exact.linear_programs import Program, Sparse, maximise, typical

_NEGLIGIBLE = Fraction(1, 10**6)  # A regret, as a share of the typical step between two payoffs.
_UNSETTLED = "Floating point could not settle them with these payoffs."


def is_constant_sum(tree: GameTree) -> bool:
    return tree.form.n_players == 2 and len(set(tree.payoffs.sum(0).tolist())) == 1


def minimax_strategies(tree: GameTree) -> tuple[Strategies, bool]:
    """Behaviour strategies in fractions, and whether they are exact. Or else an `InputError`."""
    # Shifting payoffs past a huge loss would drown the others, so that player is put second.
    shifted = profiles.shifted(tree.payoffs)
    first = int(np.median(shifted[1]) < np.median(shifted[0]))
    form = tree.form.seen_by(first)
    if (optimum := maximise(_sequence_form(form, shifted[first]))) is None:
        raise InputError(_UNSETTLED)
    plans = optimum.primal[1 : 1 + form.moves[0]], optimum.dual[1 : 1 + form.moves[1]]
    profile = tuple(map(_behaviour, form.roles, plans, [optimum.exact] * 2))[:: (-1) ** first]
    profile = tuple(_sensible_where_ruled_out(tree, i, profile) for i in (0, 1))
    steps = np.diff(sorted(set(tree.payoffs[0].tolist())))
    allowed = 0 if optimum.exact else _NEGLIGIBLE * typical(steps)
    regrets = [values.whole_regret(tree.form, i, tree.payoffs[i], profile) for i in (0, 1)]
    if np.max(regrets) > allowed:
        raise InputError(_UNSETTLED)
    return profile, optimum.exact


def _sequence_form(form: TreeForm, payoffs: np.ndarray) -> Program:
    """The first player's plan, and what it secures in the whole game and at each set of the other.

    There is a row for each sequence of the second player, whose prices are that player's plan. No
    payoff is negative, so a plan never gains by leaving probability unused.
    """
    (first, second), one = form.roles, Fraction(1)
    value = 1 + form.moves[0]  # The place of that variable, after the plan's.
    rows: list[Sparse] = [{value + k: one} for k in [0, *(1 + second.sets.owners).tolist()]]
    for k, sequence in enumerate(second.set_sequences.tolist(), 1):
        rows[sequence][value + k] = -one
    chances = values.outcome(form, tuple(np.ones(count, object) for count in form.moves))
    stakes = np.asarray(chances * payoffs)
    stakes = stakes / typical(stakes)
    sequences = first.leaf_sequences.tolist(), second.leaf_sequences.tolist()
    for own, other, stake in zip(*sequences, stakes.tolist(), strict=True):
        if stake:
            rows[other][own] = rows[other].get(own, 0) - stake

    own_moves = first.sets.split(range(1, value))
    for moves, sequence in zip(own_moves, first.set_sequences.tolist(), strict=True):
        rows.append({sequence: -one} | dict.fromkeys(moves, one))
    objective = [one * (j == value) for j in range(value + 1 + len(second.sets))]
    return Program(objective, [*rows, {0: one}], [0 * one] * len(rows) + [one])


def _behaviour(role: Role, plan: np.ndarray, is_exact: bool) -> np.ndarray:
    """Uniform at a set that the plan never reaches."""
    strategy: list[Fraction] = []
    for weights in role.sets.split(plan):
        odds = weights if weights.any() else np.full(len(weights), Fraction(1))
        shares = odds / odds.sum()
        strategy += list(shares) if is_exact else _rounded(shares)
    return np.array(strategy, object)


def _rounded(shares: np.ndarray) -> list[Fraction]:
    decimals = [round(share, 12) for share in shares]
    decimals[decimals.index(max(decimals))] += 1 - sum(decimals)
    return decimals


def _sensible_where_ruled_out(tree: GameTree, player: int, profile: Strategies) -> np.ndarray:
    """Any play is optimal at a set that its player's own moves avoid. It gets the best replies."""
    role = tree.form.roles[player]
    losses = values.whole_shortfalls(tree.form, player, tree.payoffs[player], profile)
    best = np.asarray(losses == 0) * np.array(Fraction(1))
    before = values.plan(role, profile[player])[role.set_sequences[role.sets.owners]]
    return np.where(before > 0, profile[player], best / role.sets.sum(best)[role.sets.owners])
