"""Adds a forbidden action to games, in the ways that modellers do."""

import numpy as np

from nngames import GameBatch


def with_forbidden_actions(games, penalty, style="random"):
    """Games along one axis, with a new first action for each player, which costs it `penalty`.

    The `style` says what the others get from it: a `random` payoff, one that leaves them
    `indifferent`, the same penalty because the array was `padded`, or that amount as a gain, as in
    a `zero-sum` game.
    """
    n, shape = games.n_players, (len(games), games.n_players, *np.add(games.actions, 1))
    fill = {"indifferent": 1.0, "padded": -penalty, "zero-sum": penalty}.get(style)
    payoffs = np.full(shape, fill) if fill else 1.0 * np.random.default_rng(1).integers(0, 9, shape)
    payoffs[(..., *[slice(1, None)] * n)] = games.payoffs
    for player in range(n):
        np.moveaxis(payoffs[:, player], 1 + player, 0)[0] = -penalty
    return GameBatch(payoffs, n)
