"""Where a profile leads in dynamic games, and how far it is from rational at every set."""

from __future__ import annotations

import numpy as np

from nngames.games.arrays import Array, ProfileLike, Strategies, largest, namespace
from nngames.games.coercion import as_profile, as_trees, without_offset
from nngames.games.dimensions import GameValues, LeafValues
from nngames.games.regret import broadcast_together, in_given_precision, is_profile, summing_to_one
from nngames.games.single.interop import TreesLike
from nngames.games.transforms import in_unit_range
from nngames.games.trees import values
from nngames.games.trees.batch import TreeBatch


def outcome(games: TreesLike, profile: ProfileLike) -> LeafValues:
    """The probability that play ends at each leaf.

    Args:
        games: A `TreeBatch`, or one `GameTree`.
        profile: One strategy `[..., moves]` for each player.

    Returns:
        Probabilities `[..., leaves]`.

    Raises:
        InputError: If the shapes of the games and the profile do not match.

    Example:
        >>> nngames.games.outcome(nngames.read_game("entry"), ([0.5, 0.5], [0, 1])).tolist()
        [0.5, 0.0, 0.5]
    """
    trees = as_trees(games)
    return in_given_precision(_outcome, trees, as_profile(profile, trees))


def _outcome(trees: TreeBatch, profile: Strategies) -> Array:
    return values.outcome(trees.form, broadcast_together(trees, summing_to_one(trees, profile))[1])


def max_set_regret(
    games: TreesLike, profile: ProfileLike, beliefs: ProfileLike | None = None
) -> GameValues:
    """The largest regret at any information set, given that it is reached.

    That is what the set's player would gain by changing its action there, over its range of
    payoffs. Unlike `max_regret`, it counts sets off the path, so an empty threat shows in it.

    Args:
        games: A `TreeBatch`, or one `GameTree`.
        profile: One strategy `[..., moves]` for each player.
        beliefs: For each player, the probability `[..., nodes]` of each of its nodes within its
            set, as from `solvers.logit_assessment`. By default they follow from Bayes' rule, and a
            set that play never reaches is believed to be reached by the fewest mistakes.

    Returns:
        Regrets `[...]`. They are NaN where a strategy is no distribution at some set.

    Raises:
        InputError: If the shapes of the games, the profile and the beliefs do not match.

    Example:
        >>> game, out_and_fight = nngames.read_game("entry"), ([1, 0], [1, 0])
        >>> float(nngames.max_regret(game, out_and_fight))
        0.0
        >>> round(float(nngames.games.max_set_regret(game, out_and_fight)), 3)
        0.667
    """
    trees = without_offset(as_trees(games, shift=True))
    strategies = as_profile(profile, trees)
    nodes = tuple(len(role.nodes) for role in trees.form.roles)
    held = None if beliefs is None else as_profile(beliefs, trees, nodes)
    return in_given_precision(worst_set_regret, trees, strategies, held)


def worst_set_regret(trees: TreeBatch, profile: Strategies, beliefs: Strategies | None) -> Array:
    """`max_set_regret` of checked arrays."""
    xp, (unit, profile) = namespace(trees, profile), broadcast_together(trees, profile)
    unit, whole = in_unit_range(unit), summing_to_one(unit, profile)
    by_set = (
        values.set_regrets(unit.form, i, unit.payoffs_of(i), whole, beliefs[i] if beliefs else None)
        for i in range(unit.n_players)
    )
    worst = largest(regrets.max(-1, initial=0) for regrets in by_set)
    return xp.where(is_profile(unit, profile), worst, np.nan)
