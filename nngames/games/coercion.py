"""Turns whatever a caller passes as games or as a profile into checked arrays."""

from typing import Any

import jax
import numpy as np

from nngames.games.arrays import (
    AnyBatch,
    Batch,
    GameBatch,
    Strategies,
    is_jax_tracer,
    make_profile,
    namespace,
)
from nngames.games.shapes import Shape, shape_name, whole_number
from nngames.games.single.interop import from_other_library, reject_table_of_pairs
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.form import TreeForm
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError


def as_any_batch(games: Any, shift: bool = False) -> GameBatch | TreeBatch:
    """For functions that take both matrix games and trees.

    A caller whose result no constant added to a player's payoffs changes passes `shift`. That
    constant then leaves integers and fractions before they are rounded, and so costs no digits.
    """
    return (as_trees if isinstance(games, GameTree | TreeBatch) else as_batch)(games, shift)


def as_trees(games: Any, shift: bool = False) -> TreeBatch:
    """Dynamic games in floating point, with their shape checked."""
    if not isinstance(games, GameTree | TreeBatch) or not isinstance(games.form, TreeForm):
        raise InputError("Give a GameTree, or TreeBatch(tree.form, payoffs).")
    form = games.form
    payoffs = _floats(games.payoffs, "Payoffs", shifted_axes=1 if shift else 0)
    if payoffs.shape[-2:] != (form.n_players, form.n_leaves):
        raise InputError(
            f"The payoffs of this form must have shape [..., {form.n_players}, {form.n_leaves}], "
            f"for its players and its leaves, not {list(payoffs.shape)}."
        )
    return TreeBatch(form, payoffs)


def as_batch(games: Any, shift: bool = False) -> GameBatch:
    """Matrix games in floating point, with their shape checked."""
    if isinstance(games, GameBatch):
        payoffs, n = games.payoffs, whole_number("n_players", games.n_players, 2)
    elif (game := from_other_library(games)) is not None:
        payoffs, n = game.payoffs, len(game.shape)
    else:
        reject_table_of_pairs(games)
        payoffs, n = games, 2
    payoffs = _floats(payoffs, "Games", shifted_axes=n if shift else 0)
    if payoffs.ndim > n and payoffs.shape[-n - 1] == n and 0 not in payoffs.shape[-n:]:
        return GameBatch(payoffs, n)
    if isinstance(games, GameBatch):
        raise InputError(
            f"Games of {n} players must have shape [..., {n}, a1, …, a{n}], not "
            f"{list(payoffs.shape)}. Stack the players' payoffs, or correct n_players."
        )
    raise InputError(
        f"Games must have shape [..., 2, rows, cols], not {list(payoffs.shape)}. Stack the two "
        "payoff matrices, as in np.stack([A, B]). For more players use GameBatch(payoffs, "
        "n_players), for payoff pairs Game.from_cells, and for one matrix Game.from_matrices."
    )


def as_profile(profile: Any, games: Batch, nodes: Shape = ()) -> Strategies:
    """One array for each player, checked against `games`. Beliefs give their numbers of `nodes`."""
    if not hasattr(profile, "__iter__") or getattr(profile, "ndim", 1) == 0:
        raise InputError(f"A profile holds a strategy for each player, unlike {profile!r}.")
    strategies = [_floats(strategy, "Strategies") for strategy in profile]
    if [s.shape[-1:] for s in strategies] != [(n,) for n in nodes or games.actions]:
        wanted = " and ".join(f"[..., {n}]" for n in nodes or games.actions)
        kind = "these" if isinstance(games, TreeBatch) else shape_name(games.actions, "×")
        raise InputError(
            f"A profile{' of beliefs' if nodes else ''} for {kind} games has shapes {wanted}, "
            f"not {' and '.join(str(list(s.shape)) for s in strategies[: games.n_players + 1])}."
        )
    joint_batch_shape(games, "profile", *(s.shape[:-1] for s in strategies))
    return make_profile(strategies)


def joint_batch_shape(games: Batch, what: str, *shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The batch shape of `games` broadcast with those of another argument, named `what`."""
    try:
        return np.broadcast_shapes(games.batch_shape, *shapes)
    except ValueError:
        raise InputError(
            f"The games have batch shape {list(games.batch_shape)} and the {what} "
            f"{list(shapes[0])}. Give one {what}, or one for each game."
        ) from None


def as_key(key: Any) -> jax.Array:
    """A typed random key, or an array of them."""
    if isinstance(key, jax.Array) and jax.dtypes.issubdtype(key.dtype, jax.dtypes.prng_key):
        return key
    if getattr(key, "dtype", None) == np.uint32 and key.shape[-1:] == (2,):
        return jax.random.wrap_key_data(key)
    raise InputError(f"{repr(key)[:40]} is no random key. Make one with jax.random.key(0).")


def _floats(values: Any, what: str, shifted_axes: int = 0) -> Any:
    try:
        is_traced = is_jax_tracer(values)
        if is_traced:
            values = namespace(values).asarray(values)
        elif not (isinstance(values, jax.Array) and values.dtype in (np.float32, np.float64)):
            values = np.asarray(values)
        if values.dtype.kind == "c":
            raise TypeError("these are complex")
        if shifted_axes and values.dtype.kind in "iuO":
            values = _shifted(values, shifted_axes)
        if values.dtype in (np.float32, np.float64):
            return values
        return values.astype(np.float32 if is_traced else np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be an array of real numbers: {error}") from None


def without_offset(games: AnyBatch) -> AnyBatch:
    """What `shift` does, for float64 payoffs that JAX may round to float32."""
    return shifted(games) if games.payoffs.dtype == np.float64 else games


def shifted(games: AnyBatch) -> AnyBatch:
    """The games without what all of a player's payoffs share, which would cost a sum its digits."""
    return games.with_payoffs(_shifted(games.payoffs, games.rank))


def _shifted(payoffs: Any, rank: int) -> Any:
    """Moves each player's payoffs towards zero, until one is there. So none can overflow."""
    if payoffs.ndim <= rank or not payoffs.size:
        return payoffs
    xp, cells = namespace(payoffs), tuple(range(-rank, 0))
    low, high = payoffs.min(cells, keepdims=True), payoffs.max(cells, keepdims=True)
    return payoffs - xp.minimum(xp.maximum(low, 0), high)
