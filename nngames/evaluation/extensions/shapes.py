"""Play in games of many shapes, seen in training or not."""

import math
from collections.abc import Sequence

from nngames.evaluation.extensions.untrained_baselines import without_learning
from nngames.evaluation.measures import measure_nash
from nngames.evaluation.paper.selection import equilibrium_selection
from nngames.evaluation.playing import fresh_games, lists_all_equilibria, on_host, play
from nngames.evaluation.statistics import Numbers, describe_groups, groups_of, mean
from nngames.games.arrays import SolutionConcept
from nngames.games.shapes import Shape, parse_shapes, shape_name
from nngames.players.architectures import architecture
from nngames.players.players import Players

_USUAL = parse_shapes("2x2,3x3,4x4,5x5,3x7,10x10,16x16,32x32,2x2x2,3x3x3,5x5x5,2x2x2x2")
_MOST_ACTIONS = 2**17  # Over all the test games of one shape.
_MOST_SELECTION_CELLS = 25  # Listing a larger game's equilibria would outlast all the rest.


def default_shapes(players: Players) -> list[Shape]:
    return sorted({*players.shapes, *_USUAL}, key=lambda shape: (len(shape), math.prod(shape)))


def regret_by_shape(
    concept: SolutionConcept, shapes: Sequence[Shape], count: int, players: Players | None
) -> Numbers:
    """MaxReg in each shape. Small ones add selection, and `rounds` networks a comparison."""
    numbers = {}
    for shape in shapes:
        games = on_host(
            fresh_games(min(count, 2 ** int(math.log2(_MOST_ACTIONS / sum(shape)))), shape)
        )
        nash = measure_nash(games, play(concept, games))
        measured = {
            "seen": shape in players.shapes if players else None,
            "benchmark": mean(nash["benchmark"]),
            **describe_groups(nash["max_regret"], groups_of(nash)),
        }
        if lists_all_equilibria(shape) and math.prod(shape) <= _MOST_SELECTION_CELLS:
            measured["risk_dominant"] = equilibrium_selection(concept, games)["risk_dominant"]
        if players and (rounds := architecture(players.network).rounds):
            network, searches = players.network, players.network.search_rounds > 0
            measured["same_rounds"] = measured["same_scorings"] = without_learning(
                games, rounds, searches
            )
            if network.candidates > 1:
                measured["same_scorings"] = without_learning(
                    games, rounds * network.candidates, searches
                )
        numbers[shape_name(shape)] = measured
    return numbers
