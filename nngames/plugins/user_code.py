"""Runs a user's Python files, each with the modules of its own folder.

Python keeps one module under each name. So if two folders both hold a `strategy.py`, each folder's
must be in `sys.modules` only while that folder's code runs.
"""

import contextlib
import functools
import runpy
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

_OURS = ("__main__", "nngames", "experiments")


class _Folder:
    """The modules and the entries of `sys.path` that belong to the files of one folder."""

    def __init__(self, folder: Path) -> None:
        self.path, self.modules = [str(folder)], dict[str, ModuleType]()

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        outer_path = sys.path[:]
        hidden = _remove(name for name in _top_level() if self._provides(name) is False)
        outer_names = set(_top_level())
        sys.path[:0] = self.path
        sys.modules.update(self.modules)
        try:
            yield
        finally:
            own = (place for place in sys.path if place in self.path or place not in outer_path)
            self.path = list(dict.fromkeys(own))
            self.modules = _remove(filter(self._provides, set(_top_level()) - outer_names))
            sys.path[:] = outer_path
            sys.modules.update(hidden)

    def _provides(self, name: str) -> bool | None:
        """Whether the loaded module is this folder's. `None` if the folder has no such module."""
        loaded = getattr(sys.modules[name], "__spec__", None)
        places = _places(loaded)
        if name in _OURS or not places or places[0].startswith(_libraries()):
            return None
        own = PathFinder.find_spec(name, self.path)
        # A mere folder of that name, such as one of data, gives way to a real module.
        if own is None or (loaded and loaded.has_location and not own.has_location):
            return None
        return _places(own)[0] == places[0]


def _places(spec: ModuleSpec | None) -> list[str]:
    """A module's file, or the folders of a package that has no `__init__.py`."""
    if spec is None:
        return []
    return [str(spec.origin)] if spec.has_location else list(spec.submodule_search_locations or ())


_folder = functools.cache(_Folder)


def run_file(path: Path) -> dict[str, Any]:
    """Runs a Python file, and gives the names that it defines."""
    with _folder(path.resolve().parent).entered():
        return runpy.run_path(str(path))


def in_folder_of(path: Path, function: Callable[..., Any]) -> Callable[..., Any]:
    """A function of that file, which finds the file's own modules if it imports any when called."""

    @functools.wraps(function, updated=())
    def call(*arguments: Any, **keywords: Any) -> Any:
        with _folder(path.resolve().parent).entered():
            return function(*arguments, **keywords)

    return call


def make_default(path: Path) -> None:
    """Lets code that enters no folder import this file's modules, as a config's parts may."""
    folder = _folder(path.resolve().parent)
    sys.modules.update(folder.modules)
    sys.path += [place for place in folder.path if place not in sys.path]


def _top_level() -> list[str]:
    return [name for name in list(sys.modules) if "." not in name]


def _remove(packages: Iterable[str]) -> dict[str, ModuleType]:
    wanted = set(packages)
    names = [name for name in list(sys.modules) if name.partition(".")[0] in wanted]
    return {name: sys.modules.pop(name) for name in names}


@functools.cache
def _libraries() -> tuple[str, ...]:
    return tuple(map(sysconfig.get_path, ("stdlib", "platstdlib", "purelib", "platlib")))
