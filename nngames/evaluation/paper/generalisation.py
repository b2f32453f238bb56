"""Play outside the training distribution, and its distance from other players'."""

from __future__ import annotations

import jax
import numpy as np

from nngames.evaluation.measures import measure_distance, measure_nash
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import on_host, play, without_normalising
from nngames.evaluation.statistics import Numbers, describe_groups, groups_of, pure_groups
from nngames.games.arrays import Array, Games, SolutionConcept
from nngames.games.sampling import Stream, in_subspace
from nngames.games.single.interop import GamesLike
from nngames.games.trees.batch import TreeBatch


def regret_by_group(concept: SolutionConcept, games: Games | TreeBatch) -> Numbers:
    """MaxReg by number of pure equilibria."""
    nash = measure_nash(games, play(concept, games))
    return describe_groups(nash["max_regret"], groups_of(nash))


@html_repr
def distance_between(
    concept: SolutionConcept, baseline: SolutionConcept, games: GamesLike
) -> Numbers:
    """The paper's DistBaseline: the total variation between two concepts' profiles.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        baseline: Another such concept.
        games: The test games, such as those of `fresh_games`.

    Returns:
        The groups of games are `all`, `no_pure`, `one_pure`, `several_pure` and `some_pure`, by
        their number of pure equilibria. Each has its `frequency`, and the `count`, `mean`, `std`,
        `p90`, `p95` and `p99` of the distance.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    games = on_host(games)
    distances = measure_distance(play(concept, games), play(baseline, games))
    return describe_groups(distances, pure_groups(games))


@html_repr
def affine(concept: SolutionConcept, games: GamesLike) -> Numbers:
    """Play after each player's payoffs are rescaled and shifted, which changes no equilibrium.

    With n actions, the factor is uniform on [1, n] and the shift on [−n, n]. The concept sees the
    new payoffs as they are, so trained players do not normalise them here.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.

    Returns:
        `max_regret`, and the `distance` from play in the original games, each by group as for
        `distance_between`.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    concept, games = without_normalising(concept), on_host(games)
    n = max(games.actions)
    draw_shape = (2, len(games), games.n_players, *[1] * games.n_players)
    scale, shift = np.asarray(jax.random.uniform(Stream.ANALYSIS.key(), draw_shape))
    moved = (1 + (n - 1) * scale) * games.payoffs + n * (2 * shift - 1)
    profile = play(concept, games.with_payoffs(moved))
    nash = measure_nash(games, profile)
    distances = measure_distance(profile, play(concept, games))
    return {
        "max_regret": describe_groups(nash["max_regret"], groups_of(nash)),
        "distance": describe_groups(distances, groups_of(nash)),
    }


def outside(subspace: str, games: Games) -> Array:
    """The games in the complement of a training subspace."""
    payoffs = on_host(games).payoffs
    return payoffs[~in_subspace(subspace, payoffs)]
