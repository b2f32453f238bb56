"""Games and profiles as arrays: samplers, transformations and regret."""

from nngames.games.arrays import distance, swap_players, uniform_play, views
from nngames.games.classics import CLASSICS
from nngames.games.regret import pure_equilibria
from nngames.games.sampling import SAMPLERS

__all__ = [
    "CLASSICS",
    "SAMPLERS",
    "distance",
    "pure_equilibria",
    "swap_players",
    "uniform_play",
    "views",
]
