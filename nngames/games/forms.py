"""All that training asks of a kind of game, answered for matrix games and for trees.

A game's *form* is what it is without its payoffs: a shape such as `(3, 7)`, or a `TreeForm`. A
matrix game is the case of one information set for each player, which play always reaches. The
functions of a profile are for one game and its first player, whose payoffs are `own_first`.
"""

import math
from collections.abc import Iterable
from typing import TypeAlias

from nngames.games.arrays import Array, GameBatch, Strategies
from nngames.games.groups import Groups
from nngames.games.regret import action_payoffs, regret
from nngames.games.shapes import Shape, rotated, shape_name
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch
from nngames.games.trees.classics import TREES
from nngames.games.trees.form import TreeForm

Form: TypeAlias = Shape | TreeForm


def moves(form: Form) -> Shape:
    """The length of each player's strategy."""
    return form.moves if isinstance(form, TreeForm) else form


def most_players(forms: Iterable[Form]) -> int:
    return max(len(moves(form)) for form in forms)


def payoff_shape(form: Form) -> Shape:
    """The shape of one game's payoffs, starting with the number of players."""
    return (form.n_players, form.n_leaves) if isinstance(form, TreeForm) else (len(form), *form)


def has_alike_players(form: Form) -> bool:
    """Whether the form looks the same to every player."""
    return all(seen_by(form, i) == form for i in range(len(moves(form))))


def n_payoffs(form: Form) -> int:
    return math.prod(payoff_shape(form))


def with_payoffs(form: Form, payoffs: Array) -> GameBatch | TreeBatch:
    return TreeBatch(form, payoffs) if isinstance(form, TreeForm) else GameBatch(payoffs, len(form))


def seen_by(form: Form, player: int) -> Form:
    return form.seen_by(player) if isinstance(form, TreeForm) else rotated(form, player)


def information_sets(form: Form, player: int = 0) -> Groups:
    """The groups of a player's moves, over each of which a strategy sums to 1."""
    return form.roles[player].sets if isinstance(form, TreeForm) else Groups([form[player]])


def action_values(form: Form, payoffs: Array, profile: Strategies) -> Array:
    """The expected payoff of each move, given that its information set is reached."""
    if not isinstance(form, TreeForm):
        return action_payoffs(payoffs, *profile[1:])
    branches = values.branch_probabilities(form, profile)
    return values.move_values(form, 0, payoffs, branches, values.bayes_beliefs(form, 0, branches))


def first_players_regret(form: Form, payoffs: Array, profile: Strategies) -> Array:
    """What its whole strategy gives up against the best one."""
    if isinstance(form, TreeForm):
        return values.whole_regret(form, 0, payoffs, profile)
    return regret(action_payoffs(payoffs, *profile[1:]), profile[0])


def play_out(
    form: Form, payoffs: Array, profile: Strategies, chance: Array | None = None
) -> tuple[Array, Array | int]:
    """The expected payoff, and for each move the probability that its set is reached."""
    if not isinstance(form, TreeForm):
        return (action_payoffs(payoffs, *profile[1:]) * profile[0]).sum(), 1
    reached = values.reach(form, values.branch_probabilities(form, profile, chance))
    return (reached[form.leaves] * payoffs).sum(), values.set_reach(form, 0, reached)


def form_name(form: Form, times: str = "×") -> str:
    """For prose, as in "3×3 games", "centipede games" or "7-leaf tree games"."""
    if not isinstance(form, TreeForm):
        return shape_name(form, times)
    known = next((name for name, tree in TREES.items() if tree.form == form), "")
    names = {"beer_quiche": "signalling", "brandts_holt_3": "brandts_holt"}
    return names.get(known, known) or f"{form.n_leaves}-leaf tree"
