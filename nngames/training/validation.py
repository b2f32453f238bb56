"""MaxReg on held-out games during training."""

import math
from typing import Any

import jax
import numpy as np

from nngames.games.arrays import Array, Profile, uniform_play
from nngames.games.regret import max_regret, pure_equilibria
from nngames.games.sampling import Stream, sample_games
from nngames.players.players import play
from nngames.training.settings import Settings
from nngames.training.state import State, network_params

_PER_DECADE = 20


def next_logged_step(step: int, last: int) -> int:
    """The first of the log-spaced steps 1, 2, 3, ... after `step`, and at most `last`."""
    power = int(math.log10(max(step, 1)) * _PER_DECADE)
    while (logged := round(10 ** (power / _PER_DECADE))) <= step:
        power += 1
    return min(logged, last)


class Validator:
    """Held-out games from a run's own sampler, the same for every seed."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._games = np.asarray(
            sample_games(
                Stream.VALIDATION.key(),
                settings.validation_games,
                settings.n_actions,
                settings.sampler,
            )
        )
        self._has_pure = pure_equilibria(self._games).any((-2, -1))
        self.benchmark = float(max_regret(self._games, uniform_play(self._games)).mean())

    def measure(self, state: State) -> dict[str, Any] | None:
        """A line of metrics, or `None` if the state or its play is not finite."""
        if not all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(state)):
            return None
        regret = self._regret(state, averaged=True)
        metrics = {
            "max_regret": _mean(regret),
            "max_regret_pure": _mean(regret[self._has_pure]),
            "max_regret_no_pure": _mean(regret[~self._has_pure]),
        }
        if self._settings.optimizer.average:
            metrics["max_regret_last_iterate"] = _mean(self._regret(state, averaged=False))
        finite = all(value is None or math.isfinite(value) for value in metrics.values())
        return metrics if finite else None

    def _regret(self, state: State, averaged: bool) -> Array:
        profile = play(self._settings.network, network_params(state, averaged), self._games)
        return np.asarray(max_regret(self._games, Profile(*profile)))


def _mean(values: Array) -> float | None:
    return float(values.mean(dtype=np.float64)) if len(values) else None
