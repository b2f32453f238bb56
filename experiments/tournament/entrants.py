"""Finds the entrant that a name stands for."""

import functools
import re
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nngames
from nngames import solvers
from nngames.errors import InputError, check_name
from nngames.games.arrays import SolutionConcept, uniform_play
from nngames.players import shipped_names
from nngames.storage import local_path

RULES: dict[str, Callable[..., Any]] = {
    "uniform": uniform_play,
    "maxmin": solvers.maxmin,
    "trace": solvers.trace,
    "logit": solvers.logit,
    "regret_matching": solvers.regret_matching,
    "replicator": solvers.replicator,
    "potential_maximum": solvers.potential_maximum,
}


def seed_of(name: str) -> int | None:
    """The seed of an entrant such as `seed_1`, which the command trains."""
    match = re.fullmatch(r"seed_([0-9]{1,9})", name)
    return int(match[1]) if match and not Path(name).exists() else None


def find(name: str) -> SolutionConcept:
    if name in RULES:
        return RULES[name]
    if level := re.fullmatch(r"level_([0-9]{1,2})", name):
        return functools.partial(solvers.level_k, k=int(level[1]))
    if precision := re.fullmatch(r"logit:([0-9]{1,9}(?:\.[0-9]+)?)", name):
        return functools.partial(solvers.logit, precision=float(precision[1]))
    if function := re.fullmatch(r"(.+\.py)(?::(.*))?", name):
        return _users_function(local_path(function[1]), function[2] or "")
    if not local_path(name).exists():
        known = [*RULES, "level_1", "level_2", "logit:2", "seed_1", *shipped_names()]
        check_name("entrant", name, [*known, "a run's folder", "file.py:name"])
    return nngames.load(name)


def _users_function(path: Path, name: str) -> SolutionConcept:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    if not name:
        raise InputError(f"Name a function in {path}, as in {path}:play.")
    if not callable(function := _names_in(path.resolve()).get(name)):
        raise InputError(f"{path} has no function {name!r}. Define it, or correct the name.")
    return function


@functools.cache
def _names_in(path: Path) -> dict[str, Any]:
    sys.path.append(str(path.parent))  # So that it can import its neighbours, as a script can.
    try:
        return runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path.name} failed: {type(error).__name__}: {error}") from None
