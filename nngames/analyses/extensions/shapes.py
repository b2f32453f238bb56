"""Play in games of many shapes, beside methods that learn nothing."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from nngames.analyses.analysis import Analysis, Context
from nngames.evaluation.measures import measure_nash
from nngames.evaluation.options import Options
from nngames.evaluation.paper.selection import equilibrium_selection
from nngames.evaluation.playing import fresh_games, lists_all_equilibria, on_host, play
from nngames.evaluation.statistics import Numbers, describe_groups, groups_of, mean
from nngames.games.arrays import Array, GameBatch, SolutionConcept, largest, uniform_play, view
from nngames.games.regret import regret
from nngames.games.sampling import Stream, sample_games
from nngames.games.shapes import Shape, as_shape, parse_shapes, rotated, shape_name
from nngames.games.transforms import in_unit_range
from nngames.players.architectures import architecture
from nngames.players.players import Players
from nngames.report.quantities import OF_GAMES, OF_RANGE, Quantity
from nngames.report.results import Results
from nngames.report.table import Row, Table
from nngames.solvers.no_regret import regret_matching

_USUAL = parse_shapes("2x2,3x3,4x4,5x5,3x7,10x10,16x16,32x32,2x2x2,3x3x3,5x5x5,2x2x2x2")
_MOST_ACTIONS = 2**17  # Over all the test games of one shape.
_MOST_SELECTION_CELLS = 25  # Listing a larger game's equilibria would outlast all the rest.
_TUNING_GAMES = 64
_FICTITIOUS_PLAY_GAMES = 2**10
_TEMPERATURES_AND_SPEEDS = list(itertools.product((0.003, 0.01, 0.03), (1, 2, 5)))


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


def without_learning(games: GameBatch, rounds: int, keep_best: bool) -> Numbers:
    """The mean MaxReg of regret matching, which needs no tuning, and of fictitious play.

    The latter gets the settings that do best on held-out games of this shape. With `keep_best` it
    gives its best profile so far, as a solver that searches does.
    """
    tuning = on_host(sample_games(Stream.VALIDATION.key(), _TUNING_GAMES, games.actions))
    tuned = min(
        _TEMPERATURES_AND_SPEEDS, key=lambda s: _fictitious_play(tuning, rounds, keep_best, *s)
    )
    return {
        "alternating": True,  # Earlier reports hold a regret matching that was not.
        "regret_matching": mean(measure_nash(games, regret_matching(games, rounds))["max_regret"]),
        "fictitious_play": _fictitious_play(
            games[:_FICTITIOUS_PLAY_GAMES], rounds, keep_best, *tuned
        ),
    }


def _fictitious_play(
    games: GameBatch, rounds: int, keep_best: bool, temperature: float, speed: float
) -> float:
    """Mean MaxReg when beliefs move towards a logit reply to them, by speed / (round + speed)."""
    tables = [np.ascontiguousarray(table) for table in view(in_unit_range(games))]
    beliefs: list[Array] = [s.astype(np.float32) for s in uniform_play(games)]
    payoffs, regrets = _action_payoffs(tables, beliefs), []
    for count in range(1, rounds + 1):
        for belief, values in zip(beliefs, payoffs, strict=True):
            odds = np.exp((values - values.max(-1, keepdims=True)) / temperature)
            belief += speed / (count + speed) * (odds / odds.sum(-1, keepdims=True) - belief)
        payoffs = _action_payoffs(tables, beliefs)
        regrets.append(largest(map(regret, payoffs, beliefs)))
    return float(np.mean(np.min(regrets, 0) if keep_best else regrets[-1]))


def _action_payoffs(tables: list[np.ndarray], profile: list[Array]) -> list[Array]:
    """By matrix products, which in NumPy are much faster than `payoffs_against`."""

    def against(table: np.ndarray, other: Array) -> np.ndarray:
        return table.reshape(len(other), -1, other.shape[-1]) @ np.asarray(other)[..., None]

    return [
        functools.reduce(against, rotated(tuple(profile), i)[:0:-1], payoffs)[..., 0]
        for i, payoffs in enumerate(tables)
    ]


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    players, shapes = context.players, list(map(as_shape, context.options.shapes))
    if players and not shapes:
        shapes = default_shapes(players)
    return regret_by_shape(concept, shapes, context.count, players)


def _obstacle(context: Context) -> str:
    any_shape = context.network and architecture(context.network).plays_any_shape
    if any_shape or context.options.shapes:
        return ""
    return "it needs players of any shape, or a function and a list of shapes"


def _is_outdated(stored: Numbers, options: Options) -> bool:
    compared = (shape.get("same_rounds") for shape in stored.values())
    return bool(options.shapes) or any(old and "alternating" not in old for old in compared)


def _tables(r: Results) -> Iterator[Table]:
    def rows(*paths: str) -> list[Row]:
        return [
            Row(
                name.replace("x", "×") + (" (unseen)" if measured["seen"] is False else ""),
                [r.cell(f"shapes.{name}.{path}") for path in paths],
            )
            for name, measured in r["shapes"].items()
        ]

    yield Table(
        "shapes",
        "Play in each shape",
        "Mean MaxReg, and how often the closest of several equilibria is risk dominant. Unseen "
        "shapes were not in training.",
        ["Games", "MaxReg", "0 pure", "Uniform play", "Risk dominant"],
        rows("all.count", "all.mean", "no_pure.mean", "benchmark", "risk_dominant"),
        in_terminal=True,
    )
    if any("alternating" in measured.get("same_rounds", ()) for measured in r["shapes"].values()):
        methods = ("regret_matching", "fictitious_play")
        yield Table(
            "without_learning",
            "Against methods that learn nothing",
            "Mean MaxReg of alternating, predictive regret matching⁺ (RM), and of smoothed "
            "fictitious play (FP) tuned for each shape on other games. They get the network's "
            "rounds, and then a round for each candidate that it scores. Against a solver that "
            "keeps its best profile, so does FP.",
            ["Network", "RM", "FP", "RM, longer", "FP, longer"],
            rows("all.mean", *(f"same_{k}.{m}" for k in ("rounds", "scorings") for m in methods)),
        )


def _findings(r: Results) -> Iterator[str]:
    if unseen := [shape["all"]["mean"] for shape in r["shapes"].values() if shape["seen"] is False]:
        yield (
            f"In {len(unseen)} shapes not seen in training, mean MaxReg is {min(unseen):.4f} to "
            f"{max(unseen):.4f}."
        )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=_obstacle,
    is_outdated=_is_outdated,
    tables=_tables,
    findings=_findings,
    quantities={
        "*": Quantity("MaxReg in {} games", OF_RANGE),
        "*.risk_dominant": Quantity("Risk dominant in {} games", OF_GAMES),
    },
)
