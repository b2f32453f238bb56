"""Deep learning across games: neural players that learn Nash equilibrium from random games.

The public names are those in `__all__`, here and in each subpackage. All others may change.
"""

import importlib
import threading
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nngames.analyses.page import write_report
    from nngames.analyses.suite import evaluate
    from nngames.formats.reading import read_game
    from nngames.formats.writing import write_game, write_nfg
    from nngames.games.arrays import GameBatch, Profile
    from nngames.games.regret import max_regret
    from nngames.games.sampling import sample_games
    from nngames.games.single.game import Game
    from nngames.games.transforms import normalise
    from nngames.games.trees.batch import TreeBatch
    from nngames.games.trees.tree import GameTree
    from nngames.messages.errors import InputError
    from nngames.players.players import Players
    from nngames.players.weights import load, save
    from nngames.runs.loop import sweep, train
    from nngames.solvers import equilibria, fit_logit, logit, solve, trace
    from nngames.training.settings import default_config

__all__ = [
    "Game",
    "GameBatch",
    "GameTree",
    "InputError",
    "Players",
    "Profile",
    "TreeBatch",
    "default_config",
    "equilibria",
    "evaluate",
    "fit_logit",
    "load",
    "logit",
    "max_regret",
    "normalise",
    "read_game",
    "sample_games",
    "save",
    "solve",
    "sweep",
    "trace",
    "train",
    "write_game",
    "write_nfg",
    "write_report",
]

# A name is imported on first use, so that a command loads only the libraries that it needs.
_MODULES = {
    "analyses.page": ["write_report"],
    "analyses.suite": ["evaluate"],
    "formats.reading": ["read_game"],
    "formats.writing": ["write_game", "write_nfg"],
    "games.arrays": ["GameBatch", "Profile"],
    "games.single.game": ["Game"],
    "games.regret": ["max_regret"],
    "games.sampling": ["sample_games"],
    "games.transforms": ["normalise"],
    "games.trees.batch": ["TreeBatch"],
    "games.trees.tree": ["GameTree"],
    "messages.errors": ["InputError"],
    "players.players": ["Players"],
    "players.weights": ["load", "save"],
    "runs.loop": ["sweep", "train"],
    "solvers": ["equilibria", "fit_logit", "logit", "solve", "trace"],
    "training.settings": ["default_config"],
}
_PACKAGES = ["analyses", "evaluation", "games", "players", "solvers", "training"]
_importing = threading.RLock()  # Two threads could deadlock on a package and one of its files.

if not TYPE_CHECKING:  # So that a type checker still refuses a misspelt name.

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                with _importing:
                    value = getattr(importlib.import_module(f"nngames.{module}"), name)
                return globals().setdefault(name, value)
        if name in _PACKAGES:
            with _importing:
                return importlib.import_module(f"nngames.{name}")
        raise AttributeError(f"module 'nngames' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_PACKAGES})
