"""The parts of the benchmark for games of any shape: solvers and networks beside Gambit."""

from collections.abc import Iterator

import numpy as np

from experiments.benchmark import ours, peers
from experiments.benchmark.parts import solver, stored_games, table
from experiments.benchmark.timing import Contender, race
from nngames.games.arrays import GameBatch, distance
from nngames.games.regret import max_regret
from nngames.games.shapes import Shape, shape_name
from nngames.report.table import Table

_BATCH = 4096
_COMPARED = 300  # Games in which our logit limit is held against Gambit's.
_GAMBIT = "Gambit logit_solve"


def many(rounds: int) -> Iterator[Table]:
    """The batch solvers: their time, how many games they solve, and where Gambit agrees."""
    rows = {}
    for shape in [(3, 3), (2, 2, 2), (3, 3, 3)]:
        rivals = {"logit": "logit", "trace": "logit"} | (
            {"equilibria": "enumpoly"} if shape == (2, 2, 2) else {}
        )
        with stored_games(_BATCH, shape) as path:
            contenders = {name: solver(name, path) for name in rivals}
            contenders |= {
                f"Gambit {method}": _gambit(method, path, 32) for method in rivals.values()
            }
            timings, games = race(contenders, rounds), ours.stored(path)
        for name, method in rivals.items():
            per_game, peer = timings[name].seconds / _BATCH, timings.get(f"Gambit {method}")
            rows[f"{name}, {shape_name(shape, '×')}"] = [
                f"{per_game * 1e6:,.1f}",
                f"{method} {peer.seconds * 1e6:,.0f}" if peer else "",
                f"{peer.seconds / per_game:,.0f}" if peer else "",
                f"{_solved(name, games):.2%}",
                f"{_agreement(games[:_COMPARED]):.1%}" if name == "logit" and peer else "",
            ]
    header = ["µs a game", "Gambit, µs", "Times as fast", "Solved", "Same end as Gambit"]
    yield table(f"Solvers on batches of {_BATCH:,} games", header, rows)


def networks(rounds: int) -> Iterator[Table]:
    """Time against MaxReg, for the networks that play any shape and for the solvers."""
    shapes: dict[Shape, int] = {(8, 8): 256, (32, 32): 64, (5, 5, 5): 128}
    for shape, count in shapes.items():
        names = ["any", "joint_any:12", "joint_any", "joint_any:192"]
        names += ["regret_matching:24", "regret_matching:192", "trace", "logit"]
        with stored_games(count, shape) as path:
            contenders = {name: solver(name, path) for name in names}
            timings = race(contenders | {_GAMBIT: _gambit("logit", path, 8)}, rounds)
            games = ours.stored(path)
        per_game = {
            name: t.seconds / (1 if name == _GAMBIT else count) for name, t in timings.items()
        }
        regrets = {name: np.nanmean(max_regret(games, ours.concept(name)(games))) for name in names}
        yield table(
            f"{count} games of shape {shape_name(shape, '×')} (Gambit on 8 a round)",
            ["ms a game", "Times as fast as Gambit", "Mean MaxReg"],
            {
                name.replace(":", ", rounds "): [
                    f"{seconds * 1e3:,.3f}",
                    f"{per_game[_GAMBIT] / seconds:,.1f}" if _GAMBIT in per_game else "",
                    f"{regrets[name]:.4f}" if name in regrets else "",
                ]
                for name, seconds in per_game.items()
            },
        )


def _gambit(method: str, path: str, games: int) -> Contender:
    return Contender("peers.gambit", {"method": method, "path": path}, "pygambit", units=games)


def _solved(name: str, games: GameBatch) -> float:
    result = ours.concept(name)(games)
    return float(
        np.mean(~result.degenerate if name == "equilibria" else np.isfinite(result[0][:, 0]))
    )


def _agreement(games: GameBatch) -> float:
    theirs = tuple(peers.gambit_logit(np.asarray(games.payoffs)))
    return float(np.mean(distance(ours.concept("logit")(games), theirs) < 1e-3))
