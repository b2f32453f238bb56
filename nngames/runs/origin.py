"""Where a run begins: at new weights, at trained players (`init`), or where another run stopped."""

import contextlib
import dataclasses
import logging
import os
from pathlib import Path
from typing import Any, NamedTuple

from nngames.games import datasets
from nngames.games.forms import form_name
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.players.layers import NetworkSettings
from nngames.players.networks import find_network
from nngames.players.players import Players
from nngames.players.provenance import Provenance, changed_parts, has_normalised_games
from nngames.plugins.parts import as_extra
from nngames.runs import checkpoints, fingerprints, hosts, inputs, records
from nngames.runs.checkpoints import Checkpoint
from nngames.runs.configs import differences, read_settings
from nngames.runs.inputs import Inputs
from nngames.system import storage
from nngames.training.checks import check_settings
from nngames.training.own_parts import check_scale, idle_extra
from nngames.training.program import initial_state
from nngames.training.settings import Config, Settings
from nngames.training.state import is_only_weights, state_shapes, state_with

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

    def stamp(self, players: Players) -> Players:
        """The run's players, with what its settings alone do not tell of them."""
        return dataclasses.replace(players, normalises=self.normalises, provenance=self.provenance)

    def first_checkpoint(self) -> tuple[Checkpoint, list[dict[str, Any]]]:
        """The state to begin with, and the lines of metrics that lead up to it."""
        self.inputs.describe(self.settings)
        if idle := idle_extra(self.settings):
            _log.warning(f"No sampler, loss or network takes {', '.join(idle)}. Check the names.")
        if self.players is None:
            return Checkpoint(0, 0.0, initial_state(self.settings)), []
        state = self.saved.state if self.saved else state_with(self.settings, self.players.params)
        if not self.continues:
            _log.info(
                f"Starting at step 0 from the players {self.source}. The networks' settings come "
                f"with them, in place of the config's: {_describe(self.settings.network)}."
            )
            return Checkpoint(0, 0.0, state), []
        lines = records.metrics_of(self.source, self.players)
        seconds = self.saved.seconds if self.saved else lines[-1]["seconds"] if lines else 0.0
        return Checkpoint(self.players.step, seconds, state), lines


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
        check_scale(settings)
    return hosts.from_leader(lambda: _completed(origin, folder))


def _completed(origin: Origin, folder: Path) -> Origin:
    """`origin` with its provenance, and with the files that it trains on."""
    settings, provenance = origin.settings, _provenance(origin, folder)
    runs = [folder, *records.folders_of(origin.source)] if origin.players else [folder]
    read = inputs.read(settings, provenance, runs)
    now = fingerprints.of_own_parts(settings)
    if origin.continues and origin.players:
        fingerprints.check_unchanged(origin.players.provenance.fingerprints, now, origin.source)
    if provenance.fingerprints is None or changed_parts(provenance.fingerprints, now):
        provenance = dataclasses.replace(provenance, fingerprints=now)
    normalises = has_normalised_games(settings.sampler, settings.network, settings.game_forms)
    normalises &= provenance.init_normalises
    return origin._replace(inputs=read, provenance=provenance, normalises=normalises)


def _provenance(origin: Origin, folder: Path) -> Provenance:
    """That of the run which goes on, or else that of a new one."""
    if _has_checkpoint(folder):
        return records.read_provenance(folder)
    new = Provenance(datasets.SPLIT if origin.settings.games else Provenance.split)
    if not (players := origin.players):
        return new
    if origin.continues:
        return players.provenance
    met = players.provenance.files_of_games(players.config.get("games", ""))
    return Provenance(new.split, players.checksum, bool(players.normalises), met)


def _initialised(settings: Settings, folder: Path) -> Origin:
    source = settings.init
    if (stored := _begun_from(source, folder)) and stored.init:
        resumed = _with_network(settings, stored.network)
        return Origin(dataclasses.replace(resumed, init=stored.init))

    players = weights.load(source)
    for form in settings.game_forms:
        if not players.fits(form):
            theirs, ours = form_name(players.forms[0]), form_name(form)
            raise InputError(
                f"init={source} plays {theirs} games, and this run's are "
                f"{'trees of another form' if theirs == ours else ours}. Give the run the same "
                "n_actions, shapes or tree, or start from other players."
            )
    return Origin(_with_network(settings, players.network), source, players)


def _continued(config: Config | None, folder: Path, source: str) -> Origin:
    own = folder.resolve(), (folder / weights.FILE_NAME).resolve()
    if storage.local_path(source).resolve() in own and _has_checkpoint(folder):
        return Origin(_amended(Settings.from_config(records.read_config(folder)), config))
    if stored := _begun_from(source, folder):
        return Origin(_amended(stored, config))

    players = weights.load(source)
    theirs = Settings.from_config(players.config)
    if players.network != theirs.network or not all(map(players.fits, theirs.game_forms)):
        raise InputError(
            f"The players {source} are not those that their config trains. To start a new run "
            f"from them, use --config.init={source}."
        )
    check_settings(theirs)
    saved = None if is_only_weights(theirs) else _saved_state(theirs, source, players.step)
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
    if saved := checkpoints.read_if_whole(run / checkpoints.FOLDER, step, state_shapes(settings)):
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
    with contextlib.suppress(InputError):  # It may have moved.
        now = weights.load(source).checksum
    if not begun or (source != begun["source"] and now != begun["sha256"]):
        return None
    if now not in (None, begun["sha256"]):
        _log.warning(
            f"{source} has changed since the run in {folder} began from it. That run goes on "
            "from its own checkpoint. To begin from the new weights, use another --workdir."
        )
    return Settings.from_config(records.read_config(folder))


def _has_checkpoint(folder: Path) -> bool:
    return bool(checkpoints.saved_steps(folder / checkpoints.FOLDER))


def _amended(base: Settings, config: Config | None) -> Settings:
    """`base`, with the fields that `config` gives."""
    settings = read_settings({} if config is None else config, base)
    return _with_network(settings, base.network) if settings.init else settings


def _with_network(settings: Settings, network: NetworkSettings) -> Settings:
    """Noise and arithmetic are how a run trains a network, and only a joint solver searches."""
    own = settings.network
    extra = as_extra(dict(settings.extra) | getattr(find_network(network), "keywords", {}))
    search = network.search_rounds if settings.loss.joint else 0
    network = dataclasses.replace(network, noise=own.noise, dtype=own.dtype, search_rounds=search)
    return dataclasses.replace(settings, network=network, extra=extra)


def _describe(network: NetworkSettings) -> str:
    default = NetworkSettings()
    return ", ".join(
        f"network.{name}={value}"
        for name, value in network.to_dict().items()
        if name in ("name", "depth", "width")
        or (name not in ("noise", "dtype") and value != getattr(default, name))
    )
