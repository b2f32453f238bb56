"""A person against the networks, over a series of random games."""

import dataclasses
import secrets
import threading

import numpy as np

from nngames.errors import InputError
from nngames.evaluation.seeds import combine
from nngames.evaluation.statistics import Numbers
from nngames.explorer.choices import ChoiceFile, Round
from nngames.explorer.roster import Roster
from nngames.games.shapes import Shape
from nngames.games.transforms import normalise

_LARGEST_PAYOFF = 9
_SHOWN_ROUNDS = 10


class Match:
    """The choices made are in the file. Only the games that await a choice are kept here."""

    def __init__(self, roster: Roster, file: ChoiceFile) -> None:
        self._roster, self._file = roster, file
        self._waiting: dict[tuple[str, Shape], Round] = {}
        self._random = np.random.default_rng()
        self._lock = threading.Lock()
        self._number = 1

    def state(self, players: object, shape: Shape) -> Numbers:
        """The score, and the next game without the players' choice. A reload gives the same one."""
        with self._lock:
            rounds, upcoming = self._rounds(), self._upcoming(players, shape)
        return {
            "next": {"name": upcoming.name, "payoffs": upcoming.payoffs.tolist()},
            "players": upcoming.players,
            "file": str(self._file.path),
            "score": _score(rounds),
            "history": [_result(played) for played in rounds[::-1][:_SHOWN_ROUNDS]],
        }

    def choose(self, name: object, row: int) -> None:
        with self._lock:
            key = next(
                (key for key, waiting in self._waiting.items() if waiting.name == name), None
            )
            if key is None:
                raise InputError("That game is over, or the page was restarted. Here is a new one.")
            if row >= key[1][0]:
                raise InputError(f"There is no row {row + 1}.")
            self._rounds()
            self._file.add(dataclasses.replace(self._waiting[key], row=row, match=self._number))
            del self._waiting[key]

    def start_again(self) -> None:
        """Resets the score. The file keeps the earlier matches."""
        with self._lock:
            self._number += bool(self._rounds())

    def _rounds(self) -> list[Round]:
        """Those of the newest match, which may have been begun before a restart."""
        rounds = self._file.read()
        self._number = max([self._number, *(played.match for played in rounds)])
        return [played for played in rounds if played.match == self._number]

    def _upcoming(self, wanted: object, shape: Shape) -> Round:
        name, players = self._roster.choose(wanted, shape)
        if (name, shape) not in self._waiting:
            payoffs = self._random.integers(0, _LARGEST_PAYOFF + 1, (2, *shape))
            row, col = (np.asarray(s, float) for s in players(normalise(payoffs)))
            drawn = int(self._random.choice(len(col), p=col / col.sum()))
            label = f"game_{secrets.token_hex(6)}"
            self._waiting[name, shape] = Round(label, 0, payoffs, name, drawn, row.tolist())
        return self._waiting[name, shape]


def _result(played: Round) -> Numbers:
    """The network's payoff is its mean against the column that the person met."""
    return {
        "payoffs": played.payoffs.tolist(),
        "row": played.row,
        "col": played.col,
        "network_strategy": played.network,
        "you": int(played.payoffs[0, played.row, played.col]),
        "opponent": int(played.payoffs[1, played.row, played.col]),
        "network": float(played.payoffs[0, :, played.col] @ played.network),
    }


def _score(rounds: list[Round]) -> Numbers:
    """Totals, and the person's mean lead in a game with the half-width of its 95% interval."""
    results = list(map(_result, rounds))
    leads = [result["you"] - result["network"] for result in results]
    lead, half_width = combine(leads) if leads else (None, None)
    totals = {key: sum(result[key] for result in results) for key in ("you", "network", "opponent")}
    return {"games": len(rounds), **totals, "lead": lead, "half_width": half_width}
