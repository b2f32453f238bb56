"""Optimal play in a constant-sum tree of two players, by one linear program.

In Koller, Megiddo and von Stengel's (1994) sequence form, a player's *plan* gives the probability
of making each move and all its own before it. Payoffs are linear in each player's plan.
"""

import collections
from fractions import Fraction

import numpy as np

from nngames.games.trees import values
from nngames.games.trees.form import Role
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError
from nngames.solvers.single.equilibrium import TreeEquilibrium, in_tree
from nngames.solvers.single.exact.linear_programs import Program, Sparse, maximise, typical
from nngames.solvers.single.exact.pivoting import over_one_denominator, to_integers
from nngames.solvers.single.exact.profiles import distributions, to_places

_NEGLIGIBLE = Fraction(1, 10**6)  # A regret, as a share of a typical payoff above the least.
_UNSETTLED = "Floating point could not settle them with these payoffs."


def is_constant_sum(tree: GameTree) -> bool:
    return tree.form.n_players == 2 and len(set(tree.payoffs.sum(0).tolist())) == 1


def minimax_play(tree: GameTree) -> TreeEquilibrium:
    """Checked by each player's regret. An `InputError` says why there is none."""
    form, (payoffs, scale) = tree.form, over_one_denominator(tree.payoffs[0])
    shifted = payoffs - payoffs.min(), payoffs.max() - payoffs
    # Shifting the payoffs past a huge loss would drown the others, so its player is put second.
    first = int(shifted[1].sum() < shifted[0].sum())
    roles = form.roles[first], form.roles[1 - first]
    by_chance = values.outcome(form, tuple(np.ones(n, object) for n in form.moves))
    chances, certainty = over_one_denominator(np.asarray(by_chance))
    stakes = chances * shifted[first]
    if (optimum := maximise(_sequence_form(*roles, stakes))) is None:
        raise InputError(_UNSETTLED)

    found = [_behaviour(*pair, optimum.exact) for pair in zip(roles, optimum[:2], strict=True)]
    plans = [to_integers(np.asarray(values.plan(*pair))) for pair in zip(roles, found, strict=True)]
    at_leaves = [plan[role.leaf_sequences] for plan, role in zip(plans, roles, strict=True)]
    total = certainty * plans[0][0] * plans[1][0]  # The whole number that stands for probability 1.
    allowed = 0 if optimum.exact else _NEGLIGIBLE * typical(shifted[first]) * total
    for i, role in enumerate(roles):
        losses = np.asarray(values.shortfalls(role, (-1) ** i * stakes * at_leaves[1 - i]))
        if plans[i][1:] @ losses > allowed:
            raise InputError(_UNSETTLED)
        found[i] = _sensible_where_ruled_out(role, found[i], plans[i], losses == 0)
    value = Fraction((chances * at_leaves[0] * at_leaves[1]) @ payoffs, total * scale)
    strategies = tuple(found[first]), tuple(found[1 - first])
    return in_tree(strategies, (value, tree.payoffs[:, 0].sum() - value), exact=optimum.exact)


def _sequence_form(first: Role, second: Role, stakes: np.ndarray) -> Program:
    """The first player's plan, and what it secures in the whole game and at each set of the other.

    There is a row for each sequence of the second player, whose prices are that player's plan. No
    stake is negative, so a plan never gains by leaving probability unused.
    """
    one, value = Fraction(1), 1 + len(first.sets.owners)  # That variable follows the plan's.
    rows: list[Sparse] = [{value + k: one} for k in [0, *(1 + second.sets.owners).tolist()]]
    for k, sequence in enumerate(second.set_sequences.tolist(), 1):
        rows[sequence][value + k] = -one
    totals: dict[tuple[int, int], int] = collections.defaultdict(int)
    sequences = first.leaf_sequences.tolist(), second.leaf_sequences.tolist()
    for own, other, stake in zip(*sequences, stakes.tolist(), strict=True):
        totals[own, other] += stake
    unit = int(typical(stakes))
    for (own, other), total in totals.items():
        if total:
            rows[other][own] = Fraction(-total, unit)

    own_moves = first.sets.split(range(1, value))
    for moves, sequence in zip(own_moves, first.set_sequences.tolist(), strict=True):
        rows.append({sequence: -one} | dict.fromkeys(moves, one))
    objective = [Fraction(j == value) for j in range(value + 1 + len(second.sets))]
    return Program(objective, [*rows, {0: one}], [Fraction(0)] * len(rows) + [one])


def _behaviour(role: Role, solution: np.ndarray, is_exact: bool) -> np.ndarray:
    """From the plan with which `solution` begins. It is uniform at a set that is never reached."""
    strategy: list[Fraction] = []
    for weights in role.sets.split(solution[1:]):
        odds = weights if weights.any() else np.full(len(weights), Fraction(1))
        shares = (odds / odds.sum()).tolist()
        strategy += shares if is_exact else to_places(shares, 12)
    return np.array(strategy, object)


def _sensible_where_ruled_out(
    role: Role, strategy: np.ndarray, plan: np.ndarray, is_best: np.ndarray
) -> np.ndarray:
    """Any play is optimal at a set that its player's own moves avoid. It gets the best replies."""
    is_reached = plan[role.set_sequences[role.sets.owners]] > 0
    return np.where(is_reached, strategy, distributions(role.sets, is_best))
