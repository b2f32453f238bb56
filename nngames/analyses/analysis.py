"""What an analysis is, what it is given, and the registry of all of them."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from nngames.evaluation import collapse, entrants, inputs, tested_games
from nngames.evaluation.options import Options
from nngames.evaluation.playing import lists_all_equilibria
from nngames.evaluation.statistics import Numbers
from nngames.evaluation.tested_games import TestedGames
from nngames.games.arrays import AnyBatch, Games, SolutionConcept
from nngames.games.curricula import Distribution
from nngames.games.datasets import Dataset
from nngames.games.forms import with_payoffs
from nngames.games.shapes import Shape, is_square, shape_name
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError, check_name
from nngames.players.architectures import architecture
from nngames.players.layers import NetworkSettings
from nngames.players.players import Players
from nngames.players.provenance import Provenance
from nngames.players.utilities import in_named_utility
from nngames.plugins.extra import Extra
from nngames.report.drawing import Plot
from nngames.report.quantities import Quantity, quantity_at
from nngames.report.results import Results
from nngames.report.table import Table
from nngames.solvers.bimatrix.enumeration import check_enumerable
from nngames.system import digests

MOST_SOLVED_CELLS = 36  # By default, larger games get only the analyses that need no solver.
RULE_GAMES = 2**15
PATH_GAMES = 2**11  # Where listing a game's equilibria means following two curved paths.

BOTH_KINDS = ("matrices", "trees")

ANALYSES: dict[str, Analysis] = {}  # In the order of a report's page. The package fills it.


@dataclasses.dataclass(frozen=True, eq=False)
class Context:
    """All that an analysis may use besides the solution concept.

    Attributes:
        shape: The shape of the test games. For trees, the length of each player's strategy.
        options: What was asked for.
        network: The players' network settings, or `None` for a plain function.
        sampler: The name of the sampler that the players trained on. Of a curriculum, the last.
        players: The trained players, if that is what the concept is.
        baseline: Other players of the same shape.
        other_size: Other players of another size.
        read_metrics: In a run's report, gives the lines of its `metrics.jsonl`.
        snapshots: In a run's report, the files of its earlier players, by step.
        seeds: In a sweep's report, the players of every seed.
        form: The form of the test games, if they are trees.
        runs: The folders that may hold copies of the players' games and opponents.
        chosen_games: Test games that several contexts share, in place of those of `options`.

    Raises:
        InputError: If the options name an unknown analysis, or if they or the other players do
            not suit the shape.
    """

    shape: Shape
    options: Options
    network: NetworkSettings | None = None
    sampler: str = "uniform"
    players: Players | None = None
    baseline: SolutionConcept | None = None
    other_size: Players | None = None
    read_metrics: Callable[[], Sequence[Numbers]] | None = None
    snapshots: Mapping[int, Path] = dataclasses.field(default_factory=dict)
    seeds: Sequence[Players] = ()
    form: TreeForm | None = None
    runs: Sequence[Path] = ()
    chosen_games: TestedGames | None = None

    def __post_init__(self) -> None:
        check_analyses(self.options)
        partners = filter(None, (self.baseline, self.other_size))
        if any(self.form or getattr(partner, "form", None) for partner in partners):
            raise InputError("baseline and other_size are for matrix games. Leave them out.")
        _check_partners(self.shape, self.baseline, self.other_size)
        if self.options.shapes and self.network and not architecture(self.network).plays_any_shape:
            raise InputError("These players play one shape. Leave out the list of shapes.")

    @functools.cached_property
    def games(self) -> Any:
        """The test games: an array `[games, 2, rows, cols]`, a `GameBatch` or a `TreeBatch`."""
        return self.tested.games

    @functools.cached_property
    def tested(self) -> TestedGames:
        count, form = self.options.games, self.form or self.shape
        if self.chosen_games:
            return self.chosen_games
        if name := os.fspath(self.options.test_games):
            step = self.distribution.step
            named = tested_games.named(name, count, form, self.extra, step, bool(self.utilities))
            return named.without(self.trained_on(named))
        return tested_games.own(
            self._config, self.distribution, lambda: self.dataset, count, form, self.trained_on()
        )

    @property
    def distribution(self) -> Distribution:
        """The samplers at the end of training. It stays the same when a run is lengthened."""
        return Distribution.of_config(self._config, self._provenance.last_step)

    @property
    def extra(self) -> Extra:
        return self.network.extra if self.network else ()

    @property
    def utilities(self) -> tuple[str, ...]:
        """The names of the players' utilities. It is empty if they want only their own payoffs."""
        return self.players.utilities if self.players else ()

    def in_utility(self, games: AnyBatch) -> AnyBatch:
        """The games with each player's utility in place of its material payoff."""
        return in_named_utility(self.utilities, self.extra, games)

    def trained_on(self, tested: TestedGames | None = None) -> list[Dataset]:
        """The files of games that the players met. That of `tested` may be a copy of one."""
        copy = {digests.content_of(tested.name): tested.file} if tested and tested.file else {}
        files = self._provenance.files_of_games(self._config.get("games", ""))
        files = [(copy.get(digests.content_of(name), name), split) for name, split in files]
        return inputs.trained_on(files, self.form or self.shape, self.runs)

    @property
    def count(self) -> int:
        """The number of test games. A file may hold fewer than `options` ask for."""
        return len(self.tested.positions)

    @property
    def dataset(self) -> Any:
        """The file of games that the players trained on, or `None`."""
        name, split = self._config.get("games"), self._provenance.split
        form, together = self.form or self.shape, bool(self.utilities)
        return inputs.dataset(name, form, self.runs, split, together) if name else None

    @functools.cached_property
    def has_collapsed(self) -> bool:
        """Whether some network ignores games like those of its training, whatever the test."""
        assert self.players
        form, source = self.form or self.shape, self.distribution
        with contextlib.suppress(InputError):  # The file may be missing.
            if dataset := self.dataset:
                games = dataset.payoffs[dataset.positions(False, collapse.GAMES)]
                return collapse.has_collapsed(self.players, with_payoffs(form, games))
        source = source if tested_games.is_known(source) else Distribution((tested_games.UNIFORM,))
        drawn = tested_games.drawn_from(source, collapse.GAMES, form)
        return collapse.has_collapsed(self.players, drawn.games)

    @property
    def against(self) -> list[str]:
        """The names of the fixed opponents that the players trained against."""
        return digests.split_list(self._config.get("against", ""))

    @functools.cached_property
    def opponents(self) -> Any:
        """Their mean play as a solution concept, or `None`."""
        found = [(name, entrants.find(name, self.runs, self.extra)) for name in self.against]
        return inputs.mean_play_of(found) if found else None

    @property
    def _config(self) -> dict[str, Any]:
        return self.players.config if self.players else {}

    @property
    def _provenance(self) -> Provenance:
        return self.players.provenance if self.players else Provenance()

    @property
    def is_small(self) -> bool:
        """Whether the games are small enough to be solved by default."""
        return math.prod(self.shape) <= MOST_SOLVED_CELLS

    @property
    def solvable_games(self) -> Games:
        """As many of `games` as there is time to list the equilibria of."""
        return self.games if lists_all_equilibria(self.shape) else self.games[:PATH_GAMES]


def check_analyses(options: Options) -> None:
    """Raises if the options name an analysis that is not in `ANALYSES`."""
    for name in options.analyses:
        check_name("analysis", name, ANALYSES)


def _by_default(context: Context) -> bool:
    return not context.options.analyses


def _nothing(_: Results) -> tuple[()]:
    return ()


@dataclasses.dataclass(frozen=True)
class Analysis:
    """One part of a report. Enter it in `ANALYSES` under the name that its numbers go by.

    Attributes:
        measure: Gives a dict of numbers, lists and further dicts, from a concept and the context.
        obstacle: Gives the reason why the analysis does not apply, or "" if it does.
        unasked: Whether it runs when `Options.analyses` does not name it. By default it does so
            if no analysis is named.
        is_outdated: Whether numbers that are stored for the same weights must be measured again.
        tables: Its tables. By default, one table of all its single numbers.
        figures: Its figures.
        findings: Sentences for the top of the report.
        notes: Sentences on the method, which follow the findings.
        headlines: Labels of the numbers that the terminal shows, by their path in `report.json`.
        kinds: The kinds of game that it applies to: "matrices", "trees" or both.
        quantities: The names and units of its numbers in `compare`, by the start of their paths
            within the analysis. In a path, `*` stands for any one key.
    """

    measure: Callable[[SolutionConcept, Context], Numbers]
    obstacle: Callable[[Context], str] = lambda _: ""
    unasked: Callable[[Context], bool] = _by_default
    is_outdated: Callable[[Numbers, Options], bool] = lambda *_: False
    tables: Callable[[Results], Iterable[Table]] | None = None
    figures: Callable[[Results], Iterable[Plot]] = _nothing
    findings: Callable[[Results], Iterable[str]] = _nothing
    notes: Callable[[Results], Iterable[str]] = _nothing
    headlines: Mapping[str, str] = dataclasses.field(default_factory=dict)
    kinds: Sequence[str] = ("matrices",)
    quantities: Mapping[str, Quantity] = dataclasses.field(default_factory=dict)

    def quantity(self, path: str) -> Quantity:
        """The name and the unit of one of its numbers, by its whole path in a report."""
        return quantity_at(path, self.quantities)


def if_small(context: Context) -> bool:
    """The `unasked` of an analysis that solves every game."""
    return _by_default(context) and context.is_small


def needs_equilibria(context: Context) -> str:
    """The `obstacle` of an analysis that lists equilibria. Too large a game is an error."""
    if len(context.shape) == 2:
        check_enumerable(*context.shape)
    return ""


def _check_partners(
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
