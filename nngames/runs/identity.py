"""The settings of finished runs, such that equal ones mean the same experiment.

A config only names the players that a run began from, and the parts that a user wrote. Here those
count by what they are.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from nngames.players.players import Players
from nngames.players.provenance import Fingerprints, changed_parts
from nngames.runs import records
from nngames.training.settings import Settings

# The config's field for each kind of part, where the two have different names.
_FIELDS = {
    "loss": "loss.name",
    "network": "network.name",
    "rule": "optimizer.rule",
    "optimiser": "optimizer.name",
    "opponent": "against",
}


def of_runs(runs: Mapping[Path, Players]) -> dict[Path, Settings]:
    """Settings to compare and to show, and not to train with.

    `init` gains a digest of its weights or, for a sweep, of their training. If runs are otherwise
    alike, but a part of theirs computed something else, its name gains a version, as in
    "mine (version 2)".
    """
    versions: dict[str, list[Fingerprints]] = {}
    found = {}
    for folder, players in runs.items():
        settings = Settings.from_config(players.config)
        if checksum := _checksum_of_init(folder, players, settings.init):
            settings = settings.with_fields({"init": f"{settings.init}#{checksum[:16]}"})
        if (own := players.provenance.fingerprints) is not None:
            known = versions.setdefault(settings.method_key(), [])
            number = next((k for k, v in enumerate(known) if not changed_parts(v, own)), len(known))
            known += [own] * (number == len(known))
            for kind in {part.split()[0] for part in changed_parts(known[0], own)}:
                field = _FIELDS.get(kind, kind)
                name = f"{settings.fields()[field]} (version {number + 1})"
                settings = settings.with_fields({field: name})
        found[folder] = settings
    return found


def of_training(players: Players) -> str:
    """A digest of how these players were trained, which the seeds of one sweep share."""
    settings, before = Settings.from_config(players.config), players.provenance
    fields = {name: settings.method()[name] for name in settings.changes_from(Settings())}
    fields |= {"seed": 0, "steps": players.step, "init": before.init_sweep or before.init}
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()


def _checksum_of_init(folder: Path, players: Players, init: str) -> str:
    origin = records.read_origin(folder)
    is_of_init = origin.get("source") == init  # Otherwise the run continues another.
    recorded = players.provenance.init_sweep or players.provenance.init
    return init and (recorded or (origin["sha256"] if is_of_init else ""))
