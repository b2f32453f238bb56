"""Backward induction, and its smooth form, which gives the logit equilibria of the same games."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

import numpy as np

from nngames.errors import InputError
from nngames.games.arrays import Array, Strategies, make_profile, namespace
from nngames.games.coercion import as_trees
from nngames.games.groups import softmax
from nngames.games.interop import TreesLike
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import CHANCE, TreeForm
from nngames.games.trees.passes import from_leaves
from nngames.games.trees.regret import worst_set_regret
from nngames.games.trees.values import branch_probabilities
from nngames.solvers.batching import over_chunks

_ROUNDING = 1e-14  # Values this close, as a share of the payoffs that they sum, are tied.
_LARGEST_REGRET = 1e-9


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
    trees = as_trees(games)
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
    def kernel(payoffs: Array, precision: Array) -> Sequence[Array]:
        xp = namespace(payoffs)
        profile = _induct(form, payoffs, precision[:, None])
        regret = worst_set_regret(TreeBatch(form, payoffs), profile, None)
        sound = xp.isfinite(precision) | (regret < _LARGEST_REGRET)
        return [xp.where(sound[:, None], strategy, np.nan) for strategy in profile]

    return kernel


def _induct(form: TreeForm, payoffs: Array, precision: Array) -> Strategies:
    """Each value goes back with its size, which is the same sum of absolute payoffs."""
    xp, movers = namespace(payoffs), form.movers[form.parents]
    chances = branch_probabilities(form, tuple(np.zeros(count) for count in form.moves))

    def expectation(is_real: Array, values: Array, mover: Array, chance: Array) -> Array:
        own = (values * (np.arange(form.n_players)[:, None] == mover)).sum(-2)
        weights = xp.where(
            mover == CHANCE, chance * is_real, _reply(own[0], own[1], precision, is_real)
        )
        return (values * weights[:, None]).sum(-1)

    values = from_leaves(expectation, form, xp.stack([payoffs, abs(payoffs)]), movers, chances)
    profile = []
    for i, role in enumerate(form.roles):
        own, sizes = values[:, :, i][..., role.successors]
        profile.append(role.sets.map(_reply, own, sizes, precision + xp.zeros_like(own)))
    return tuple(profile)


def _reply(values: Array, sizes: Array, precision: Array, is_real: Array | bool = True) -> Array:
    xp = namespace(values)
    best = values.max(-1, keepdims=True)
    gaps, is_limit = best / 2 - values / 2, xp.isinf(precision)
    scale = xp.where(values == best, sizes, 0).max(-1, keepdims=True) / 2 + sizes / 2
    at_limit = xp.where(gaps <= _ROUNDING * scale, 0, -np.inf)
    logits = xp.where(is_limit, at_limit, -2 * (xp.where(is_limit, 0, precision) * gaps))
    return softmax(xp.where(is_real, logits, -np.inf))
