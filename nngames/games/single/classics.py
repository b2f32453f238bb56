"""Games known by name."""

import re

from nngames.games.single.game import Game
from nngames.games.trees.classics import OTHER_NAMES, TREES
from nngames.games.trees.tree import GameTree


def _symmetric(title: str, actions: list[str], a: list[list[int]]) -> Game:
    return Game.from_matrices(a, list(zip(*a, strict=True)), actions, actions, title=title)


_VENUES, _SIDES = ["Opera", "Football"], ["Heads", "Tails"]

CLASSICS = {
    "prisoners_dilemma": _symmetric(
        "Prisoner's dilemma", ["Cooperate", "Defect"], [[3, 0], [5, 1]]
    ),
    "stag_hunt": _symmetric("Stag hunt", ["Stag", "Hare"], [[4, 0], [3, 3]]),
    "battle_of_the_sexes": Game.from_matrices(
        [[3, 0], [0, 2]], [[2, 0], [0, 3]], _VENUES, _VENUES, title="Battle of the sexes"
    ),
    "chicken": _symmetric("Chicken", ["Swerve", "Straight"], [[0, -1], [1, -10]]),
    "matching_pennies": Game.from_matrices(
        [[1, -1], [-1, 1]], [[-1, 1], [1, -1]], _SIDES, _SIDES, title="Matching pennies"
    ),
    "rock_paper_scissors": _symmetric(
        "Rock-paper-scissors", ["Rock", "Paper", "Scissors"], [[0, -1, 1], [1, 0, -1], [-1, 1, 0]]
    ),
}


def find_classic(name: str) -> Game | GameTree | None:
    """The classic game of that name, whatever its case, spacing and punctuation."""

    def letters(text: str) -> str:
        return re.sub(r"[\s_,'’-]", "", text.lower())

    known = CLASSICS | TREES | {other: TREES[key] for other, key in OTHER_NAMES.items()}
    return next((game for key, game in known.items() if letters(key) == letters(name)), None)
