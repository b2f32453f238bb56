"""Linear tracing of one game in exact arithmetic. Games are object arrays of fractions."""

from fractions import Fraction

import numpy as np

from nngames.games.arrays import Profile
from nngames.messages.progress import Heartbeat
from nngames.solvers.bimatrix.tableau import Variables, initial_tableau
from nngames.solvers.single.exact.pivoting import Exact, Tableau, to_integers


def trace(game: np.ndarray, prior: Profile | None = None, beat: Heartbeat | None = None) -> Exact:
    """The end point from `prior`, by default uniform, as tuples of fractions."""
    names = Variables(*game.shape[1:])
    weights = prior or Profile(*(np.full(n, Fraction(1)) for n in game.shape[1:]))
    entries = np.asarray(initial_tableau(game, Profile(*(w / w.sum() for w in weights)), np))
    against_prior = np.split(entries[: names.actions, names.prior_weight].copy(), [names.rows])
    for equation in entries[: names.actions]:  # Scaling a slack leaves the path as it is.
        equation[names.actions :] = to_integers(equation[names.actions :])

    tableau, left = Tableau(entries, tuple(range(len(entries)))), 0
    for equation, variable in names.first_pivots(*(int(p.argmax()) for p in against_prior)):
        tableau, left = tableau.pivot(equation, variable), tableau.basis[equation]
    while left != names.prior_weight:
        if beat:
            beat("Tracing in exact fractions")
        entering = names.complement(left)
        bounded = [i for i, basic in enumerate(tableau.basis) if basic <= names.prior_weight]
        blocking = tableau.least_ratios(entering, bounded, [-1])
        arrives = [i for i in blocking if tableau.basis[i] == names.prior_weight]
        slacks = range(names.actions)[::-1]
        equation = tableau.least_ratios(entering, arrives or blocking, slacks)[0]
        tableau, left = tableau.pivot(equation, entering), tableau.basis[equation]

    middle = names.actions + names.rows
    return (
        tableau.strategy(range(names.actions, middle)),
        tableau.strategy(range(middle, names.prior_weight)),
    )


def end_points(game: np.ndarray, beat: Heartbeat) -> list[Exact]:
    """Where tracing from the uniform prior ends under several orders of breaking ties.

    Each action of each player comes first in turn, with either player listed first. More than one
    end point means that nothing but labels separates them. The standard order's is first.
    """
    _, rows, cols = game.shape
    shifts = {(i, 0) for i in range(rows)} | {(0, j) for j in range(cols)}
    shifts |= {(k, k) for k in range(min(rows, cols))}
    ends = []
    for shift in sorted(shifts):
        rolled = np.roll(game, (-shift[0], -shift[1]), axis=(1, 2))
        for end in (trace(rolled, None, beat), trace(rolled[::-1].mT, None, beat)[::-1]):
            ends.append(tuple(s[-k:] + s[:-k] for s, k in zip(end, shift, strict=True)))
    return list(dict.fromkeys(ends))
