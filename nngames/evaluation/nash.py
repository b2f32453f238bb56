"""How close play comes to Nash equilibrium."""

import numpy as np

from nngames.evaluation.playing import play
from nngames.evaluation.statistics import Numbers, describe_groups, mean, pure_groups
from nngames.games.arrays import Array, SolutionConcept, uniform_play
from nngames.games.regret import max_regret, pure_equilibria

_LEVELS = np.concatenate([np.arange(0, 0.99, 0.01), np.linspace(0.99, 1, 11)]).round(3)


def nash_play(concept: SolutionConcept, games: Array) -> Numbers:
    """MaxReg by number of pure equilibria, its distribution, and play where one is pure."""
    games = np.asarray(games)
    profile, groups = play(concept, games), pure_groups(games)
    regret = np.asarray(max_regret(games, profile))
    benchmark = max_regret(games, uniform_play(games))
    numbers = describe_groups(regret, groups)
    for name, mask in groups.items():
        numbers[name]["benchmark"] = mean(benchmark[mask])

    one = groups["one_pure"]
    _, i, j = np.nonzero(pure_equilibria(games[one]))
    row, col = (s[one][np.arange(len(k)), k] for s, k in [(profile.row, i), (profile.col, j)])
    numbers["exact_pure"] = mean(np.minimum(row, col) >= 1 - np.finfo(np.float32).eps)
    numbers["realised_equilibrium"] = mean(row * col)
    numbers["quantiles"] = {
        "levels": _LEVELS.tolist(),
        **{
            name: np.quantile(regret[groups[name]], _LEVELS).tolist() if groups[name].any() else []
            for name in ("all", "no_pure")
        },
    }
    return numbers
