"""All the analyses of one solution concept, on one test set."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from nngames.errors import InputError, check_name
from nngames.evaluation import axioms, breadth, generalisation, landmarks, signals
from nngames.evaluation.display import drawn
from nngames.evaluation.nash import nash_play
from nngames.evaluation.playing import (
    TEST_GAMES,
    fresh_games,
    lists_all_equilibria,
    on_host,
    row_strategy,
)
from nngames.evaluation.rationality import rational_play
from nngames.evaluation.rivals import rival_rules
from nngames.evaluation.selection import equilibrium_selection
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, GameBatch, Games, SolutionConcept, Strategies, batched
from nngames.games.sampling import HALF_SPACES, SAMPLERS
from nngames.games.shapes import Shape, as_shape, is_cube, is_square, shape_name, whole_number
from nngames.players.layers import NetworkSettings
from nngames.players.networks import plays_any_shape
from nngames.players.players import Players
from nngames.players.rounds import forward_flops
from nngames.progress import Progress
from nngames.solvers.bimatrix.enumeration import check_enumerable

ANALYSES = (
    "nash",
    "shapes",
    "signals",
    "rationality",
    "selection",
    "rules",
    "axioms",
    "out_of_distribution",
    "dynamics",
    "torus",
    "classics",
    "stag_hunt",
)
_LIST_EQUILIBRIA = ("selection", "rules", "axioms")
_MOST_SOLVED_CELLS = 36  # By default, larger games get only the analyses that need no solver.
_AXIOM_FLOPS = 3e12  # About a minute on a laptop.
_FEWEST_AXIOM_GAMES = 2**10
RULE_GAMES = 2**15
PATH_GAMES = 2**11  # Where listing a game's equilibria means following two curved paths.


@dataclasses.dataclass(frozen=True)
class Options:
    """What to evaluate, and on how many games."""

    games: int = TEST_GAMES
    analyses: Sequence[str] = ()  # By default, all that suit the players and the games.
    axiom_games: int = 0  # By default all `games`, or fewer for large networks.
    priors: int = 0  # Random priors that decide risk dominance; 0 traces from the uniform one.
    shapes: Sequence[Any] = ()  # For the analysis `shapes`. By default, those trained and a dozen.

    def __post_init__(self) -> None:
        for name in self.analyses:
            check_name("analysis", name, ANALYSES)
        for name, least in [("games", 1), ("axiom_games", 0), ("priors", 0)]:
            object.__setattr__(self, name, whole_number(name, getattr(self, name), least))
        shapes = self.shapes.split(",") if isinstance(self.shapes, str) else self.shapes
        object.__setattr__(self, "shapes", tuple(map(as_shape, shapes)))

    def names(
        self, n_actions: Any, network: NetworkSettings | None = None, sampler: str = "uniform"
    ) -> list[str]:
        """The analyses that apply to games of this size or shape, and to players of this kind."""
        shape = as_shape(n_actions)
        any_shape = network is not None and plays_any_shape(network)
        if self.shapes and network and not any_shape:
            raise InputError("These players play one shape. Leave out the list of shapes.")
        solved = math.prod(shape) <= _MOST_SOLVED_CELLS or bool(self.analyses)
        applies = {
            "shapes": any_shape or bool(self.shapes),
            "signals": bool(network and sampler == "gaussian" and (network.noise or self.analyses)),
            "torus": shape == (2, 2),
            "classics": is_square(shape),
            "stag_hunt": shape == (2,) * max(len(shape), 3) or any_shape,
            **dict.fromkeys(("rationality", *_LIST_EQUILIBRIA), solved),
        }
        names = [a for a in ANALYSES if a in (self.analyses or ANALYSES) and applies.get(a, True)]
        if len(shape) == 2 and set(names) & set(_LIST_EQUILIBRIA):
            check_enumerable(*shape)
        return names


@drawn
def evaluate(
    concept: SolutionConcept,
    n_actions: Any = None,
    options: Options | None = None,
    *,
    baseline: SolutionConcept | None = None,
    other_size: Players | None = None,
    progress: bool = False,
) -> Numbers:
    """The analyses of trained players, or of any function from games to profiles.

    `n_actions` is a size or a shape; for players, by default the first that they trained on.
    `baseline` adds the distance from its play, and `other_size` the axiom of independence.
    Learning dynamics need a run's metrics: see `learning_dynamics`.
    """
    players = concept if isinstance(concept, Players) else None
    if not callable(concept) or not (players or n_actions is not None):
        raise InputError("Give players, or a function of games and the n_actions that it plays.")
    shape = players.shapes[0] if players and n_actions is None else as_shape(n_actions)
    check_partners(shape, baseline, other_size)
    options = options or Options()
    network = players.network if players else None
    sampler = players.config.get("sampler", "uniform") if players else "uniform"
    names = options.names(shape, network, sampler)
    games = on_host(fresh_games(options.games, shape))
    listed = games if lists_all_equilibria(shape) else games[:PATH_GAMES]
    few = listed[: options.axiom_games or _affordable(players, shape, len(games))]
    shapes = options.shapes or (breadth.usual_shapes(players) if players else ())

    analyses: dict[str, Callable[[SolutionConcept], Numbers]] = {
        "nash": lambda c: nash_play(c, games),
        "shapes": lambda c: breadth.across_shapes(c, shapes, len(games), players),
        "signals": lambda c: _signals(c, shape, network.noise if network else 0, len(listed)),
        "rationality": lambda c: rational_play(c, games),
        "selection": lambda c: equilibrium_selection(c, listed, options.priors),
        "rules": lambda c: rival_rules(c, listed[:RULE_GAMES]),
        "axioms": lambda c: _axioms(c, few),
        "out_of_distribution": lambda c: _out_of_distribution(c, games, sampler),
        "torus": landmarks.torus,
        "classics": lambda c: landmarks.classics(c, shape[0]),
        "stag_hunt": lambda c: landmarks.stag_hunt(
            c, len(shape) if max(shape) == 2 < len(shape) else 3
        ),
    }
    analyses = {name: analyses[name] for name in names if name in analyses}
    if baseline is not None:
        analyses["baseline"] = lambda c: _against(c, baseline, games, sampler)
    if other_size is not None:
        analyses["independence"] = lambda c: independence_of_sizes(
            {shape[0]: c, other_size.n_actions: other_size}, len(games)
        )

    results: Numbers = {"about": about_games(shape, len(games))}
    with Progress("analysis", len(analyses), show=progress and bool(analyses)) as bar:
        for done, (name, analysis) in enumerate(analyses.items()):
            results[name] = analysis(_Counting(concept, functools.partial(bar.update, done), name))
        bar.update(len(analyses), "done")
    return results


def about_games(shape: Shape, count: int) -> Numbers:
    other = {} if is_square(shape) else {"shape": shape_name(shape)}
    return {"n_actions": shape[0], **other, "games": count}


def check_partners(
    shape: Shape, baseline: SolutionConcept | None, other_size: Players | None
) -> None:
    if isinstance(baseline, Players) and not baseline.fits(shape):
        raise InputError(
            f"The baseline plays games of size {shape_name(baseline.shapes[0])}, not "
            f"{shape_name(shape)}. Pass it as other_size to test independence instead."
        )
    if other_size is None:
        return
    if not is_square(shape) or not is_square(other_size.shapes[0]):
        raise InputError("other_size tests independence, in square games of two players only.")
    if other_size.n_actions == shape[0]:
        raise InputError(
            f"other_size plays games of size {shape[0]} too. Pass it as baseline for the distance."
        )
    check_enumerable(*max(shape, other_size.shapes[0]))


@dataclasses.dataclass
class _Counting:
    """A concept that shows, as progress, how many games it has played."""

    concept: SolutionConcept
    show: Callable[[str], None]
    analysis: str
    played: int = 0

    def __call__(self, games: Games) -> Strategies:
        return self.concept(self._count(games))

    def row_strategy(self, games: Games) -> Array:
        return row_strategy(self.concept, self._count(games))

    def _count(self, games: Games) -> Games:
        self.show(f"{self.analysis}: {self.played:,} games played")
        self.played += len(batched(games))
        return games


def _affordable(players: Players | None, shape: Shape, count: int) -> int:
    """How many games the axioms can use: row plays each some 200 times."""
    if players is None:
        return count
    flops = 2.0 * players.n_params[0]
    if plays_any_shape(players.network):  # Its small products run at a fraction of an MLP's speed.
        network = players.network
        flops = 4 * forward_flops(network, shape) * max(network.search_rounds / network.rounds, 1)
    affordable = _AXIOM_FLOPS / (flops * 3 * axioms.COPIES)
    return max(2 ** math.floor(math.log2(affordable)), _FEWEST_AXIOM_GAMES)


def _axioms(concept: SolutionConcept, games: GameBatch) -> Numbers:
    each = (axioms.symmetry, axioms.equivariance, axioms.best_reply_invariance, axioms.monotonicity)
    meaningful = each if is_cube(games.actions) else each[1:]  # Unlike roles cannot be swapped.
    return {axiom.__name__: axiom(concept, games) for axiom in meaningful}


def _signals(concept: SolutionConcept, shape: Shape, noise: float, count: int) -> Numbers:
    games = fresh_games(min(count, RULE_GAMES), shape, "gaussian")
    numbers = signals.interim_regret(concept, shape, noise, min(max(count, 2), 2048))
    if math.prod(shape) <= _MOST_SOLVED_CELLS:
        numbers["risk_dominant"] = equilibrium_selection(concept, games)["risk_dominant"]
    return numbers | signals.purity(concept, games)


def _out_of_distribution(concept: SolutionConcept, games: GameBatch, sampler: str) -> Numbers:
    numbers = {"affine": generalisation.affine(concept, games)}
    if sampler in HALF_SPACES:
        outside = generalisation.outside(sampler, games)
        numbers["complement"] = generalisation.regret_by_group(concept, outside)
    if sampler != "uniform" and sampler in SAMPLERS:
        own = fresh_games(len(games), games.actions, sampler)
        numbers["own_sampler"] = generalisation.regret_by_group(concept, own)
    return numbers


def _against(
    concept: SolutionConcept, baseline: SolutionConcept, games: GameBatch, sampler: str
) -> Numbers:
    numbers = {"distance": generalisation.distance_between(concept, baseline, games)}
    if sampler in HALF_SPACES:
        outside = generalisation.outside(sampler, games)
        numbers["complement"] = generalisation.distance_between(concept, baseline, outside)
    return numbers


def independence_of_sizes(by_size: Mapping[int, SolutionConcept], count: int) -> Numbers:
    """The axiom of independence for two concepts, keyed by the size of their games."""
    (n_small, small), (n_large, large) = sorted(by_size.items())
    numbers = axioms.independence(large, small, fresh_games(count, n_large), n_small)
    return {"sizes": f"{n_small}×{n_small} and {n_large}×{n_large}", **numbers}
