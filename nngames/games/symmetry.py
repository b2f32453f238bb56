"""Symmetric games, in which all the players face the same choice, whatever their actions' order."""

import itertools
from collections.abc import Iterator

import numpy as np

from nngames.games.arrays import Array, GameBatch, namespace, view
from nngames.games.stakes import half_losses, stakes_of

_ROUNDING = 1e-5  # As a share of a loss. Games that were normalised in float32 pass.
_MOST_ORDERS = 5040


def is_symmetric(games: GameBatch) -> Array:
    """Whether all the players have the same losses, whichever of the others plays what.

    So a constant in one player's payoffs does not matter. All must have equally many actions.
    """
    xp, n, losses = namespace(games), games.n_players, half_losses(games)
    first, *others = view(losses)
    others += [first.swapaxes(1 - n, axis) for axis in range(2 - n, 0)]
    tolerance = _ROUNDING * (first + _ordinary_loss(games)[(..., *[None] * n)])
    return xp.stack([xp.abs(other - first) <= tolerance for other in others]).all(
        (0, *games.cell_axes)
    )


def symmetric_orders(games: GameBatch) -> Iterator[tuple[int, tuple[np.ndarray, ...]]]:
    """For NumPy games along one axis: a game's index, and orders of actions that make it symmetric.

    The first player's order stays as it is. Only actions with the same losses can be matched, and
    the first 5,040 ways to match them are tried.
    """
    if len(set(games.actions)) > 1:
        return
    losses, count = half_losses(games), games.actions[0]
    stakes = _ordinary_loss(games)[:, None, None, None]
    first, *others = (np.sort(table.reshape(len(games), count, -1)) for table in view(losses))
    # [players after the first, games, the first player's action, that player's action]
    tolerance = _ROUNDING * (first[:, :, None] + stakes)
    alike = np.array([(abs(x[:, None] - first[:, :, None]) <= tolerance).all(-1) for x in others])
    for index in np.flatnonzero(np.all(alike.any(-1), (0, 2))):
        ways = (itertools.islice(_matchings(pairs), _MOST_ORDERS) for pairs in alike[:, index])
        tried = itertools.islice(itertools.product([tuple(range(count))], *ways), _MOST_ORDERS)
        for orders in (tuple(map(np.array, way)) for way in tried):
            if is_symmetric(reordered(games[index], orders)):
                yield int(index), orders


def reordered(game: GameBatch, orders: tuple[np.ndarray, ...]) -> GameBatch:
    """One game, with each player's actions in these orders."""
    return game.with_payoffs(game.payoffs[np.ix_(np.arange(game.n_players), *orders)])


def _ordinary_loss(games: GameBatch) -> Array:
    _, half_range, resolution = stakes_of(games)
    return (half_range * resolution).min(-1)


def _matchings(alike: np.ndarray, taken: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """The ways to give each row of `alike` a column of its own, among those that are true."""
    if len(taken) == len(alike):
        yield taken
    elif taken or (alike.sum(1) == alike.sum(0)[alike.argmax(1)]).all():  # Or else there is none.
        for column in np.flatnonzero(alike[len(taken)]).tolist():
            if column not in taken:
                yield from _matchings(alike, (*taken, column))
