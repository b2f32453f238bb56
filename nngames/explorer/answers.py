"""What the page shows of one game."""

import contextlib
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.explorer.as_written import like
from nngames.explorer.best_replies import best_replies
from nngames.explorer.roster import Roster, describe
from nngames.formats.writing import decimal_if_exact
from nngames.games.single.classics import CLASSICS
from nngames.games.single.game import Game
from nngames.games.single.numbers import to_fraction
from nngames.messages.errors import InputError
from nngames.report.answer import players_answer
from nngames.solvers.paths.tracing import trace
from nngames.solvers.single.equilibrium import written
from nngames.solvers.single.exact.profiles import shifted_floats
from nngames.solvers.single.matrix import solve_matrix
from nngames.solvers.single.path_ends import compile_logit
from nngames.solvers.single.solution import sections

_WARM_GAMES = CLASSICS["stag_hunt"], CLASSICS["rock_paper_scissors"]
_MOST_EQUILIBRIA = 50
_SLIDE_POINTS = 129
_SLIDER_STEPS = 120  # At most, so that each has a pixel of its own.
_FURTHEST_SWITCH = 8  # In spans of the player's other payoffs.


def warm_up(roster: Roster) -> None:
    """Compiles what 2×2 and 3×3 games need, beginning with what no answer can do without."""
    for game in _WARM_GAMES:
        answer(game, roster, "")
        slide(game, (0, 0, 0), roster, "")
    for game in reversed(_WARM_GAMES):
        compile_logit(game)


def answer(
    game: Game, roster: Roster, name: object, typed: Sequence[str] = (), is_warm: bool = False
) -> Numbers:
    """The equilibria as `play` prints them and as numbers to draw, and the players' play.

    The equilibria's payoffs are written in the style of the `typed` ones. After `warm_up`,
    `is_warm` gives the same answer sooner.
    """
    compiled = is_warm and any(game.shape == warm.shape for warm in _WARM_GAMES)
    solution = solve_matrix(game, compiled=compiled)
    heading, (header, *rows), remarks = sections(solution, 1)[0]
    try:
        source, players = roster.choose(name, game.shape)
        played = players_answer(players, source, solution)
        played["about"] = describe(players)
    except InputError as error:
        played = {"error": str(error)}
    places = sorted({*range(min(len(rows), _MOST_EQUILIBRIA)), played.get("closest", 0)})
    if len(places) < len(rows):
        remarks = [*remarks, f"Only {len(places)} are shown. nngames play lists all."]
    shown, write = [solution.equilibria[place] for place in places], like(typed)
    lines = [
        [*rows[place][:3], ", ".join(written(e.payoffs, e.exact, write)), *rows[place][4:]]
        for place, e in zip(places, shown, strict=True)
    ]
    return {
        "names": game.players,
        "actions": game.actions,
        "heading": heading,
        "lines": [[*header[:4], "Marks"], *lines],
        "remarks": remarks,
        "equilibria": [[list(map(float, s)) for s in e.strategies] for e in shown],
        "best_replies": best_replies(game),
        "players": played,
    }


def slide(
    game: Game, cell: tuple[int, int, int], roster: Roster, name: object, texts: Sequence[str] = ()
) -> Numbers:
    """Play as one payoff runs through its range, and the stops of a slider.

    The stops are round numbers, and the `texts`: what was typed, and what the payoff is now. Each
    is its text and its place in the range, from 0 to 1.
    """
    given = {to_fraction(text): text for text in texts}
    ends = [*_range(game, cell), *given]
    least = (max(ends) - min(ends)) / _SLIDER_STEPS
    power = Fraction(10) ** math.floor(math.log10(least))
    step = next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least)
    grid = [k * step for k in range(math.floor(min(ends) / step), math.ceil(max(ends) / step) + 1)]
    stops = {value: decimal_if_exact(value) for value in grid} | given
    low, high = grid[0], grid[-1]

    games = _slid(game, cell, low, high)
    curves = {"risk_dominant": trace(games)}
    with contextlib.suppress(InputError):  # The answer for the game itself says why.
        players = roster.choose(name, game.shape)[1]
        level = np.array(game.payoffs.min((1, 2), keepdims=True), float)  # `_slid` took it off.
        ignores_level = players.normalises and not players.utilities
        curves["players"] = players(games if ignores_level else games + level)
    return {
        "stops": [[stops[value], float((value - low) / (high - low))] for value in sorted(stops)],
        **{
            key: [np.asarray(s).T.round(4).tolist() for s in profile]
            for key, profile in curves.items()
        },
    }


def _range(game: Game, cell: tuple[int, int, int]) -> tuple[Fraction, Fraction]:
    """Past the player's other payoffs, and past any nearby switch to another equilibrium."""
    place = np.ravel_multi_index(cell[1:], game.shape)
    others = np.delete(game.payoffs[cell[0]], place).tolist() or [0]
    span = max(others) - min(others) or max(abs(others[0]), 1)
    low, high = min(others) - _FURTHEST_SWITCH * span, max(others) + _FURTHEST_SWITCH * span
    played = np.hstack(trace(_slid(game, cell, low, high))) > 0
    switches = np.flatnonzero((played[1:] != played[:-1]).any(1)).tolist()
    marks = [*others, *(low + (high - low) * Fraction(k, _SLIDE_POINTS - 1) for k in switches)]
    return min(marks) - span, max(marks) + span


def _slid(game: Game, cell: tuple[int, int, int], low: Fraction, high: Fraction) -> np.ndarray:
    """Copies of the game, in which one payoff runs evenly from `low` to `high`."""
    games = np.repeat(shifted_floats(game).payoffs[None], _SLIDE_POINTS, 0)
    start = game.payoffs[cell[0]].min()  # What all share would cost digits.
    games[:, *cell] = np.linspace(float(low - start), float(high - start), _SLIDE_POINTS)
    return games
