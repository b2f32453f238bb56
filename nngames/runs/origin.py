"""Where a run begins: at new weights, at trained players (`init`), or where another run stopped."""

import contextlib
import dataclasses
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nngames.games import datasets
from nngames.games.sampling import takes_step
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.players.layers import NetworkSettings
from nngames.players.players import Players
from nngames.players.provenance import Provenance, changed_parts
from nngames.runs import checkpoints, fingerprints, hosts, identity, records
from nngames.runs.checkpoints import Checkpoint
from nngames.runs.configs import differences, read_settings
from nngames.runs.validation import named_metrics, next_logged_step, validation_games
from nngames.system import storage
from nngames.training import inputs
from nngames.training.checks import check_settings
from nngames.training.compiled.program import initial_state
from nngames.training.inputs import Inputs
from nngames.training.own_parts import check_scale, has_normalised_games, idle_extra
from nngames.training.parts import find_parts
from nngames.training.resolving import load_init, predecessor, with_networks_of
from nngames.training.settings import Config, Settings
from nngames.training.state import players_of

_log = logging.getLogger("nngames")


class Origin(NamedTuple):
    """A run's whole settings, and what it needs until it has a checkpoint of its own."""

    settings: Settings
    source: str = ""  # As the user named it.
    players: Players | None = None
    continues: bool = False  # From the players' step, rather than from step 0.
    saved: Checkpoint | None = None  # Of the players' run, if their weights are not all its state.
    inputs: Inputs = Inputs()
    provenance: Provenance = Provenance()
    normalises: bool = False

    @property
    def players_source(self) -> str:
        """`source`, or this seed's run if that is a sweep."""
        return predecessor(self.source, self.settings.seed)

    def players_at(self, checkpoint: Checkpoint, metrics: Sequence[dict[str, Any]]) -> Players:
        """The run's players, with their history.

        Their curve leaves out times and earlier ends, so that no stop changes a byte of them.
        """
        step, last = checkpoint.step, self.settings.steps
        curve = tuple(
            records.untimed(line)
            for line in metrics
            if line["step"] == next_logged_step(line["step"] - 1, last) <= step
        )
        players = players_of(self.settings, checkpoint.state, self.normalises)
        return dataclasses.replace(
            players,
            config=self.settings.to_dict(),
            step=step,
            curve=curve,
            provenance=self.provenance,
        )

    def first_checkpoint(self) -> tuple[Checkpoint, list[dict[str, Any]]]:
        """The state to begin with, and the lines of metrics that lead up to it."""
        self.inputs.describe(self.settings)
        if idle := idle_extra(self.settings):
            _log.warning(f"No part of your own takes {', '.join(idle)}. Check the names.")
        if self.players is None:
            return Checkpoint(initial_state(self.settings)), []
        params = self.players.params
        state = self.saved.state if self.saved else initial_state(self.settings, params)
        if not self.continues:
            _log.info(
                f"Starting at step 0 from the players {self.players_source}. The networks' "
                f"settings come with them, in place of the config's: {_describe(self.settings)}."
            )
            return Checkpoint(state), []
        lines = records.metrics_of(self.source, self.players)
        seconds = self.saved.seconds if self.saved else lines[-1]["seconds"] if lines else 0.0
        state = state._replace(step=np.array(self.players.step, np.int32))
        return Checkpoint(state, seconds), lines


def find(
    config: Config | None, folder: Path, continue_from: storage.PathLike | None = None
) -> Origin:
    """The checked settings and the origin of the run in `folder`. It writes nothing."""
    if continue_from is not None:
        storage.local_path(continue_from)
        origin = hosts.from_leader(lambda: _continued(config, folder, os.fspath(continue_from)))
    elif config is None:
        raise InputError("Give a config, or continue_from, whose weights hold one.")
    elif (settings := read_settings(config, runs=[folder])).init:
        origin = hosts.from_leader(lambda: _initialised(settings, folder))
    else:
        origin = Origin(settings)
    settings = origin.settings
    check_settings(settings)
    if not origin.continues and not hosts.from_leader(lambda: _has_checkpoint(folder)):
        check_scale(settings, find_parts(settings))
    _try_metrics(settings)
    return hosts.from_leader(lambda: _completed(origin, folder))


def _try_metrics(settings: Settings) -> None:
    """Raises now if one of the config's `metrics` fails, and not after the folder is made."""
    if settings.metrics:
        games = [validation_games(settings, form) for form in settings.game_forms]
        named_metrics(settings, players_of(settings, initial_state(settings), False), games)


def _completed(origin: Origin, folder: Path) -> Origin:
    """`origin` with its provenance, and with the files that it trains on."""
    settings, provenance = origin.settings, _provenance(origin, folder)
    runs = [folder, *records.folders_of(origin.players_source)] if origin.players else [folder]
    read = inputs.read(settings, provenance, runs)
    now = fingerprints.of_own_parts(settings)
    if origin.continues and origin.players:
        fingerprints.check_unchanged(origin.players.provenance.fingerprints, now, origin.source)
    if provenance.fingerprints is None or changed_parts(provenance.fingerprints, now):
        provenance = dataclasses.replace(provenance, fingerprints=now)
    normalises = has_normalised_games(settings) and provenance.init_normalises
    return origin._replace(inputs=read, provenance=provenance, normalises=normalises)


def _provenance(origin: Origin, folder: Path) -> Provenance:
    """The provenance of the run that goes on, or else of a new one."""
    if _has_checkpoint(folder):
        return records.read_provenance(folder)
    settings = origin.settings
    has_curriculum = takes_step(find_parts(settings).make_sampler(settings))
    new = Provenance(
        datasets.SPLIT if settings.games else Provenance.split,
        last_step=settings.steps if has_curriculum else 0,
    )
    if not (players := origin.players):
        return new
    if origin.continues:
        return players.provenance
    return dataclasses.replace(
        new,
        init=players.checksum,
        init_normalises=bool(players.normalises),
        init_games=players.provenance.files_of_games(players.config.get("games", "")),
        init_sweep=identity.of_training(players) if origin.players_source != origin.source else "",
    )


def _initialised(settings: Settings, folder: Path) -> Origin:
    source = settings.init
    if (stored := _begun_from(source, folder)) and stored.init:
        resumed = with_networks_of(settings, stored)
        return Origin(dataclasses.replace(resumed, init=stored.init))

    settings, players = load_init(settings)
    return Origin(settings, source, players)


def _continued(config: Config | None, folder: Path, source: str) -> Origin:
    own = folder.resolve(), (folder / weights.FILE_NAME).resolve()
    if storage.local_path(source).resolve() in own and _has_checkpoint(folder):
        return Origin(_amended(Settings.from_config(records.read_config(folder)), config))
    if stored := _begun_from(source, folder):
        return Origin(_amended(stored, config))

    players = weights.load(source)
    theirs = Settings.from_config(players.config)
    if not players.config:
        raise InputError(
            f"The players {source} come from no run, so there is none to continue. To start a new "
            f"run from them, use --config.init={source}."
        )
    is_alike = (players.network, players.population) == (theirs.network, theirs.population)
    if not is_alike or not all(map(players.fits, theirs.game_forms)):
        raise InputError(
            f"The players {source} are not those that their config trains. To start a new run "
            f"from them, use --config.init={source}."
        )
    check_settings(theirs.with_fields({"metrics": ""}))  # The new run may name others.
    needs_state = not checkpoints.is_only_weights(theirs)
    saved = _saved_state(theirs, source, players.step) if needs_state else None
    settings = _amended(theirs, config)
    changes = settings.changes_from(theirs)
    if theirs.optimizer.schedule != "linear":  # Whose rates depend on the run's length.
        changes.pop("steps", None)
    if changes:
        raise InputError(
            f"The run of {source} has other settings: {differences(theirs, changes)}. Restore "
            f"them to continue it, or start a new run from its players with --config.init={source}."
        )
    if settings.steps < players.step:
        raise InputError(f"{source} is at step {players.step:,}. Raise steps to more than that.")
    return Origin(settings, source, players, True, saved)


def _saved_state(settings: Settings, source: str, step: int) -> Checkpoint:
    run = storage.local_path(source)
    if saved := checkpoints.read_if_whole(run / checkpoints.FOLDER, step, settings):
        return saved
    optimizer = settings.optimizer
    kept = {"momentum": optimizer.momentum, "average": optimizer.average}
    causes = [f"optimizer.name={optimizer.name}"] if optimizer.name != "sgd" else []
    causes += [f"optimizer.{name}={value}" for name, value in kept.items() if value]
    causes += [f"loss.anchor={settings.loss.anchor}"] if settings.loss.anchor else []
    raise InputError(
        f"To go on with {' and '.join(causes)}, training needs the optimiser's state, which "
        f"{source} lacks. Continue from the run's folder with its checkpoints, or start a new run "
        f"from these players with --config.init={source}."
    )


def _begun_from(source: str, folder: Path) -> Settings | None:
    """The settings of the run in `folder`, if it has a checkpoint and needs `source` no more."""
    if not _has_checkpoint(folder):
        return None
    begun, now = records.read_origin(folder), None
    stored = Settings.from_config(records.read_config(folder))
    with contextlib.suppress(InputError):  # It may have moved.
        now = weights.load(predecessor(source, stored.seed)).checksum
    if not begun or (source != begun["source"] and now != begun["sha256"]):
        return None
    if now not in (None, begun["sha256"]):
        _log.warning(
            f"{source} has changed since the run in {folder} began from it. That run goes on "
            "from its own checkpoint. To begin from the new weights, use another --workdir."
        )
    return stored


def _has_checkpoint(folder: Path) -> bool:
    return bool(checkpoints.saved_steps(folder / checkpoints.FOLDER))


def _amended(base: Settings, config: Config | None) -> Settings:
    """`base`, with the fields that `config` gives."""
    settings = read_settings({} if config is None else config, base)
    return with_networks_of(settings, base) if settings.init else settings


def _describe(settings: Settings) -> str:
    default = NetworkSettings()
    fields = [
        f"network.{name}={value}"
        for name, value in settings.network.to_dict().items()
        if name in ("name", "depth", "width")
        or (name not in ("noise", "dtype") and value != getattr(default, name))
    ]
    return ", ".join(fields + [f"population={settings.population}"] * (settings.population > 1))
