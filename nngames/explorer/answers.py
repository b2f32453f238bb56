"""What the page shows of one game."""

import contextlib
import math
from fractions import Fraction

import numpy as np

from nngames.errors import InputError
from nngames.evaluation.statistics import Numbers
from nngames.explorer.best_replies import best_replies
from nngames.explorer.roster import Roster
from nngames.games.game import Game
from nngames.games.transforms import normalise
from nngames.report.play_json import players_answer
from nngames.solvers.single_game import solve
from nngames.solvers.solution import solution_parts
from nngames.solvers.tracing import trace

_MOST_EQUILIBRIA = 50
_SLIDE_POINTS = 129
_SLIDER_STEPS = 40  # At least.


def answer(game: Game, roster: Roster, name: object) -> Numbers:
    """The equilibria as `play` prints them and as numbers to draw, and the players' play."""
    solution = solve(game)
    heading, lines, remarks = solution_parts(game, solution)
    if len(solution.equilibria) > _MOST_EQUILIBRIA:
        remarks.append(f"Only the first {_MOST_EQUILIBRIA} are shown. nngames play lists all.")
    try:
        source, players = roster.choose(name, game.shape)
        played = players_answer(players, source, game, solution)
    except InputError as error:
        played = {"error": str(error)}
    shown = solution.equilibria[:_MOST_EQUILIBRIA]
    return {
        "names": game.players,
        "actions": game.actions,
        "heading": heading,
        "lines": lines[: 1 + _MOST_EQUILIBRIA],
        "remarks": remarks,
        "equilibria": [[list(map(float, s)) for s in e.strategies] for e in shown],
        "best_replies": best_replies(game),
        "players": played,
    }


def slide(game: Game, cell: tuple[int, int, int], roster: Roster, name: object) -> Numbers:
    """Play as one payoff runs past all the others of its player, in round steps for a slider."""
    payoffs, value = game.payoffs[cell[0]], game.payoffs[cell]
    others = np.delete(payoffs, np.ravel_multi_index(cell[1:], game.shape)).tolist() or [0]
    span = max(others) - min(others) or max(abs(others[0]), 1)
    low, high = min(min(others) - span, value), max(max(others) + span, value)
    step = Fraction(10) ** math.floor(math.log10((high - low) / _SLIDER_STEPS))
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step

    lowest = game.payoffs.min((1, 2), keepdims=True)  # What all share would cost digits.
    games = np.repeat((game.payoffs - lowest).astype(float)[None], _SLIDE_POINTS, 0)
    start = lowest[cell[0]].item()
    games[:, *cell] = np.linspace(float(low - start), float(high - start), _SLIDE_POINTS)
    curves = {"risk_dominant": trace(games)}
    with contextlib.suppress(InputError):  # The answer for the game itself says why.
        curves["players"] = roster.choose(name, game.shape)[1](normalise(games))
    return {
        **dict(
            zip(["low", "high", "step", "value"], map(float, [low, high, step, value]), strict=True)
        ),
        **{
            key: [np.asarray(s).T.round(4).tolist() for s in profile]
            for key, profile in curves.items()
        },
    }
