"""Deep learning across games: neural players that learn Nash equilibrium from random games.

The public names are those in `__all__`, here and in each subpackage. All others may change.
"""

from nngames.analyses.page import write_report
from nngames.analyses.suite import evaluate
from nngames.errors import InputError
from nngames.formats.reading import read_game
from nngames.formats.writing import write_game, write_nfg
from nngames.games.arrays import GameBatch, Profile
from nngames.games.game import Game
from nngames.games.regret import max_regret
from nngames.games.sampling import sample_games
from nngames.games.transforms import normalise
from nngames.players.players import Players
from nngames.players.weights import load, save
from nngames.runs.loop import sweep, train
from nngames.solvers import equilibria, logit, solve, trace
from nngames.training.settings import default_config

__all__ = [
    "Game",
    "GameBatch",
    "InputError",
    "Players",
    "Profile",
    "default_config",
    "equilibria",
    "evaluate",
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
