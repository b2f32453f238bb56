"""The lines of a learning curve: MaxReg and the config's metrics on held-out games."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import jax
import numpy as np

from nngames.games.arrays import (
    Array,
    Batch,
    GameBatch,
    SolutionConcept,
    Strategies,
    largest,
    uniform_play,
    unwrap_bimatrix,
)
from nngames.games.forms import Form, with_payoffs
from nngames.games.regret import count_pure, max_regret, regrets_against
from nngames.games.sampling import Stream, sample
from nngames.games.shapes import shape_name
from nngames.games.transforms import in_unit_range
from nngames.games.trees.batch import TreeBatch
from nngames.messages.errors import InputError, cause
from nngames.players.architectures import Networks
from nngames.players.forward import play
from nngames.players.players import Players
from nngames.players.utilities import in_named_utility
from nngames.players.weights import role_names
from nngames.training.parts import find_metrics, find_parts
from nngames.training.settings import Settings
from nngames.training.stacking import unstack
from nngames.training.stages import Metrics
from nngames.training.state import State


def next_logged_step(step: int, last: int, per_decade: int = 20) -> int:
    """The first of the log-spaced steps 1, 2, 3, ... after `step`, and at most `last`."""
    power = int(math.log10(max(step, 1)) * per_decade)
    while (logged := round(10 ** (power / per_decade))) <= step:
        power += 1
    return min(logged, last)


def validation_games(settings: Settings, form: Form, last_step: int = 0) -> Batch:
    """The sampler's held-out games at this step, or by default at the settings' last one."""
    key, sampler = Stream.VALIDATION.key(), find_parts(settings).make_sampler(settings)
    step = last_step or settings.steps
    return jax.device_get(sample(key, settings.validation_games, form, sampler, step))


class Validator:
    """Held-out games of each shape, from a run's own sampler or file, and the same for every seed.

    They are the games of `last_step`, or by default of the settings' last step. Regret is in each
    player's utility, and against any fixed opponents. In a population, it is the mean over the
    groups of members that have the same number.
    """

    def __init__(
        self,
        settings: Settings,
        held_out: Array | None = None,
        opponents: SolutionConcept | None = None,
        last_step: int = 0,
    ) -> None:
        self._settings = settings
        self.games: list[Any] = [
            validation_games(settings, form, last_step)
            if held_out is None
            else with_payoffs(form, held_out)
            for form in settings.game_forms
        ]
        self._scored = [in_named_utility(settings.utilities, settings.extra, g) for g in self.games]
        self._met = [tuple(opponents(games)) if opponents else () for games in self.games]
        self.payoff_scale = max(float(np.sqrt(np.mean(g.payoffs**2))) for g in self.games)
        self._groups = {}  # Trees are not told apart by their pure equilibria.
        if not settings.tree:
            has_pure = np.stack([count_pure(games) > 0 for games in self._scored])
            self._groups = {"max_regret_pure": has_pure, "max_regret_no_pure": ~has_pure}
        # The metrics of uniform play.
        self.benchmark = self._metrics(self._regret_of(uniform_play))

    def measure(self, state: State) -> dict[str, Any] | None:
        """The values of MaxReg, or `None` if the weights or their play are not finite."""
        weights = state.params, state.averages
        if not all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(weights)):
            return None
        metrics = self._metrics(self._regret(state.averages.get("average", state.params)))
        if "average" in state.averages:
            metrics["max_regret_last_iterate"] = _mean(self._regret(state.params))
        finite = all(value is None or math.isfinite(value) for value in metrics.values())
        return metrics if finite else None

    def _metrics(self, regret: Array) -> dict[str, Any]:
        metrics = {"max_regret": _mean(regret)}
        metrics |= {name: _mean(regret[mask]) for name, mask in self._groups.items()}
        if len(self.games) > 1:
            for games, values in zip(self.games, regret, strict=True):
                metrics[f"max_regret_{shape_name(games.actions)}"] = _mean(values)
        return metrics

    def _regret(self, params: Networks) -> Array:
        network, size = self._settings.network, self._settings.population
        members = unstack([params], [size]) if size > 1 else [params]
        return np.mean([self._regret_of(functools.partial(play, network, m)) for m in members], 0)

    def _regret_of(self, concept: SolutionConcept) -> Array:
        """The MaxReg of its play, `[shapes, games]`."""
        return np.stack(
            [
                _regret_against(scored, concept(games), met)
                if met
                else max_regret(scored, concept(games))
                for games, scored, met in zip(self.games, self._scored, self._met, strict=True)
            ]
        )


def named_metrics(
    settings: Settings, players: Players, by_shape: Sequence[Batch]
) -> dict[str, float | None]:
    """The `metrics` that the settings name. Each is a mean over the shapes where it is finite."""
    found = {}
    for name, metric in find_metrics(settings).items():
        try:
            copies = (unwrap_bimatrix(jax.tree.map(np.array, games)) for games in by_shape)
            values = np.array([float(metric(players, games)) for games in copies])
        except Exception as error:  # It may be the user's own code.
            raise InputError(
                f"The metric {name} fails ({cause(error)}). Enter a function (players, games) "
                "that gives one number, or leave it out of metrics."
            ) from None
        found[name] = _mean(values[np.isfinite(values)])
    return found


def by_role(metrics: Metrics) -> dict[str, float | None]:
    """A step's metrics as single numbers, with names such as `loss_row`."""
    return {
        f"{name}_{role}": float(value) if np.isfinite(value) else None
        for name in ("loss", "regret", "grad_norm")
        for role, value in zip(role_names(len(metrics[name])), metrics[name], strict=True)
    }


@jax.jit
def _regret_against(
    games: GameBatch | TreeBatch, profile: Strategies, opponents: Strategies
) -> Array:
    return largest(regrets_against(in_unit_range(games), profile, opponents))


def _mean(values: Array) -> float | None:
    return float(values.mean(dtype=np.float64)) if len(values) else None
