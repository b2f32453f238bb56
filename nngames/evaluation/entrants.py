"""Finds the players, solver or rule that a name stands for, in a tournament or in `against`."""

import functools
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import nngames.solvers as solvers
from nngames.games.arrays import SolutionConcept, uniform_play
from nngames.messages.errors import InputError, check_name
from nngames.players import weights
from nngames.plugins import user_code
from nngames.plugins.extra import Extra, with_extra
from nngames.system import digests
from nngames.system.storage import local_path

RULES: dict[str, Callable[..., Any]] = {
    "uniform": uniform_play,
    "maxmin": solvers.maxmin,
    "trace": solvers.trace,
    "logit": solvers.logit,
    "regret_matching": solvers.regret_matching,
    "replicator": solvers.replicator,
    "potential_maximum": solvers.potential_maximum,
}
_FUNCTION = re.compile(r"(.+\.py)(?::(.*))?")
_imported: dict[Path, dict[str, Any]] = {}


def find(name: str, runs: Iterable[Path] = (), extra: Extra = ()) -> SolutionConcept:
    """The entrant of this name. `runs` may hold a copy of its weights.

    A user's Python file must have been imported first.
    """
    if rule := _rule(name):
        return rule
    if digests.has_digest(name):
        return weights.load(locate(name, runs))
    if function := _FUNCTION.fullmatch(name):
        return with_extra(_users_function(local_path(function[1]), function[2] or ""), 1, extra)
    if not local_path(name).exists():
        known = [*RULES, "level_1", "level_2", "logit:2", *weights.shipped_names()]
        check_name("entrant", name, [*known, "a run's folder", "file.py:name"])
    return weights.load(name)


def locate(name: str, runs: Iterable[Path]) -> Path:
    """The weights file whose digest ends this name."""
    return digests.locate(name, ".safetensors", runs, weights.FILE_NAME)


def names_weights(name: str) -> bool:
    """Whether it can only be a weights file, a run's folder or shipped players."""
    return not (_rule(name) or names_code(name))


def names_code(name: str) -> bool:
    """Whether it is a function in a user's Python file."""
    return bool(_FUNCTION.fullmatch(name))


def _rule(name: str) -> SolutionConcept | None:
    if level := re.fullmatch(r"level_([0-9]{1,2})", name):
        return functools.partial(solvers.level_k, k=int(level[1]))
    if precision := re.fullmatch(r"logit:([0-9]{1,9}(?:\.[0-9]+)?)", name):
        return functools.partial(solvers.logit, precision=float(precision[1]))
    return RULES.get(name)


def import_files(names: Iterable[str]) -> None:
    """Runs the Python files among the names. Only a user may ask for that, and no stored run."""
    for function in filter(None, map(_FUNCTION.fullmatch, names)):
        if (path := local_path(function[1]).resolve()) not in _imported:
            if not path.is_file():
                raise InputError(f"There is no file {function[1]}. Check the path.")
            try:
                import_file(path)
            except (Exception, SystemExit) as error:
                raise InputError(f"{path.name} failed: {type(error).__name__}: {error}") from None


def import_file(path: Path) -> dict[str, Any]:
    """Runs a Python file, and gives the names that it defines."""
    _imported[path.resolve()] = names = user_code.run_file(path)
    return names


def _users_function(path: Path, name: str) -> SolutionConcept:
    if path.resolve() not in _imported:
        raise InputError(f"The opponent is code in {path}. To run it, give --config={path}.")
    if not name:
        raise InputError(f"Name a function in {path}, as in {path}:play.")
    if not callable(function := _imported[path.resolve()].get(name)):
        raise InputError(f"{path} has no function {name!r}. Define it, or correct the name.")
    return user_code.in_folder_of(path, function)
