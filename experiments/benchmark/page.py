"""The part of the benchmark for the browser page: how long an edit waits for its answer."""

import time
from collections.abc import Iterator

import numpy as np

from experiments.benchmark.parts import table
from nngames.explorer import answers
from nngames.explorer.roster import Roster
from nngames.games.single.game import Game
from nngames.players.weights import load_shipped
from nngames.report.table import Table

_GAMES = 50  # In each round.


def page(rounds: int) -> Iterator[Table]:
    roster, random = Roster({"3x3": load_shipped("3x3")}), np.random.default_rng(0)
    answers.warm_up(roster)
    seconds = []
    for payoffs in random.integers(0, 10, (rounds * _GAMES, 2, 3, 3)):
        game, start = Game.from_matrices(*payoffs), time.perf_counter()
        answers.answer(game, roster, "")
        answers.slide(game, (0, 0, 0), roster, "")
        seconds.append(time.perf_counter() - start)
    times = [f"{1e3 * value:.0f}" for value in np.percentile(seconds, [50, 99])]
    rows = {"3×3, payoffs from 0 to 9": times}
    yield table("The page's work for one edit, in ms", ["Median", "99th percentile"], rows)
