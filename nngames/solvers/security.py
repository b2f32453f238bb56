"""Maxmin strategies, which are best against an opponent who only wants to do harm."""

from __future__ import annotations

from nngames.games.arrays import Profile, namespace
from nngames.games.coercion import as_batch
from nngames.games.single.interop import GamesLike
from nngames.messages.errors import InputError
from nngames.solvers.paths.tracing import trace


def maxmin(games: GamesLike) -> Profile:
    """Each of two players' strategy whose worst expected payoff is highest.

    By von Neumann's (1928) minimax theorem, that is its equilibrium strategy in the zero-sum game
    of its own payoffs. Where several are as safe, `trace` picks one.

    Args:
        games: Two-player games `[..., 2, rows, cols]`, a `GameBatch` of such, or one game.

    Returns:
        The two strategies. They are an equilibrium in zero-sum games, and seldom in others.

    Raises:
        InputError: If `games` are no two-player games, or hold a payoff that is not finite.

    Example:
        >>> nngames.solvers.maxmin(nngames.read_game("battle_of_the_sexes")).row.round(2).tolist()
        [0.4, 0.6]
    """
    batch = as_batch(games, shift=True)
    if batch.n_players != 2:
        raise InputError(f"maxmin is for two players, not {batch.n_players}.")
    xp, a, b = namespace(batch), batch.payoffs_of(0), batch.payoffs_of(1)
    row, col = trace(xp.stack([xp.stack([a, -a], -3), xp.stack([-b, b], -3)]))
    return Profile(row[0], col[1])
