"""The part of the benchmark for the browser page: how long an edit and a choice wait."""

import time
from collections.abc import Iterator

import numpy as np

from experiments.benchmark.parts import table
from nngames.explorer import answers
from nngames.explorer.choices import Round
from nngames.explorer.own_play import MOST_GAMES, OwnPlay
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
        answers.answer(game, roster, "", is_warm=True)
        answers.slide(game, (0, 0, 0), roster, "")
        seconds.append(time.perf_counter() - start)
    times = [f"{1e3 * value:.0f}" for value in np.percentile(seconds, [50, 99])]
    rows = {"3×3, payoffs from 0 to 9": times}
    yield table("The page's work for one edit, in ms", ["Median", "99th percentile"], rows)
    yield _own_play(rounds, random)


def _own_play(rounds: int, random: np.random.Generator) -> Table:
    rows = {}
    for n, count in [(3, 100), (5, 100), (5, MOST_GAMES)]:
        games = random.integers(0, 10, (count + rounds, 2, n, n))
        played = [Round("", 1, game, "", 0, [1 / n] * n, 0) for game in games]
        own_play, seconds, start = OwnPlay(), [], time.perf_counter()
        report = own_play.report(played[:count])
        first = time.perf_counter() - start
        while not report["is_whole"]:
            report = own_play.report(played[:count])
        whole = time.perf_counter() - start
        for more in range(1, rounds + 1):
            start = time.perf_counter()
            own_play.report(played[: count + more])
            seconds.append(time.perf_counter() - start)
        rows[f"{count:,} games, {n}×{n}"] = [f"{s:.2f}" for s in (first, whole, np.median(seconds))]
    headings = ["The first", "With all games", "After a choice"]
    return table("The report on a person's play, in s", headings, rows)
