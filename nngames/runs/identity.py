"""The settings of finished runs, such that equal ones mean the same experiment.

A config only names the players that a run began from, and the parts that a user wrote. Here those
count by what they are.
"""

from collections.abc import Mapping
from pathlib import Path

from nngames.players.players import Players
from nngames.players.provenance import Fingerprints, changed_parts
from nngames.runs import records
from nngames.training.settings import Settings

_FIELDS = {
    "sampler": "sampler",
    "loss": "loss.name",
    "network": "network.name",
    "rule": "optimizer.rule",
    "optimiser": "optimizer.name",
    "opponent": "against",
}


def of_runs(runs: Mapping[Path, Players]) -> dict[Path, Settings]:
    """Settings to compare and to show, and not to train with.

    `init` gains its weights' digest. If runs are otherwise alike, but a part of theirs computed
    something else, its name gains a version, as in "mine (version 2)".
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
            for field in {_FIELDS[part.split()[0]] for part in changed_parts(known[0], own)}:
                name = f"{settings.fields()[field]} (version {number + 1})"
                settings = settings.with_fields({field: name})
        found[folder] = settings
    return found


def _checksum_of_init(folder: Path, players: Players, init: str) -> str:
    origin = records.read_origin(folder)
    is_of_init = origin.get("source") == init  # Otherwise the run continues another.
    return init and (players.provenance.init or (origin["sha256"] if is_of_init else ""))
