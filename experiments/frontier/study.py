"""The accuracy and the compute of runs and of trained players."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import nngames
from nngames.evaluation import fresh_games
from nngames.evaluation.tested_games import UNIFORM, is_known
from nngames.games.curricula import Distribution
from nngames.games.shapes import Shape, shape_name
from nngames.messages.errors import InputError
from nngames.runs.records import read_metrics, runs_in
from nngames.runs.reporting import run_name, training_flops
from nngames.system.storage import local_path
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

_SIZES = [(n, n) for n in range(2, 6)]
_GAMES = 2**14


class Curve(NamedTuple):
    """One run's MaxReg in one shape, as its training FLOPs grow."""

    name: str
    shape: Shape
    flops: Sequence[float]
    regrets: Sequence[float]
    games: str = UNIFORM  # On which it was measured, and against whom.


def curves(workdirs: Sequence[str], sources: Sequence[str]) -> list[Curve]:
    found: list[Curve] = []
    for folder in (run for given in workdirs for run in runs_in(local_path(given))):
        is_taken = run_name(folder) in (curve.name for curve in found)
        name = str(folder) if is_taken else run_name(folder)
        found += _of_run(name, folder)
    for source in sources:
        found += _of_players(source, _of_matrix_games(source, nngames.load(source)))
    return found


def _of_matrix_games(name: str, players: nngames.Players) -> nngames.Players:
    if players.form:
        raise InputError(f"The frontier is for matrix games, and {name} plays trees. Leave it out.")
    if training_flops(players) is None:
        raise InputError(f"The config in {name} does not say what training cost. Leave it out.")
    return players


def _label(name: str, settings: Settings) -> str:
    return f"{name} (without the FLOPs of its init)" if settings.init else name


def _of_run(name: str, folder: Path) -> Iterator[Curve]:
    if not (metrics := read_metrics(folder)):
        raise InputError(f"{folder} holds no metrics. Leave it out.")
    players = _of_matrix_games(name, nngames.load(folder))
    settings = Settings.from_config(players.config)
    name = _label(name, settings)
    flops = [line["step"] * step_flops(settings) for line in metrics]
    for shape in players.shapes:
        key = f"max_regret_{shape_name(shape)}"
        regrets = [line.get(key, line["max_regret"]) for line in metrics]
        yield Curve(name, shape, flops, regrets, _measured_on(settings))


def _measured_on(settings: Settings) -> str:
    source = Distribution.of_config(settings.to_dict())
    unknown = " ".join([*source.names, *(f"{name}={value}" for name, value in source.extra)])
    games = settings.games or (str(source) if is_known(source) else unknown)
    games += f" in the utility {' and '.join(settings.utilities)}" if settings.utilities else ""
    return f"{games} against {settings.against}" if settings.against else games


def _of_players(name: str, players: nngames.Players) -> Iterator[Curve]:
    """One point for each of the paper's sizes that they play, at the cost of all their training."""
    if not players.config:
        raise InputError(f"{name} does not say what its training cost. Leave it out.")
    settings = Settings.from_config(players.config)
    name, flops = _label(name, settings), players.step * step_flops(settings)
    for shape in filter(players.fits, dict.fromkeys([players.shapes[0], *_SIZES])):
        games = fresh_games(_GAMES, shape)
        yield Curve(name, shape, [flops], [float(nngames.max_regret(games, players(games)).mean())])
