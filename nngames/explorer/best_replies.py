"""Where each action is a best reply: in the table, and among the other player's mixtures."""

from fractions import Fraction

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.games.single.game import Game
from nngames.solvers.single.exact.profiles import is_best_reply

Point = tuple[Fraction, ...]  # A mixed strategy of the other player.


def best_replies(game: Game) -> Numbers:
    """`cells[player][row][col]` and, if the other has 2 or 3 actions, `regions[player][action]`."""
    own_first = game.payoffs[0], game.payoffs[1].T
    return {
        "cells": is_best_reply(game.payoffs).tolist(),
        "regions": [
            [np.array(region(table, action), float).tolist() for action in range(len(table))]
            if table.shape[1] in (2, 3)
            else None
            for table in own_first
        ],
    }


def region(payoffs: np.ndarray, action: int) -> list[Point]:
    """The corners, in order, of the part of a segment or a triangle where `action` is best."""
    count = payoffs.shape[1]
    corners = [tuple(Fraction(i == j) for j in range(count)) for i in range(count)]
    for lead in payoffs[action] - payoffs:
        corners = _clipped(corners, lead)
    return corners


def _clipped(corners: list[Point], lead: np.ndarray) -> list[Point]:
    """Sutherland and Hodgman's step, which keeps the part where `lead @ point` is not negative."""
    kept = []
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        before, after = lead @ start, lead @ end
        if before >= 0:
            kept.append(start)
        if before * after < 0:
            share = before / (before - after)
            kept.append(tuple(a + share * (b - a) for a, b in zip(start, end, strict=True)))
    return list(dict.fromkeys(kept))
