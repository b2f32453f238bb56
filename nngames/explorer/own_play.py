"""What a person's stored choices say about their own play.

Nothing here is compiled, since that would take seconds for each size of game.
"""

import itertools
import threading
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nngames.evaluation.statistics import Numbers, wilson_interval
from nngames.explorer.choices import Round
from nngames.explorer.leads import mean_lead
from nngames.explorer.models import fit_models, habits
from nngames.games.arrays import GameBatch
from nngames.messages.progress import Heartbeat
from nngames.solvers.paths.attempts import solve_paths
from nngames.solvers.paths.homotopy import logit_kernel
from nngames.solvers.rules import level_k
from nngames.solvers.single.exact.dominance import dominated_actions
from nngames.solvers.single.exact.profiles import is_best_reply
from nngames.solvers.single.exact.tracing import end_points, trace

MOST_GAMES = 1000  # The latest.
_NEW_GAMES = 40  # The most that one report solves.
_LEVELS = (1, 2, 3)
_PRECISIONS = 2 ** np.linspace(-2, 2, 7)  # For one point of payoff.
_KINDS = ("dominated", "some_equilibrium", "risk_dominant", "payoff_dominant", "safe_in_conflict")


class _Theory(NamedTuple):
    """What the models play in one game, and which rows are of each kind."""

    plays: dict[str, np.ndarray]  # [rows], or [values of the model's parameter, rows].
    kinds: dict[str, np.ndarray]  # Masks [rows], for the kinds that this game tells apart.


class OwnPlay:
    """It keeps what it has solved, so a report after one more game solves only that game.

    A report never waits for many games. It covers the latest that are solved, and the next one
    covers more, until `is_whole`.
    """

    def __init__(self) -> None:
        self._known: dict[bytes, _Theory] = {}
        self._lock = threading.Lock()

    def report(self, rounds: list[Round]) -> Numbers:
        if not rounds:
            return {"games": 0}
        theories = self._latest_theories(rounds[-MOST_GAMES:])
        latest = rounds[-len(theories) :]
        return {
            "games": len(latest),
            "stored": len(rounds),
            "is_whole": len(latest) == min(len(rounds), MOST_GAMES),
            "earnings": _earnings(latest, theories),
            "kinds": {kind: _frequency(kind, latest, theories) for kind in _KINDS},
            **fit_models(latest, [theory.plays for theory in theories]),
        }

    def _latest_theories(self, rounds: list[Round]) -> list[_Theory]:
        keys = [bytes(played.shape) + played.payoffs.tobytes() for played in rounds]
        games = dict(zip(keys, rounds, strict=True))
        with self._lock:
            new = [key for key in keys if key not in self._known][-_NEW_GAMES:]
            for shape in {games[key].shape for key in new}:
                alike = [key for key in new if games[key].shape == shape]
                solved = _solve(np.stack([games[key].payoffs for key in alike]))
                self._known.update(zip(alike, solved, strict=True))
        known = itertools.takewhile(self._known.__contains__, reversed(keys))
        return [self._known[key] for key in known][::-1]


def _solve(games: np.ndarray) -> list[_Theory]:
    levels = np.stack([level_k(games, k)[0] for k in _LEVELS], 1)
    repeated = GameBatch(np.repeat(games[:, None], len(_PRECISIONS), 1).astype(float), 2)
    precisions = np.broadcast_to(_PRECISIONS, repeated.batch_shape)
    logits = solve_paths(logit_kernel, repeated, precisions, compiled=False)[0]
    logits = np.nan_to_num(logits, nan=1 / games.shape[2])  # A lost path predicts nothing.
    theories = []
    for game, level, logit in zip(games, levels, logits, strict=True):
        exact = game.astype(object) * Fraction(1)
        pure = np.asarray(is_best_reply(exact).all(0))
        ends = end_points(exact, Heartbeat()) if pure.sum() > 1 else [trace(exact)]
        traced = np.mean([np.outer(np.array(r, float), np.array(c, float)) for r, c in ends], 0)
        plays = {f"level_{k}": play for k, play in zip(_LEVELS, level, strict=True)}
        plays |= {"logit": logit, "equilibrium": traced.sum(1), **habits(game[0])}
        theories.append(_Theory(plays, _kinds(exact, pure, traced == 1)))
    return theories


def _kinds(game: np.ndarray, pure: np.ndarray, traced: np.ndarray) -> dict[str, np.ndarray]:
    """A row shows which equilibrium a person aimed at only if that equilibrium is pure.

    Where several tie for risk dominance, no cell is `traced`, and the game tells nothing of it.
    """
    kinds, rows = {}, np.arange(game.shape[1])
    if dominated := dominated_actions(game[0], Heartbeat()):
        kinds["dominated"] = np.isin(rows, dominated)
    if pure.any(1).sum() < 2:
        return kinds
    best = pure & (game == game[:, pure].max(1)[:, None, None]).all(0)
    some, safe, rich = (np.asarray(cells.any(1)) for cells in (pure, traced, best))
    is_conflict = safe.any() and rich.any() and not (safe & rich).any()
    masks = zip(_KINDS[1:], (some, safe, rich, safe & is_conflict), strict=True)
    return kinds | {kind: mask for kind, mask in masks if mask.any()}


def _earnings(rounds: list[Round], theories: list[_Theory]) -> Numbers:
    """Mean payoffs against the columns that the person met, and the person's leads."""
    columns = [played.payoffs[0, :, played.col] for played in rounds]
    own = np.array([column[played.row] for column, played in zip(columns, rounds, strict=True)])
    strategies: dict[str, list] = {
        "networks": [played.network for played in rounds],
        "equilibrium": [theory.plays["equilibrium"] for theory in theories],
    }
    found: Numbers = {"you": {"mean": float(own.mean())}}
    for name, plays in strategies.items():
        theirs = np.array(list(map(np.dot, columns, plays)))
        found[name] = {"mean": float(theirs.mean()), **mean_lead(own - theirs)}
    return found


def _frequency(kind: str, rounds: list[Round], theories: list[_Theory]) -> Numbers:
    """How often the person chose a row of this kind, in the games that had one."""
    cases = [(r, t.kinds[kind]) for r, t in zip(rounds, theories, strict=True) if kind in t.kinds]
    if not cases:
        return {"games": 0}
    hits = sum(bool(mask[played.row]) for played, mask in cases)
    return {
        "games": len(cases),
        "you": hits,
        "interval": wilson_interval(hits, len(cases)),
        "networks": float(np.mean([mask @ played.network for played, mask in cases])),
        "random": float(np.mean([mask.mean() for _, mask in cases])),
    }
