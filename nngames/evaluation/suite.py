"""All the analyses of one solution concept, on one test set."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence

from nngames.errors import InputError, check_name
from nngames.evaluation import axioms, generalisation, landmarks
from nngames.evaluation.nash import nash_play
from nngames.evaluation.playing import TEST_GAMES, fresh_games, row_strategy
from nngames.evaluation.rationality import rational_play
from nngames.evaluation.selection import equilibrium_selection
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import Array, Profile, SolutionConcept
from nngames.games.sampling import HALF_SPACES, SAMPLERS
from nngames.players.players import Players
from nngames.progress import Progress

ANALYSES = (
    "nash",
    "rationality",
    "selection",
    "axioms",
    "out_of_distribution",
    "dynamics",
    "torus",
    "classics",
)
_NEED_SOLVERS = ("rationality", "selection", "axioms")
_LARGEST_SOLVED = 6  # By default, larger games get only the analyses that need no solver.
_AXIOM_FLOPS = 3e12  # About a minute on a laptop.
_FEWEST_AXIOM_GAMES = 2**10


@dataclasses.dataclass(frozen=True)
class Options:
    """What to evaluate, and on how many games."""

    games: int = TEST_GAMES
    analyses: Sequence[str] = ()  # By default, all that suit the size of the games.
    axiom_games: int = 0  # By default all `games`, or fewer for large networks.
    priors: int = 0  # Random priors that decide risk dominance; 0 traces from the uniform one.

    def __post_init__(self) -> None:
        for name in self.analyses:
            check_name("analysis", name, ANALYSES)
        for name, least in [("games", 1), ("axiom_games", 0), ("priors", 0)]:
            if getattr(self, name) < least:
                raise InputError(f"{name} must be at least {least}, not {getattr(self, name)}.")

    def names(self, n_actions: int) -> list[str]:
        """The analyses that apply to games of this size."""
        usual = [a for a in ANALYSES if n_actions <= _LARGEST_SOLVED or a not in _NEED_SOLVERS]
        return [
            a
            for a in ANALYSES
            if a in (self.analyses or usual) and (a != "torus" or n_actions == 2)
        ]


def evaluate(
    concept: SolutionConcept,
    n_actions: int | None = None,
    options: Options | None = None,
    *,
    baseline: SolutionConcept | None = None,
    other_size: Players | None = None,
    progress: bool = False,
) -> Numbers:
    """The paper's analyses of trained players, or of any function from games to profiles.

    `baseline` adds the distance from its play, and `other_size` the axiom of independence.
    Learning dynamics need a run's metrics: see `learning_dynamics`.
    """
    players = concept if isinstance(concept, Players) else None
    n = n_actions or (players.n_actions if players else 0)
    check_partners(n, baseline, other_size)
    options = options or Options()
    games = fresh_games(options.games, n)
    sampler = players.config.get("sampler", "uniform") if players else "uniform"
    few = games[: options.axiom_games or _affordable(players, len(games))]

    analyses: dict[str, Callable[[SolutionConcept], Numbers]] = {
        "nash": lambda c: nash_play(c, games),
        "rationality": lambda c: rational_play(c, games),
        "selection": lambda c: equilibrium_selection(c, games, options.priors),
        "axioms": lambda c: _axioms(c, few),
        "out_of_distribution": lambda c: _out_of_distribution(c, games, sampler),
        "torus": landmarks.torus,
        "classics": lambda c: landmarks.classics(c, n),
    }
    analyses = {name: analyses[name] for name in options.names(n) if name in analyses}
    if baseline is not None:
        analyses["baseline"] = lambda c: _against(c, baseline, games, sampler)
    if other_size is not None:
        analyses["independence"] = lambda c: independence_of_sizes(
            {n: c, other_size.n_actions: other_size}, len(games)
        )

    results: Numbers = {"about": {"n_actions": n, "games": len(games)}}
    with Progress("analysis", len(analyses), show=progress and bool(analyses)) as bar:
        for done, (name, analysis) in enumerate(analyses.items()):
            results[name] = analysis(_Counting(concept, functools.partial(bar.update, done), name))
        bar.update(len(analyses), "done")
    return results


def check_partners(n: int, baseline: SolutionConcept | None, other_size: Players | None) -> None:
    if n < 2:
        raise InputError("Say which games the concept plays, with n_actions of at least 2.")
    if isinstance(baseline, Players) and baseline.n_actions != n:
        raise InputError(
            f"The baseline plays games of size {baseline.n_actions}, not {n}. "
            "Pass it as other_size to test independence instead."
        )
    if other_size is not None and other_size.n_actions == n:
        raise InputError(
            f"other_size plays games of size {n} too. Pass it as baseline to get the distance."
        )


@dataclasses.dataclass
class _Counting:
    """A concept that shows, as progress, how many games it has played."""

    concept: SolutionConcept
    show: Callable[[str], None]
    analysis: str
    played: int = 0

    def __call__(self, games: Array) -> Profile:
        return self.concept(self._count(games))

    def row_strategy(self, games: Array) -> Array:
        return row_strategy(self.concept, self._count(games))

    def _count(self, games: Array) -> Array:
        self.show(f"{self.analysis}: {self.played:,} games played")
        self.played += len(games)
        return games


def _affordable(players: Players | None, count: int) -> int:
    """How many games the axioms can use: row plays each some 200 times."""
    if players is None:
        return count
    affordable = _AXIOM_FLOPS / (2 * players.n_params[0] * 3 * axioms.COPIES)
    return max(2 ** math.floor(math.log2(affordable)), _FEWEST_AXIOM_GAMES)


def _axioms(concept: SolutionConcept, games: Array) -> Numbers:
    each = (axioms.symmetry, axioms.equivariance, axioms.best_reply_invariance, axioms.monotonicity)
    return {axiom.__name__: axiom(concept, games) for axiom in each}


def _out_of_distribution(concept: SolutionConcept, games: Array, sampler: str) -> Numbers:
    numbers = {"affine": generalisation.affine(concept, games)}
    if sampler in HALF_SPACES:
        outside = generalisation.outside(sampler, games)
        numbers["complement"] = generalisation.regret_by_group(concept, outside)
    if sampler != "uniform" and sampler in SAMPLERS:
        own = fresh_games(len(games), games.shape[-1], sampler)
        numbers["own_sampler"] = generalisation.regret_by_group(concept, own)
    return numbers


def _against(
    concept: SolutionConcept, baseline: SolutionConcept, games: Array, sampler: str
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
