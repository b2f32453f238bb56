"""What a network sees of a game.

An encoder maps one game, in which its player is first, to the network's features, and to a mask
`[actions, outputs]` of the outputs that stand for each action (`None` where the order is
unchanged).
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, GameBatch, from_own_first, view
from nngames.games.shapes import equal_action_counts, rotated
from nngames.games.transforms import centred, stable_strategic_part

Encoder = Callable[[GameBatch], tuple[Array, Array | None]]

_TIE = 5e-7  # The rounding error of a sort key.


def raw(game: GameBatch) -> tuple[Array, None]:
    """All payoffs as they are: the paper's input."""
    return _joined(view(game)), None


def blind(game: GameBatch) -> tuple[Array, None]:
    """The player's own payoffs alone."""
    return game.payoffs_of(0).ravel(), None


def canonical(game: GameBatch) -> tuple[Array, Array]:
    """One representative of all games that differ by best-reply equivalence or by relabelling.

    Payoffs are reduced to their strategic part, and each player's actions are sorted by their
    mean payoff. Equivariance and best-reply invariance then hold by construction. Actions that
    only their labels tell apart, as in rock-paper-scissors, share their outputs equally.
    """
    tables, outputs = _sorted(game, stable_strategic_part)
    return _joined(tables), outputs


def unscaled(game: GameBatch) -> tuple[Array, Array]:
    """`canonical` without the rescaling: the scale of a noisy signal is information."""
    tables, outputs = _sorted(game, centred)
    return _joined(tables), outputs


def shortfalls(game: GameBatch) -> tuple[Array, Array]:
    """`canonical`, with how far each action falls short of the best reply to each pure profile.

    A last block is large in the cells where all players' shortfalls are small.
    """
    tables, outputs = _sorted(game, stable_strategic_part)
    gaps = list(map(_shortfall, tables))
    nearly_stable = _nearness(from_own_first(gaps).payoffs.max(0))
    return _joined([*tables, _joined(gaps) - 1, nearly_stable]), outputs


def cells(game: GameBatch) -> tuple[Array, None]:
    """What `shortfalls` holds, unsorted, as features `[a1, …, aN, 3N + 1]` of each cell.

    It adds, for each player, a feature that is large where that player's shortfall is small.
    """
    tables = [stable_strategic_part(payoffs, game.n_players) for payoffs in view(game)]
    payoffs, gaps = from_own_first(tables).payoffs, from_own_first(map(_shortfall, tables)).payoffs
    features = [payoffs, gaps - 1, _nearness(gaps), _nearness(gaps.max(0, keepdims=True))]
    return jnp.moveaxis(jnp.concatenate(features), 0, -1), None


def _shortfall(payoffs: Array) -> Array:
    return payoffs.max(0, keepdims=True) - payoffs


def _nearness(shortfall: Array) -> Array:
    return 2 * jnp.exp(-4 * shortfall)


def _joined(blocks: Sequence[Array]) -> Array:
    if isinstance(blocks, jax.Array):  # Stacked already.
        return blocks.ravel()
    return jnp.concatenate([block.ravel() for block in blocks])


def _sorted(game: GameBatch, reduce: Callable[[Array, int], Array]) -> tuple[Any, Array]:
    """The view of the game, reduced and with all actions sorted, and the mask of outputs."""
    n = game.n_players
    for_each = functools.partial(_for_each, equal_action_counts(game.actions))
    reduced = for_each(lambda payoffs: reduce(payoffs, n), view(game))
    keys = for_each(_sort_keys, *(_from(reduced, player) for player in range(n)))
    orders = for_each(_order, keys)
    outputs = keys[0][:, None] == keys[0][orders[0]]
    for_axes = [_from(orders, player) for player in range(n)]
    return for_each(
        lambda payoffs, *indices: payoffs[jnp.ix_(*indices)], reduced, *for_axes
    ), outputs


def _for_each(stackable: bool, function: Callable[..., Array], *by_player: Any) -> Any:
    """Maps over the players, as one operation on stacked arrays if they have one shape."""
    if stackable:
        return jax.vmap(function)(*map(jnp.asarray, by_player))
    return list(map(function, *by_player))


def _from(by_player: Any, shift: int) -> Any:
    """For each player, the item of the player `shift` places on."""
    if isinstance(by_player, list) or not shift:
        return rotated(tuple(by_player), shift) if shift else by_player
    return by_player[::-1] if len(by_player) == 2 else jnp.roll(by_player, -shift, 0)


def _sort_keys(payoffs: Array, *others: Array) -> Array:
    """Each action's mean payoff. Small terms that ignore labels split the ties of typed games."""
    axes = tuple(range(payoffs.ndim))
    other = sum(theirs.transpose(rotated(axes, -i)) for i, theirs in enumerate(others, 1))
    tie_breaker = payoffs**2 + 0.61 * payoffs**3 + 0.37 * other**2 + 0.23 * payoffs * other
    keys = (payoffs + 1e-3 * tie_breaker).mean(axes[1:])
    # Keys that only rounding parts become equal, or it would decide the order.
    return jnp.where(abs(keys[:, None] - keys) <= _TIE, keys, -jnp.inf).max(-1)


def _order(keys: Array) -> Array:
    """The indices along the last axis, the largest key first. Equal keys keep their order."""
    n = keys.shape[-1]
    mine, theirs = keys[..., :, None], keys[..., None, :]
    ranks = ((theirs > mine) | ((theirs == mine) & jnp.tri(n, k=-1, dtype=bool))).sum(-1)
    return (ranks[..., None, :] == jnp.arange(n)[:, None]).argmax(-1)


INPUTS: dict[str, Encoder] = {
    "raw": raw,
    "blind": blind,
    "canonical": canonical,
    "shortfalls": shortfalls,
    "unscaled": unscaled,
    "cells": cells,
}
