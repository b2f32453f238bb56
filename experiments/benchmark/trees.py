"""The parts of the benchmark for dynamic games: `logit` and minimax play beside Gambit."""

import copy
import functools
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import nngames
from experiments.benchmark import poker
from experiments.benchmark.ours import Work
from experiments.benchmark.parts import table
from experiments.benchmark.peers import cycling
from experiments.benchmark.timing import Contender, race
from nngames.evaluation.playing import fresh_games
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.regret import outcome
from nngames.games.trees.tree import GameTree
from nngames.report.table import Table
from nngames.solvers.single.minimax import minimax_play

_BATCH = 1024
_COMPARED = {"centipede": 1024, "outside_option": 1024, "signalling": 1024, "kuhn": 256}
_CARD_GAMES: dict[str, Callable[[], GameTree]] = {
    "High card of 20": functools.partial(poker.high_card, 20),
    "Leduc poker": poker.leduc,
    "High card of 59": functools.partial(poker.high_card, 59),
}


def trees(rounds: int) -> Iterator[Table]:
    rows = {}
    for name, compared in _COMPARED.items():
        contenders = {
            name: Contender("trees.ours", {"name": name}),
            "Gambit": Contender("trees.gambit", {"name": name}, "pygambit", units=16),
        }
        timings, games = race(contenders, rounds), _games(name)
        per_game, peer = timings[name].seconds / _BATCH, timings.get("Gambit")
        ends = np.asarray(outcome(games, nngames.logit(games)))
        rows[name] = [f"{per_game * 1e6:,.1f}", f"{np.isfinite(ends).all(1).mean():.2%}", *[""] * 5]
        if peer:
            times = [f"{peer.seconds * 1e6:,.0f}", f"{peer.seconds / per_game:,.0f}"]
            shares = (f"{share:.1%}" for share in _agreement(name, games[:compared]))
            rows[name][2:] = [*times, f"{compared:,}", *shares]
    header = ["µs a game", "Solved", "Gambit, µs", "Times as fast", "Compared", "Same outcome"]
    header.append("Or same where Gambit stops")
    yield table(f"The logit limit in batches of {_BATCH:,} trees", header, rows)


def minimax(rounds: int) -> Iterator[Table]:
    rows = {}
    for name, build in _CARD_GAMES.items():
        contenders = {
            name: Contender("trees.our_minimax", {"name": name}, units=1),
            "solve": Contender("trees.our_minimax", {"name": name, "whole": True}, units=1),
            "Gambit": Contender("trees.gambit_minimax", {"name": name}, "pygambit", 1),
        }
        times = [f"{timing.seconds:.3f}" for timing in race(contenders, rounds).values()]
        rows[name] = [f"{build().form.n_leaves:,}", *times, ""][:4]
    header = ["Leaves", "Minimax, in fractions", "All of solve", "Gambit's lp_solve, in floats"]
    yield table("Zero-sum trees, in s", header, rows)


def our_minimax(name: str, whole: bool = False) -> Work:
    """A copy of the form has none of the tables that an earlier solution cached."""
    tree = _CARD_GAMES[name]()
    solve: Callable[[GameTree], object] = nngames.solve if whole else minimax_play
    return lambda count: [
        solve(GameTree(copy.copy(tree.form), tree.payoffs, tree.labels)) for _ in range(count)
    ]


def gambit_minimax(name: str) -> Work:
    from pygambit import nash

    tree = _CARD_GAMES[name]()
    return cycling(
        [_gambit_game(tree, tree.payoffs)], lambda game: nash.lp_solve(game, rational=False)
    )


def _agreement(name: str, games: TreeBatch) -> tuple[float, float]:
    """Gambit may stall short of the limit. Its end is then held against ours at its precision."""
    from pygambit import qre

    theirs = outcome(games, gambit_logit(name, games))

    def is_same(precision: np.ndarray | None) -> np.ndarray:
        return np.abs(outcome(games, nngames.logit(games, precision)) - theirs).sum(1) / 2 < 1e-3

    same, precisions = is_same(None), np.full(len(games), np.inf)
    for k in np.flatnonzero(~same):
        game = _gambit_game(_tree(name), np.asarray(games.payoffs[k]))
        precisions[k] = qre.logit_solve_branch(game)[-1].lam
    return same.mean(), is_same(precisions).mean()


def _tree(name: str) -> GameTree:
    tree = nngames.read_game(name)
    assert isinstance(tree, GameTree)
    return tree


def _games(name: str) -> TreeBatch:
    return fresh_games(_BATCH, _tree(name).form)


def ours(name: str) -> Work:
    """One unit of work is a pass over all the games."""
    games = _games(name)
    return lambda count: [nngames.logit(games) for _ in range(count)]


def gambit(name: str) -> Work:
    from pygambit import nash

    build = functools.partial(_gambit_game, _tree(name))
    return cycling(map(build, _games(name).payoffs[:128]), nash.logit_solve)


def _gambit_game(tree: GameTree, payoffs: np.ndarray) -> Any:
    import pygambit

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "game.efg"
        nngames.write_game(GameTree(tree.form, payoffs.astype(float), tree.labels), path)
        return pygambit.read_efg(str(path))


def gambit_logit(name: str, games: TreeBatch) -> list[np.ndarray]:
    """Where Gambit's logit path ends in each game, as one array for each player."""
    from pygambit import nash, qre

    ends = []
    for payoffs in games.payoffs:
        game = _gambit_game(_tree(name), np.asarray(payoffs))
        result = nash.logit_solve(game)
        end = result.equilibrium if hasattr(result, "equilibrium") else result.equilibria[0]
        if end is None:  # Where it stalls, version 17 gives nothing, and 16 its last point.
            end = qre.logit_solve_branch(game)[-1].profile
        ends.append([_strategy(end, player) for player in game.players])
    return [np.array(strategies, float) for strategies in zip(*ends, strict=True)]


def _strategy(profile: Any, player: Any) -> list[float]:
    """In pygambit 16 a player is an object, and from 17 on a label."""
    if hasattr(player, "infosets"):
        return [profile[action] for info_set in player.infosets for action in info_set.actions]
    return [p for _, actions in profile[player] for _, p in actions]
