"""How close play comes to Nash equilibrium."""

from __future__ import annotations

import numpy as np

from nngames.evaluation.notebook import html_repr
from nngames.evaluation.playing import any_on_host, play
from nngames.evaluation.statistics import Numbers, describe_groups, mean, pure_groups
from nngames.games.arrays import SolutionConcept, uniform_play
from nngames.games.regret import max_regret, pure_equilibria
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
    profile, groups = play(concept, batch), pure_groups(batch)
    regret = np.asarray(max_regret(batch, profile))
    benchmark = max_regret(batch, uniform_play(batch))
    numbers = describe_groups(regret, groups)
    for name, mask in groups.items():
        numbers[name]["benchmark"] = mean(benchmark[mask])

    if "one_pure" in groups:
        one = groups["one_pure"]
        game, *cell = np.nonzero(pure_equilibria(batch[one]))
        chances = np.array([s[one][game, action] for s, action in zip(profile, cell, strict=True)])
        numbers["exact_pure"] = mean(chances.min(0) >= 1 - np.finfo(np.float32).eps)
        numbers["realised_equilibrium"] = mean(chances.prod(0))
    numbers["quantiles"] = {
        "levels": _LEVELS.tolist(),
        **{
            name: np.quantile(regret[mask], _LEVELS).tolist() if mask.any() else []
            for name, mask in groups.items()
            if name in ("all", "no_pure")
        },
    }
    return numbers
