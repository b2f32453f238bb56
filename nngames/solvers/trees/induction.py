"""Backward induction, and its smooth form, which gives the logit equilibria of the same games."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

import numpy as np

from nngames.games.arrays import Array, Strategies, make_profile, namespace
from nngames.games.coercion import as_trees
from nngames.games.groups import softmax
from nngames.games.single.interop import TreesLike
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import CHANCE, TreeForm
from nngames.games.trees.passes import from_leaves
from nngames.games.trees.values import branch_probabilities
from nngames.messages.errors import InputError
from nngames.solvers.batching import over_chunks

_ROUNDING = 1e-15  # Values this close, as a share of the numbers rounded on their way, are tied...
_WIDEST_TIE = 1e-10  # ...but never further apart than this share of the player's range.


def backward_induction(games: TreesLike) -> Strategies:
    """The subgame-perfect equilibrium of games of perfect information.

    From the leaves back to the root, each player takes the action that is best given what follows.
    It mixes equally between actions that tie, which makes the result the logit limit too.
    `nngames.solve` lists one game's other equilibria.

    Args:
        games: A `TreeBatch`, or one `GameTree`.

    Returns:
        One strategy `[..., moves]` for each player. With two players, a `Profile`.

    Raises:
        InputError: If an information set has several nodes, or a payoff is not finite.

    Example:
        >>> profile = nngames.solvers.backward_induction(nngames.read_game("entry"))
        >>> profile.row.tolist(), profile.col.tolist()  # Out, Enter; Fight, Share
        ([0.0, 1.0], [0.0, 1.0])
    """
    trees = as_trees(games, shift=True)
    if not trees.form.has_perfect_information:
        raise InputError(
            "Backward induction needs perfect information, and this tree has a set of several "
            "nodes. Use logit, or solve for one game."
        )
    return logit_induction(trees, np.full(trees.batch_shape, np.inf))


def logit_induction(trees: TreeBatch, precision: Array) -> Strategies:
    """With perfect information, each precision has one logit equilibrium. No path is needed."""
    floats = 8 * trees.n_players * len(trees.form.nodes)
    return make_profile(over_chunks(_kernel(trees.form), floats, trees, precision))


@functools.lru_cache(maxsize=32)
def _kernel(form: TreeForm) -> Callable[[Array, Array], Sequence[Array]]:
    return functools.partial(_induct, form)


def _induct(form: TreeForm, payoffs: Array, precision: Array) -> Strategies:
    """Each value goes back with a bound on what rounding has done to it.

    A payoff such as 0.1 is rounded from the start, and any value once it is averaged with others.
    Values are halved, so that no difference overflows.
    """
    xp, movers, precision = namespace(payoffs), form.movers[form.parents], precision[:, None]
    chances = branch_probabilities(form, tuple(np.zeros(count) for count in form.moves))
    low, high = payoffs.min(-1, keepdims=True) / 2, payoffs.max(-1, keepdims=True) / 2
    halves = payoffs / 2 - xp.clip(0, low, high)  # Less what all share, which would cost digits.
    errors = xp.where(payoffs % 2**-10 == 0, 0, xp.abs(payoffs) / 2 * _ROUNDING)
    widest = _WIDEST_TIE * (high - low)

    def expectation(is_real: Array, values: Array, mover: Array, chance: Array) -> Array:
        is_mover = np.arange(form.n_players)[:, None] == mover
        own, error = (values * is_mover).sum(-2)
        reply = _reply(own, error, (widest * is_mover).sum(-2), precision, is_real)
        weights = xp.where(mover == CHANCE, chance * is_real, reply)[:, None]
        added = xp.where(weights == 1, 0, _ROUNDING * abs(values[0]))
        return (xp.stack([values[0], values[1] + added]) * weights).sum(-1)

    values = from_leaves(expectation, form, xp.stack([halves, errors]), movers, chances)
    profile = []
    for i, role in enumerate(form.roles):
        own, errors = values[:, :, i][..., role.successors]
        spread = (x + xp.zeros_like(own) for x in (widest[:, i], precision))
        profile.append(role.sets.map(_reply, own, errors, *spread))
    return tuple(profile)


def _reply(
    halves: Array, errors: Array, widest: Array, precision: Array, is_real: Array | bool = True
) -> Array:
    xp = namespace(halves)
    best = halves.max(-1, keepdims=True)
    gaps, is_limit = best - halves, xp.isinf(precision)
    error = xp.where(halves == best, errors, 0).max(-1, keepdims=True) + errors
    at_limit = xp.where(gaps <= xp.minimum(error, widest), 0, -np.inf)
    logits = xp.where(is_limit, at_limit, -2 * (xp.where(is_limit, 0, precision) * gaps))
    return softmax(xp.where(is_real, logits, -np.inf))
