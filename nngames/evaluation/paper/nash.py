"""How close play comes to Nash equilibrium."""

from __future__ import annotations

import numpy as np

from nngames.evaluation.measures import measure_nash
from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import any_on_host, play
from nngames.evaluation.statistics import (
    Numbers,
    describe_groups,
    groups_of,
    known,
    mean,
)
from nngames.games.arrays import SolutionConcept
from nngames.games.single.interop import GamesLike, TreesLike

_LEVELS = np.concatenate([np.arange(0, 0.99, 0.01), np.linspace(0.99, 1, 11)]).round(3)


@html_repr
def nash_play(concept: SolutionConcept, games: GamesLike | TreesLike) -> Numbers:
    """How close play comes to Nash equilibrium.

    Args:
        concept: Trained players, or any function from a batch of games to a profile.
        games: The test games, such as those of `fresh_games`.

    Returns:
        The groups of games are `all`, `no_pure`, `one_pure`, `several_pure` and `some_pure`, by
        their number of pure equilibria. Each has its `frequency`, the `count`, `mean`, `std`,
        `p90`, `p95` and `p99` of MaxReg, and `benchmark`, the mean for uniform play. In games with
        one pure equilibrium, `exact_pure` is the share in which all play it with probability 1, and
        `realised_equilibrium` the chance that their actions hit it. `quantiles` gives MaxReg's
        distribution. Trees have only `all` and `quantiles`.

    Raises:
        InputError: If the concept gives no valid strategy in some game.

    Example:
        >>> games = nngames.evaluation.fresh_games(500, 2)
        >>> numbers = nngames.evaluation.nash_play(nngames.games.uniform_play, games)
        >>> numbers["realised_equilibrium"]
        0.25
    """
    batch = any_on_host(games)
    nash = measure_nash(batch, play(concept, batch))
    regret, groups = nash["max_regret"], groups_of(nash)
    numbers = describe_groups(regret, groups)
    for name, mask in groups.items():
        numbers[name]["benchmark"] = mean(nash["benchmark"][mask])
    if "one_pure" in groups:
        numbers |= {key: mean(known(nash[key])) for key in ("exact_pure", "realised_equilibrium")}
    numbers["quantiles"] = {
        "levels": _LEVELS.tolist(),
        **{
            name: np.quantile(regret[mask], _LEVELS).tolist() if mask.any() else []
            for name, mask in groups.items()
            if name in ("all", "no_pure")
        },
    }
    return numbers
