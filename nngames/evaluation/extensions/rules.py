"""Which rule of play the players follow, in games with several equilibria."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping

import numpy as np

import nngames.solvers as solvers
from nngames.evaluation.measures import measure_distance
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import content_of, has_several_equilibria, on_host, play
from nngames.evaluation.statistics import Numbers, mean, share
from nngames.games.arrays import (
    Array,
    GameBatch,
    SolutionConcept,
    Strategies,
    uniform_play,
)
from nngames.games.single.interop import GamesLike
from nngames.solvers.paths.logit import limit_without_compiling
from nngames.system.caching import remembered

_FEW_PAYOFFS = 2**18  # NumPy follows the paths of so many sooner than XLA compiles.


@remembered(content_of)
def _logit_limit(games: GameBatch) -> Strategies:
    is_few = 0 < games.payoffs.size <= _FEW_PAYOFFS and games.n_players == 2
    return (limit_without_compiling if is_few else solvers.logit)(games)


RULES: dict[str, SolutionConcept] = {
    "tracing": solvers.trace,
    "logit": _logit_limit,
    "replicator": solvers.replicator,
    "level_1": solvers.level_k,
    "level_2": functools.partial(solvers.level_k, k=2),
    "potential": solvers.potential_maximum,
    "uniform": uniform_play,  # A control: it is nearest to some equilibrium, with no reasoning.
}


class Selections:
    """The equilibrium that each rule picks: the one nearest to its play."""

    def __init__(self, games: GameBatch, own_rules: Mapping[str, SolutionConcept]) -> None:
        self.games = games[has_several_equilibria(games)]
        self._found = solvers.equilibria(self.games)
        self.profiles = {name: _or_uniform(rule(self.games)) for name, rule in RULES.items()}
        self.profiles |= {name: play(rule, self.games) for name, rule in own_rules.items()}
        self.slots = {name: self.nearest(profile) for name, profile in self.profiles.items()}

    def nearest(self, profile: Strategies) -> Array:
        return solvers.closest(self.games, self._found, profile).slot

    def mean_distance(self, profile: Strategies, rule: str) -> float | None:
        return mean(measure_distance(profile, self.profiles[rule]))


def _or_uniform(profile: Strategies) -> Strategies:
    """A rule that has lost its path in a game picks nothing there."""
    return tuple(np.nan_to_num(s, nan=1 / s.shape[-1]) for s in profile)


@html_repr
def rival_rules(
    concept: SolutionConcept, games: GamesLike, rules: Mapping[str, SolutionConcept] | None = None
) -> Numbers:
    """How often each rule of selection picks the same equilibrium as the players.

    It uses the games with several equilibria. A rule or a player picks the one nearest to its play.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.
        rules: Further concepts to compare, by name.

    Returns:
        The `count` of those games. `overall` gives each rule's `share`, the `half_width` of its 95%
        interval, its mean `distance` from the players, and as a `control` the share that players
        who mix uniformly would get. Its `true_potential` is `potential` in the games that have one.
        `disagreements` gives, for each pair of rules, the shares of the `first` and the `second`
        where the two differ.

    Raises:
        InputError: If the concept gives no valid strategy in some game.
    """
    picks = Selections(on_host(games), rules or {})
    profile = play(concept, picks.games)
    chosen = picks.nearest(profile)
    hits = {name: slot == chosen for name, slot in picks.slots.items()}
    overall = {
        name: {
            **share(hit),
            "distance": picks.mean_distance(profile, name),
            "control": mean(picks.slots[name] == picks.slots["uniform"]),
        }
        for name, hit in hits.items()
    }
    overall["true_potential"] = share(hits["potential"][solvers.has_potential(picks.games)])
    duels = {
        f"{a} vs {b}": {"first": share(hits[a][differ]), "second": share(hits[b][differ])}
        for a, b in itertools.combinations(hits, 2)
        for differ in [picks.slots[a] != picks.slots[b]]
    }
    return {"count": len(chosen), "overall": overall, "disagreements": duels}
