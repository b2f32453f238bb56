"""Which equilibrium play is closest to, in games that have several."""

from __future__ import annotations

import functools

import numpy as np

import nngames.solvers as solvers
from nngames.evaluation.measures import Measures, measure_selection
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import count_equilibria, games_per_call, on_host, play
from nngames.evaluation.statistics import Numbers, mean, pure_groups
from nngames.games.arrays import Array, GameBatch, SolutionConcept, Strategies
from nngames.games.sampling import Stream
from nngames.games.single.interop import GamesLike
from nngames.system.chunks import map_chunks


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
        `equilibria` is the mean number of equilibria, over all the games.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    counts = count_equilibria(on_host(games))
    games = on_host(games)[counts > 1]
    labels = selection_in_each(games, play(concept, games), priors)
    return {
        "count": len(games),
        "frequency": mean(counts > 1),
        "equilibria": mean(counts),
        "priors": priors,
        "risk_dominant": mean(labels["risk_dominant"]),
        "mixed": mean(labels["mixed"]),
        "mixing": {group: _mixing(labels, mask) for group, mask in pure_groups(games).items()},
        "utilitarian": _contingency(labels, "utilitarian"),
        "payoff_dominant": _contingency(labels, "payoff_dominant"),
    }


def selection_in_each(games: GameBatch, profile: Strategies, priors: int) -> Measures:
    """`measure_selection` of many games, with the risk-dominant equilibrium that `priors` means."""
    label = functools.partial(_label, priors)
    return map_chunks(label, games, profile, size=games_per_call(games))


def _label(priors: int, games: GameBatch, profile: Strategies) -> Measures:
    traced = solvers.trace_random_priors(games, Stream.ANALYSIS.key(), priors) if priors else None
    return measure_selection(games, profile, traced)


def _mixing(labels: Measures, group: Array) -> Numbers:
    return {
        "frequency": mean(group),
        "closest": mean(labels["mixed"][group]),
        "risk_dominant": mean(labels["traced_mixed"][group]),
    }


def _contingency(labels: Measures, criterion: str) -> Numbers:
    keys = "risk_dominant", criterion, f"traced_{criterion}"
    risk, other, agrees = (labels[key][labels[f"has_{criterion}"]] for key in keys)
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
