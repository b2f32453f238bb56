"""Which equilibrium play is closest to, in games that have several."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

import nngames.solvers as solvers
from nngames.chunks import map_chunks
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import CHUNK, has_several_equilibria, on_host, play
from nngames.evaluation.statistics import Numbers, mean, pure_groups
from nngames.games.arrays import Array, GameBatch, SolutionConcept, Strategies
from nngames.games.sampling import Stream
from nngames.games.single.interop import GamesLike


class _Criterion(NamedTuple):
    exists: Array
    chosen: Array  # The closest equilibrium meets it.
    agrees: Array  # The risk-dominant equilibrium meets it.


class _Labels(NamedTuple):
    risk_dominant: Array
    mixed: Array
    risk_dominant_is_mixed: Array
    utilitarian: _Criterion
    payoff_dominant: _Criterion


@html_repr
def equilibrium_selection(concept: SolutionConcept, games: GamesLike, priors: int = 0) -> Numbers:
    """Which equilibrium play is closest to, in the games that have several.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.
        priors: With 0, the risk-dominant equilibrium is where tracing from the uniform prior ends.
            Otherwise it is the most frequent end over so many random priors.

    Returns:
        The `count` and `frequency` of those games, and the shares of them in which the closest
        equilibrium is `risk_dominant` and `mixed`. `mixing` splits the latter by the number of pure
        equilibria. `utilitarian` and `payoff_dominant` hold the paper's two contingency tables, for
        `all` games and for those where the criterion and risk dominance `agree` and `differ`.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    several = has_several_equilibria(on_host(games))
    games = on_host(games)[several]
    labels = map_chunks(functools.partial(_label, priors), games, play(concept, games), size=CHUNK)
    return {
        "count": len(games),
        "frequency": mean(several),
        "priors": priors,
        "risk_dominant": mean(labels.risk_dominant),
        "mixed": mean(labels.mixed),
        "mixing": {group: _mixing(labels, mask) for group, mask in pure_groups(games).items()},
        "utilitarian": _contingency(labels.risk_dominant, labels.utilitarian),
        "payoff_dominant": _contingency(labels.risk_dominant, labels.payoff_dominant),
    }


def is_pure(profile: Strategies) -> Array:
    return np.all([strategy.max(-1) == 1 for strategy in profile], 0)


def _label(priors: int, games: GameBatch, profile: Strategies) -> _Labels:
    found = solvers.equilibria(games)
    if priors:
        traced = solvers.trace_random_priors(games, Stream.ANALYSIS.key(), priors)
    else:
        traced = solvers.trace(games)
    chosen, risk = (solvers.closest(games, found, target) for target in (profile, traced))
    game = np.arange(len(games))
    utilitarian, payoff_dominant = (
        _Criterion(meets.max(-1), meets[game, chosen.slot], meets[game, risk.slot])
        for meets in (solvers.utilitarian(games, found), solvers.payoff_dominant(games, found))
    )
    mixed, risk_is_mixed = ~is_pure(chosen.profile), ~is_pure(risk.profile)
    return _Labels(chosen.slot == risk.slot, mixed, risk_is_mixed, utilitarian, payoff_dominant)


def _mixing(labels: _Labels, group: Array) -> Numbers:
    return {
        "frequency": mean(group),
        "closest": mean(labels.mixed[group]),
        "risk_dominant": mean(labels.risk_dominant_is_mixed[group]),
    }


def _contingency(risk: Array, criterion: _Criterion) -> Numbers:
    risk, other, agrees = (a[criterion.exists] for a in (risk, criterion.chosen, criterion.agrees))
    cells = {
        "both": risk & other,
        "risk_only": risk & ~other,
        "other_only": ~risk & other,
        "neither": ~risk & ~other,
        "risk_dominant": risk,
        "other": other,
    }
    groups = {"all": np.ones_like(agrees), "agree": agrees, "differ": ~agrees}
    return {
        group: {"count": int(mask.sum()), **{name: mean(c[mask]) for name, c in cells.items()}}
        for group, mask in groups.items()
    }
