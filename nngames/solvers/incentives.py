"""The linear constraints that define correlated equilibria, in floats or in fractions."""

import math

import numpy as np

from nngames.games.arrays import Array, namespace
from nngames.games.shapes import Shape, shape_name
from nngames.messages.errors import InputError

MOST_CELLS = MOST_DEVIATIONS = 1024


def deviation_gains(game: Array, coarse: bool) -> Array:
    """`[deviations, cells]`: what a player gains in each cell of `game [N, a1, …, aN]`.

    A deviation takes some action in place of one recommended action or, if `coarse`, of all.
    """
    xp, shape, gains = namespace(game), game.shape[1:], []
    cells = np.arange(math.prod(shape)).reshape(shape)
    for player, count in enumerate(shape):
        by_action = np.moveaxis(cells, player, 0).reshape(count, -1)
        place = by_action.ravel().argsort()
        recommended, others = np.divmod(place, by_action.shape[1])
        payoffs = game[player].reshape(-1)
        gain = payoffs[by_action[:, others]] - payoffs
        if not coarse:
            told, taken = np.nonzero(1 - np.eye(count))
            gain = xp.where(told[:, None] == recommended, gain[taken], 0)
        gains.append(gain)
    return xp.concatenate(gains)


def count_deviations(shape: Shape, coarse: bool) -> int:
    return sum(count if coarse else count * (count - 1) for count in shape)


def check_size(shape: Shape, coarse: bool) -> None:
    if math.prod(shape) > MOST_CELLS or count_deviations(shape, coarse) > MOST_DEVIATIONS:
        raise InputError(
            f"A {shape_name(shape, '×')} game is too large. The limit is "
            f"{MOST_CELLS:,} cells and {MOST_DEVIATIONS:,} ways to deviate, as in 23×23."
        )
