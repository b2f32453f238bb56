"""A person against the networks, over a series of random games of one size."""

import dataclasses
import secrets
import threading

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.explorer.choices import ChoiceFile, Round
from nngames.explorer.leads import LARGEST_PAYOFF, mean_lead
from nngames.explorer.roster import Roster
from nngames.games.shapes import Shape, shape_name
from nngames.messages.errors import InputError

_SHOWN_ROUNDS = 10


class Match:
    """All of its state is on the disk, so every tab and every start of the server sees one match.

    The page repeats a request that got no answer, so a repeat must change nothing.
    """

    def __init__(self, roster: Roster, file: ChoiceFile) -> None:
        self._roster, self._file = roster, file
        self._random = np.random.default_rng()
        self._lock = threading.Lock()

    def state(self) -> Numbers:
        """The score, and the next game without the players' choice."""
        with self._lock:
            stored = self._file.read()
            current = self._current(stored)
        rounds = [played for played in stored if played.match == current.match]
        waiting = {"name": current.name, "payoffs": current.payoffs.tolist()}
        return {
            "number": current.match,
            "shape": shape_name(current.shape, "×"),
            "players": current.players,
            "next": waiting if current.row is None else None,
            "file": str(self._file.path),
            "score": _score(rounds),
            "history": [_result(played) for played in rounds[::-1][:_SHOWN_ROUNDS]],
        }

    def choose(self, name: object, row: int) -> None:
        with self._lock:
            stored, waiting = self._file.read(), self._file.read_waiting()[0]
            if earlier := next((played for played in stored if played.name == name), None):
                if earlier.row != row:
                    raise InputError("That game was played in another tab, and that choice counts.")
            elif waiting is None or waiting.name != name:
                raise InputError(
                    "That game is over, since a new match was begun in another tab. Your choice "
                    "in it was not counted."
                )
            elif row >= waiting.shape[0]:
                raise InputError(f"There is no row {row + 1}.")
            else:
                self._file.add(dataclasses.replace(waiting, row=row))

    def begin(self, shape: Shape, players: object, request: str) -> None:
        """Begins a new match, once for each `request`. The file keeps the earlier ones."""
        with self._lock:
            done, named = self._file.read_waiting()[1], request.split()[:1]
            if set(named).isdisjoint(done):
                self._draw(_newest(self._file.read()) + 1, shape, players, done + named)

    def _current(self, stored: list[Round]) -> Round:
        """The game that awaits a choice, or the last one if its players are no longer offered."""
        waiting, requests = self._file.read_waiting()
        newest = _newest(stored)
        rounds = [played for played in stored if played.match == newest]
        if waiting and waiting.match >= newest:
            rounds = [played for played in rounds if played.match == waiting.match]
            if self._is_offered(waiting) and all(waiting.name != played.name for played in rounds):
                return waiting
        if not self._roster.matches:
            raise InputError("These players' games are too large for a match. Give others.")
        if not rounds:
            return self._draw(newest + 1, next(iter(self._roster.matches)), "", requests)
        last = rounds[-1]
        if not self._is_offered(last):
            return last
        # A file from an earlier release may hold a match of several sizes or opponents.
        is_mixed = len({(played.shape, played.players) for played in rounds}) > 1
        return self._draw(last.match + is_mixed, last.shape, last.players, requests)

    def _is_offered(self, game: Round) -> bool:
        return game.players in self._roster.matches.get(game.shape, ())

    def _draw(self, match: int, shape: Shape, wanted: object, requests: list[str]) -> Round:
        name, players = self._roster.choose(wanted, shape)
        payoffs = self._random.integers(0, LARGEST_PAYOFF + 1, (2, *shape))
        row, col = (np.asarray(s, float) for s in players(payoffs))
        drawn = int(self._random.choice(len(col), p=col / col.sum()))
        game = Round(f"game_{secrets.token_hex(6)}", match, payoffs, name, drawn, row.tolist())
        self._file.write_waiting(game, requests)
        return game


def _newest(rounds: list[Round]) -> int:
    return max((played.match for played in rounds), default=0)


def _result(played: Round) -> Numbers:
    """The network's payoff is its mean against the column that the person met."""
    return {
        "name": played.name,
        "payoffs": played.payoffs.tolist(),
        "row": played.row,
        "col": played.col,
        "network_strategy": played.network,
        "you": int(played.payoffs[0, played.row, played.col]),
        "opponent": int(played.payoffs[1, played.row, played.col]),
        "network": float(played.payoffs[0, :, played.col] @ played.network),
    }


def _score(rounds: list[Round]) -> Numbers:
    """Totals, and the person's mean lead in a game with its 95% interval."""
    results = list(map(_result, rounds))
    leads = [result["you"] - result["network"] for result in results]
    totals = {key: sum(result[key] for result in results) for key in ("you", "network", "opponent")}
    return {"games": len(rounds), **totals, **(mean_lead(leads) if leads else {})}
