"""What a network sees of a game.

An encoder maps one view `[2, n, n]` to the network's features, and to a mask `[actions, outputs]`
of the outputs that stand for each of the player's actions (`None` where the order is unchanged).
"""

from collections.abc import Callable

import jax.numpy as jnp

from nngames.games.arrays import Array
from nngames.games.transforms import strategic_part, to_unit_range

Encoder = Callable[[Array], tuple[Array, Array | None]]

_TIE = 5e-7  # The rounding error of a sort key.


def raw(view: Array) -> tuple[Array, None]:
    """Both matrices as they are: the paper's input."""
    return view.ravel(), None


def blind(view: Array) -> tuple[Array, None]:
    """The player's own matrix alone."""
    return view[0].ravel(), None


def canonical(view: Array) -> tuple[Array, Array]:
    """One representative of all games that differ by best-reply equivalence or by relabelling.

    Each matrix is reduced to its strategic part, and both players' actions are sorted by their
    mean payoff. Equivariance and best-reply invariance then hold by construction. Actions that
    only their labels tell apart, as in rock-paper-scissors, share their outputs equally.
    """
    view = strategic_part(to_unit_range(view))
    keys = _sort_keys(view)
    ranks = _ranks(keys)
    order = (ranks[:, None, :] == jnp.arange(ranks.shape[-1])[:, None]).argmax(-1)
    players = jnp.arange(2)[:, None, None]
    outputs = abs(keys[0, :, None] - keys[0, order[0]]) <= _TIE
    return view[players, order[:, :, None], order[::-1, None, :]].ravel(), outputs


def shortfalls(view: Array) -> tuple[Array, Array]:
    """`canonical`, with how far each action falls short of the best reply to each pure action.

    A last block is large in the cells where both players' shortfalls are small.
    """
    features, outputs = canonical(view)
    matrices = features.reshape(view.shape)
    gaps = matrices.max(-2, keepdims=True) - matrices
    nearly_stable = 2 * jnp.exp(-4 * jnp.maximum(gaps[0], gaps[1].T))
    return jnp.concatenate([features, gaps.ravel() - 1, nearly_stable.ravel()]), outputs


def _sort_keys(view: Array) -> Array:
    """Each action's mean payoff. Small terms that ignore labels split the ties of typed games."""
    other = view[::-1].mT
    tie_breaker = view**2 + 0.61 * view**3 + 0.37 * other**2 + 0.23 * view * other
    return (view + 1e-3 * tie_breaker).mean(-1)


def _ranks(keys: Array) -> Array:
    """Ranks along the last axis, the largest first. Equal keys keep their order."""
    mine, theirs = keys[..., :, None], keys[..., None, :]
    earlier = jnp.tri(keys.shape[-1], k=-1, dtype=bool)
    return ((theirs > mine) | ((theirs == mine) & earlier)).sum(-1)


INPUTS: dict[str, Encoder] = {
    "raw": raw,
    "blind": blind,
    "canonical": canonical,
    "shortfalls": shortfalls,
}
CANONICAL_INPUTS = ("canonical", "shortfalls")
