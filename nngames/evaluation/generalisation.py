"""Play outside the training distribution, and its distance from other players'."""

import jax
import numpy as np

from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import on_host, play
from nngames.evaluation.statistics import Numbers, describe_groups, pure_groups
from nngames.games.arrays import Array, Games, SolutionConcept, distance
from nngames.games.regret import max_regret
from nngames.games.sampling import Stream, in_subspace


def regret_by_group(concept: SolutionConcept, games: Games) -> Numbers:
    """MaxReg by number of pure equilibria."""
    return describe_groups(max_regret(games, play(concept, games)), pure_groups(games))


@html_repr
def distance_between(concept: SolutionConcept, baseline: SolutionConcept, games: Games) -> Numbers:
    """The paper's DistBaseline: the distance between two concepts' profiles."""
    distances = distance(play(concept, games), play(baseline, games))
    return describe_groups(distances, pure_groups(games))


@html_repr
def affine(concept: SolutionConcept, games: Games) -> Numbers:
    """Play after each player's payoffs are scaled by U[1, n] and shifted by U[-n, n].

    The concept sees the transformed payoffs as they are. `distance` is from its play before.
    """
    games = on_host(games)
    n, groups = max(games.actions), pure_groups(games)
    draw_shape = (2, len(games), games.n_players, *[1] * games.n_players)
    scale, shift = np.asarray(jax.random.uniform(Stream.ANALYSIS.key(), draw_shape))
    moved = (1 + (n - 1) * scale) * games.payoffs + n * (2 * shift - 1)
    profile = play(concept, games.with_payoffs(moved))
    return {
        "max_regret": describe_groups(max_regret(games, profile), groups),
        "distance": describe_groups(distance(profile, play(concept, games)), groups),
    }


def outside(subspace: str, games: Games) -> Array:
    """The games in the complement of a training subspace."""
    payoffs = on_host(games).payoffs
    return payoffs[~in_subspace(subspace, payoffs)]
