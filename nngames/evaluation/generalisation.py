"""Play outside the training distribution, and its distance from other players'."""

import jax
import numpy as np

from nngames.evaluation.playing import play
from nngames.evaluation.statistics import Numbers, describe_groups, pure_groups
from nngames.games.arrays import Array, SolutionConcept, distance
from nngames.games.regret import max_regret
from nngames.games.sampling import Stream, in_subspace


def regret_by_group(concept: SolutionConcept, games: Array) -> Numbers:
    """MaxReg by number of pure equilibria."""
    return describe_groups(max_regret(games, play(concept, games)), pure_groups(games))


def distance_between(concept: SolutionConcept, baseline: SolutionConcept, games: Array) -> Numbers:
    """The paper's DistBaseline: the distance between two concepts' profiles."""
    distances = distance(play(concept, games), play(baseline, games))
    return describe_groups(distances, pure_groups(games))


def affine(concept: SolutionConcept, games: Array) -> Numbers:
    """Play after each player's payoffs are scaled by U[1, n] and shifted by U[-n, n].

    The concept sees the transformed payoffs as they are. `distance` is from its play before.
    """
    games = np.asarray(games)
    n, groups = games.shape[-1], pure_groups(games)
    scale, shift = np.asarray(jax.random.uniform(Stream.ANALYSIS.key(), (2, len(games), 2, 1, 1)))
    profile = play(concept, (1 + (n - 1) * scale) * games + n * (2 * shift - 1))
    return {
        "max_regret": describe_groups(max_regret(games, profile), groups),
        "distance": describe_groups(distance(profile, play(concept, games)), groups),
    }


def outside(subspace: str, games: Array) -> Array:
    """The games in the complement of a training subspace."""
    games = np.asarray(games)
    return games[~in_subspace(subspace, games)]
