"""Every pair of entrants on the same two-player games, in both seats."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from nngames.evaluation.measures import measure_against
from nngames.evaluation.statistics import Numbers, half_width, mean
from nngames.games.arrays import GameBatch, Strategies
from nngames.games.regret import count_pure
from nngames.solvers import nash_averaging


def round_robin(
    games: Sequence[np.ndarray], profiles: Mapping[str, Sequence[Strategies]]
) -> Numbers:
    """The results of normalised `games`, with one batch and one profile of each for each shape.

    In `payoffs`, `regrets` and `advantages`, the entry `[A][B]` is A's against B. Each is a mean
    over games of the mean over both seats, so that its interval is paired.
    """
    names = list(profiles)
    has_several = np.concatenate([count_pure(batch) > 1 for batch in games])
    tables: Numbers = {
        key: {name: {} for name in names}
        for key in ("payoffs", "regrets", "regrets_several_pure", "advantages")
    }
    for pair in itertools.combinations_with_replacement(names, 2):
        results = {a: _against(games, profiles[a], profiles[b]) for a, b in (pair, pair[::-1])}
        for a, b in (pair, pair[::-1]):
            payoffs, regrets = results[a]
            tables["payoffs"][a][b], tables["regrets"][a][b] = _mean(payoffs), _mean(regrets)
            tables["regrets_several_pure"][a][b] = _mean(regrets[has_several])
            tables["advantages"][a][b] = _mean(payoffs - results[b][0])
    return tables | {"ranking": _ranking(games, profiles, tables["advantages"])}


def _against(
    games: Sequence[np.ndarray], mine: Sequence[Strategies], theirs: Sequence[Strategies]
) -> np.ndarray:
    """My payoff and my regret in each game, as means over both seats: `[2, games]`."""
    by_shape = zip(games, mine, theirs, strict=True)
    met = [measure_against(GameBatch(batch, 2), own, other) for batch, own, other in by_shape]
    return np.hstack([np.mean([each["payoff"], each["regret"]], -1) for each in met])


def _mean(values: np.ndarray) -> Numbers:
    return {"mean": mean(values), "half_width": half_width(values)}


def _ranking(
    games: Sequence[np.ndarray], profiles: Mapping[str, Sequence[Strategies]], advantages: Numbers
) -> Numbers:
    """Best first. Each interval is for the advantage over the mixture, taken as given."""
    table = [[advantages[a][b]["mean"] for b in profiles] for a in profiles]
    weights = nash_averaging(table).weights
    mixture = [
        tuple(np.tensordot(weights, np.array(seat), 1) for seat in zip(*in_shape, strict=True))
        for in_shape in zip(*profiles.values(), strict=True)
    ]
    results = {}
    for (name, own), weight in zip(profiles.items(), weights.tolist(), strict=True):
        lead = _mean(_against(games, own, mixture)[0] - _against(games, mixture, own)[0])
        average = round(lead["mean"], 7) + 0.0  # Those with weight all have 0, up to rounding.
        results[name] = {
            "nash_average": average,
            "half_width": lead["half_width"],
            "weight": weight,
        }
    averages = [result["nash_average"] for result in results.values()]
    for result in results.values():
        result["rank"] = 1 + len({x for x in averages if x > result["nash_average"]})
    return dict(sorted(results.items(), key=lambda item: item[1]["rank"]))
