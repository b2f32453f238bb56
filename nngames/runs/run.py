"""What happens to one run between two compiled calls: measuring, warning and saving."""

import contextlib
import logging
from pathlib import Path
from typing import Any

import numpy as np

from nngames.messages.errors import InputError
from nngames.players.players import Players
from nngames.runs import hosts
from nngames.runs.checkpoints import Checkpoint
from nngames.runs.folder import RunFolder
from nngames.runs.origin import Origin
from nngames.runs.validation import Validator, by_role, named_metrics, next_logged_step
from nngames.training.own_parts import how_to_normalise
from nngames.training.stages import Metrics
from nngames.training.state import State, players_of

# The metrics to watch, and for how many steps: healthy runs spike as they leave the first plateau.
_COLLAPSE = {
    "max_regret": ("", 100),
    "max_regret_no_pure": (" in games with no pure equilibrium", 1000),
}
_SATURATION_MEND = "To keep it mixed, lower optimizer.learning_rate or raise loss.entropy."
_COLLAPSE_RATIO = 1.1
_LARGE_PAYOFFS = 2
_FEWEST_HELD_OUT = 100
_NOT_BEGUN = Checkpoint(State(np.zeros((), int), np.zeros((), int), (), (), (), {}, {}))
_log = logging.getLogger("nngames")


class Run:
    """One run of a job. Every process tracks it, and the first one stores it."""

    def __init__(self, origin: Origin, path: Path, cleanup: contextlib.ExitStack) -> None:
        self.origin, self._path = origin, path
        self.settings, self.inputs = origin.settings, origin.inputs
        self.max_regret: float | None = None
        self._folder: RunFolder | None = None
        self._warned = False
        self._bad_since: dict[str, int] = {}
        self.error: InputError | None = None
        self.last = _NOT_BEGUN
        try:
            self.last = hosts.from_leader(lambda: self._open(origin, cleanup))
        except InputError as error:
            self.error = error

    @property
    def active(self) -> bool:
        return self.error is None and self.last.step < self.settings.steps

    def result(self) -> Players | InputError:
        metrics = hosts.from_leader(lambda: self._folder.metrics if self._folder else [])
        return self.error or self.origin.players_at(self.last, metrics)

    def next_visit(self) -> int:
        """The next step at which the run is measured."""
        return min(self.next_logged(), self._next_checkpoint(), self._next_snapshot())

    def validate_start(self, validator: Validator) -> None:
        """Measures a resumed run, whose next visit may be many minutes away."""
        if self.last.step and (metrics := validator.measure(self.last.state)):
            self.max_regret = metrics["max_regret"]

    def visit(
        self, checkpoint: Checkpoint, observed: Metrics, validator: Validator, stopping: bool
    ) -> None:
        """Takes in a newer state, with the metrics of the step that made it if that is logged.

        A line of the curve goes to disk before the checkpoint that covers it.
        """
        metrics = validator.measure(checkpoint.state)
        if metrics is None:
            self._diverged(checkpoint.step, validator)
            return
        if checkpoint.step == self.next_logged():
            players = players_of(self.settings, checkpoint.state, self.origin.normalises)
            try:
                named = named_metrics(self.settings, players, validator.games)
            except InputError as error:
                self._stop(str(error))
                return
            line = {"step": checkpoint.step, "seconds": round(checkpoint.seconds, 3), **metrics}
            if self._folder:
                self._folder.record(line | by_role(observed) | named)
        if self._folder and self.settings.snapshots and checkpoint.step == self._next_snapshot():
            self._folder.save_snapshot(checkpoint)
        if self._folder and (stopping or checkpoint.step == self._next_checkpoint()):
            self._folder.save(checkpoint)
        self.last, self.max_regret = checkpoint, metrics["max_regret"]
        self._warn_of_collapse(metrics, validator)

    def _open(self, origin: Origin, cleanup: contextlib.ExitStack) -> Checkpoint:
        self._folder = RunFolder(self._path, self.settings, cleanup)
        checkpoint = self._folder.resume(origin)
        if checkpoint.step == self.settings.steps:
            extends = origin.continues and self.settings.optimizer.schedule != "linear"
            mend = " To go on, raise steps." if extends else ""
            _log.info(f"{self._path} is finished at step {checkpoint.step:,}.{mend}")
        elif checkpoint.step:
            _log.info(f"{self._path} resumes at step {checkpoint.step:,}.")
        return checkpoint

    def next_logged(self) -> int:
        return next_logged_step(self.last.step, self.settings.steps)

    def _next_snapshot(self) -> int:
        last, per_decade = self.settings.steps, self.settings.snapshots
        return next_logged_step(self.last.step, last, per_decade) if per_decade else last

    def _next_checkpoint(self) -> int:
        every = self.settings.checkpoint_every
        return min((self.last.step // every + 1) * every, self.settings.steps)

    def _diverged(self, step: int, validator: Validator) -> None:
        self._stop(
            f"The weights or their play became non-finite by step {step:,}. {self._path} keeps the "
            f"last good state, from step {self.last.step:,}. {self._mend(validator)}"
        )

    def _stop(self, reason: str) -> None:
        """Saves the last good state, and ends this run. The others of its sweep go on."""
        if self._folder:
            self._folder.save(self.last)
        self.error = InputError(reason)

    def _warn_of_collapse(self, metrics: dict[str, Any], validator: Validator) -> None:
        uniform = validator.benchmark
        bad = [k for k in _COLLAPSE if uniform.get(k) and metrics[k] > _COLLAPSE_RATIO * uniform[k]]
        if self.settings.network.noise:  # Pure play is then right where no equilibrium is pure.
            bad = [key for key in bad if key == "max_regret"]
        if (dataset := self.inputs.dataset) and dataset.is_held_out.sum() < _FEWEST_HELD_OUT:
            bad = []  # Poor play in new games then comes from too few games, and is no collapse.
        curriculum = self.settings.curriculum_steps or self.origin.provenance.last_step
        if self.last.step < min(curriculum, self.settings.steps):
            bad = []  # The validation games are those of a later step.
        self._bad_since = {key: self._bad_since.get(key, self.last.step) for key in bad}
        for key, since in self._bad_since.items():
            where, patience = _COLLAPSE[key]
            # A very short run ends in the spike that games with no pure equilibrium go through.
            ends = self.last.step == self.settings.steps and (not where or self.last.step >= 200)
            lasting = ends or self.last.step >= since + patience
            if self._folder and lasting and not self._warned:
                self._warned = True
                mend = self._mend(validator) if key == "max_regret" else _SATURATION_MEND
                _log.warning(
                    f"Play in {self._path} may have collapsed{where}: MaxReg is "
                    f"{metrics[key]:.3f} at step {self.last.step:,}, worse than uniform play's "
                    f"{uniform[key]:.3f}. {mend}"
                )

    def _mend(self, validator: Validator) -> str:
        if (scale := validator.payoff_scale) > _LARGE_PAYOFFS:
            mend = how_to_normalise(self.settings)
            return f"Its payoffs are {scale:.2g} times as large as the paper's. {mend}"
        rate = self.settings.optimizer.learning_rate
        return f"Start a new run with optimizer.learning_rate well below {rate:g}."
