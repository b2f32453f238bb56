"""Games and profiles as arrays: samplers, transformations and regret."""

from nngames.games.arrays import distance, swap_players, uniform_play, views
from nngames.games.regret import expected_payoffs, pure_equilibria, regrets
from nngames.games.sampling import SAMPLERS
from nngames.games.single.classics import CLASSICS
from nngames.games.trees.classics import TREES
from nngames.games.trees.form import TreeForm
from nngames.games.trees.nodes import chance, game_tree, move
from nngames.games.trees.regret import max_set_regret, outcome

__all__ = [
    "CLASSICS",
    "SAMPLERS",
    "TREES",
    "TreeForm",
    "chance",
    "distance",
    "expected_payoffs",
    "game_tree",
    "max_set_regret",
    "move",
    "outcome",
    "pure_equilibria",
    "regrets",
    "swap_players",
    "uniform_play",
    "views",
]
