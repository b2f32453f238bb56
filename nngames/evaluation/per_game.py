"""What can be said of play in each test game, as the columns of a table."""

from typing import Any

import numpy as np

from nngames.evaluation.measures import measure_nash
from nngames.evaluation.paper.selection import selection_in_each
from nngames.evaluation.playing import any_on_host, count_equilibria, on_host, play
from nngames.games.arrays import Array, Games, SolutionConcept
from nngames.games.regret import expected_payoffs, in_each_seat, regrets


def per_game(
    concept: SolutionConcept, games: Any, opponents: SolutionConcept | None = None
) -> dict[str, Array]:
    """Arrays `[games]` by their headings. Players and their actions count from 1.

    `max_regret` is a share of the range of payoffs. All other regrets are in units of payoff.
    """
    batch = any_on_host(games)
    profile = play(concept, batch)
    nash = measure_nash(batch, profile)
    columns = {name: v for name, v in nash.items() if name in ("max_regret", "pure_equilibria")}
    by_player = {"regret": regrets(batch, profile), "payoff": expected_payoffs(batch, profile)}
    if opponents:
        seated = list(enumerate(in_each_seat(profile, play(opponents, batch))))
        by_player["regret_against"] = tuple(regrets(batch, p)[i] for i, p in seated)
        by_player["payoff_against"] = tuple(expected_payoffs(batch, p)[i] for i, p in seated)
    for name, values in by_player.items():
        columns |= {f"{name}_{i}": np.asarray(value) for i, value in enumerate(values, 1)}
    for i, strategy in enumerate(profile, 1):
        columns |= {f"player_{i}_action_{k}": chance for k, chance in enumerate(strategy.T, 1)}
    return columns


def selection_per_game(concept: SolutionConcept, games: Games, priors: int) -> dict[str, Array]:
    """Each game's number of `equilibria`, and 1 or 0 for each kind that the closest may be of."""
    batch = on_host(games)
    labels = selection_in_each(batch, play(concept, batch), priors)
    kinds = {
        name: labels[name].astype(int) for name in ("risk_dominant", "payoff_dominant", "mixed")
    }
    return {"equilibria": count_equilibria(batch), **kinds}
