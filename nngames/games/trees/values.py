"""What a profile leads to in a tree: outcomes, beliefs, the values of moves, and regret.

Arrays may be JAX's or NumPy's. Apart from `bayes_beliefs`, all is exact for arrays of fractions.
`payoffs` are one player's, `[..., leaves]`, and all arrays have one batch shape.
"""

import operator
from typing import Any

import numpy as np

from nngames.games.arrays import Array, Strategies, namespace
from nngames.games.groups import Groups, softmax
from nngames.games.trees.form import Role, TreeForm
from nngames.games.trees.passes import along_paths, fold_back, from_leaves


def branch_probabilities(form: TreeForm, profile: Strategies, chance: Array | None = None) -> Array:
    """The probability of the move into each node, `[..., nodes]`. `chance` replaces the form's."""
    xp, first = namespace(profile, chance), profile[0]
    chance = form.chances.astype(first.dtype) if chance is None else chance
    parts = [*profile, chance, np.ones(1, first.dtype)]
    spread = [xp.broadcast_to(part, (*first.shape[:-1], part.shape[-1])) for part in parts]
    return xp.concatenate(spread, -1)[..., form.move_into]


def reach(form: TreeForm, branches: Array) -> Array:
    """The probability of each node, `[..., nodes]`, from `branch_probabilities`."""
    return along_paths(
        _times if branches.dtype == object and branches.ndim == 1 else operator.mul,
        branches,
        form.parents,
    )


def _times(own: Any, above: Any) -> Any:
    """Most moves of a pure strategy are certain, and a product of fractions is slow."""
    return above if own == 1 else own * above


def outcome(form: TreeForm, profile: Strategies) -> Array:
    """The probability of each leaf, `[..., leaves]`."""
    return reach(form, branch_probabilities(form, profile))[..., form.leaves]


def set_reach(form: TreeForm, player: int, reached: Array) -> Array:
    """For each of a player's moves, the probability of its set, from those of the nodes."""
    role = form.roles[player]
    return role.members.sum(reached[..., role.nodes])[..., role.sets.owners]


def node_values(form: TreeForm, payoffs: Array, branches: Array) -> Array:
    """The expected payoff from each node on, `[..., nodes]`."""
    return from_leaves(_expectation, form, payoffs, branches)


def _expectation(is_real: Array, values: Array, probabilities: Array) -> Array:
    return (values * probabilities * is_real).sum(-1)


def bayes_beliefs(form: TreeForm, player: int, branches: Array) -> Array:
    """The probability of each node of the player's, given that its set is reached.

    Every move counts as having a vanishing probability at least. So a set that play never reaches
    is believed to be reached by the fewest mistakes. Chance makes none.
    """
    xp, role = namespace(branches), form.roles[player]
    logs = xp.where(role.is_own, 0, xp.log(xp.maximum(branches, np.finfo(branches.dtype).tiny)))
    logs = along_paths(operator.add, logs, form.parents)[..., role.nodes]
    if not form.chances.all():
        logs = xp.where(is_believable(form, player), logs, -np.inf)
    return role.members.map(softmax, logs)


def is_believable(form: TreeForm, player: int) -> Array:
    """Whether each node of the player's lies behind as few impossible events as any in its set."""
    branches = branch_probabilities(form, tuple(np.ones(count, object) for count in form.moves))
    impossible = along_paths(operator.add, 1 * (branches == 0), form.parents)
    role = form.roles[player]
    return role.members.shortfalls(-impossible[role.nodes]) == 0


def move_values(
    form: TreeForm, player: int, payoffs: Array, branches: Array, beliefs: Array
) -> Array:
    """The expected payoff of each move of the player's, given that its set is reached."""
    role = form.roles[player]
    place_of = np.zeros(len(form.nodes), int)
    place_of[role.nodes] = np.arange(len(role.nodes))
    values = node_values(form, payoffs, branches)[..., role.successors]
    by_move = Groups(role.members.sizes[role.sets.owners])
    return by_move.sum(values * beliefs[..., place_of[form.parents[role.successors]]])


def set_regrets(
    form: TreeForm, player: int, payoffs: Array, profile: Strategies, beliefs: Array | None = None
) -> Array:
    """What the player loses against the best action at each of its sets, `[..., sets]`."""
    sets, branches = form.roles[player].sets, branch_probabilities(form, profile)
    beliefs = bayes_beliefs(form, player, branches) if beliefs is None else beliefs
    values = move_values(form, player, payoffs, branches, beliefs)
    return sets.sum(profile[player] * sets.shortfalls(values))


def whole_regret(form: TreeForm, player: int, payoffs: Array, profile: Strategies) -> Array:
    """What the player loses against its best whole strategy.

    It is the sum of the moves' shortfalls, each weighted by the player's own probability of making
    it and those before it.
    """
    xp, role = namespace(payoffs, profile), form.roles[player]
    others = reach(form, xp.where(role.is_own, 1, branch_probabilities(form, profile)))
    losses = shortfalls(role, payoffs * others[..., form.leaves])
    return (plan(role, profile[player])[..., 1:] * losses).sum(-1)


def shortfalls(role: Role, earned: Array) -> Array:
    """What each move loses against the best at its set, if the best moves follow each.

    `earned [..., leaves]` are the payoffs, times the probability that the others lead there.
    """
    by_sequence = Groups(np.bincount(role.leaf_sequences, minlength=1 + len(role.sets.owners)))
    totals = by_sequence.sum(earned[..., role.leaf_sequences.argsort(kind="stable")])
    return role.sets.shortfalls(fold_back(_best, role.sets, role.set_sequences, totals)[..., 1:])


def plan(role: Role, strategy: Array) -> Array:
    """The player's own probability of each sequence, `[..., 1 + moves]`."""
    xp = namespace(strategy)
    start = xp.ones((*strategy.shape[:-1], 1), strategy.dtype)
    before = np.concatenate([[0], role.set_sequences[role.sets.owners]])
    return along_paths(operator.mul, xp.concatenate([start, strategy], -1), before)


def _best(_: Array, values: Array) -> Array:
    return values.max(-1)
