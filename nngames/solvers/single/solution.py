"""What theory says about one game or tree."""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterator

from nngames.games.single.game import Game
from nngames.games.single.numbers import ABOUT
from nngames.games.trees.tree import GameTree
from nngames.messages.errors import InputError
from nngames.messages.markup import Section, sections_html, sections_text
from nngames.messages.progress import Heartbeat
from nngames.solvers.single import tables
from nngames.solvers.single.correlation import CorrelatedEquilibrium, better_correlated
from nngames.solvers.single.equilibrium import Equilibrium

_FORKED = "The path of logit equilibria forks. The logit limit here is the end of one branch."
_UNSETTLED = "floating point could not settle it in a game of this size, or with these payoffs."
_MOST_CONTINUA = 20


@dataclasses.dataclass(frozen=True)
class Solution:
    """The result of `solve`. It prints as tables, and a notebook shows the same ones.

    A part that does not apply to the kind of game is empty or `None`. Every solution also has
    `logit`, `logit_forked` and `correlated`, which may be computed only when they are first used.

    Attributes:
        equilibria: All extreme equilibria if `enumerated`, and otherwise some. For a tree, they
            are those of its `normal_form`.
        traced: The one where tracing from the uniform prior ends, or `None` if that could not be
            settled.
        dominated: The places of each player's strictly dominated actions.
        enumerated: Whether the list is complete.
        exact: False if some equilibrium is rounded.
        continua: For two players, sets of places in `equilibria` all of whose mixtures are
            equilibria.
        game: The game that was solved.
        subgame_perfect: A tree's pure subgame-perfect equilibria, or 32 of them.
        subgame_perfect_count: How many there are, or `None` if `left_out` says why not.
        normal_form: A tree's reduced normal form, or `None` if it was left out.
        left_out: Sentences that say what is missing from a tree's solution, and why.
        minimax: In a constant-sum tree of two players, their optimal strategies. Its `payoffs` are
            the game's value.
        subgames: The nodes at which a tree's proper subgames begin, numbered depth first.
    """

    equilibria: tuple[Equilibrium, ...]
    traced: Equilibrium | None
    dominated: tuple[tuple[int, ...], ...]
    enumerated: bool
    exact: bool
    continua: tuple[tuple[int, ...], ...] = ()
    game: Game | GameTree | None = dataclasses.field(default=None, repr=False, compare=False)
    _find_logit: Callable[[], Equilibrium | None] = dataclasses.field(
        default=type(None), repr=False, compare=False
    )
    _find_fork: Callable[[], bool] = dataclasses.field(default=bool, repr=False, compare=False)
    subgame_perfect: tuple[Equilibrium, ...] = ()
    subgame_perfect_count: int | None = None
    normal_form: Game | None = dataclasses.field(default=None, compare=False)
    left_out: tuple[str, ...] = ()
    minimax: Equilibrium | None = None
    subgames: tuple[int, ...] = ()

    @property
    def risk_dominance_tied(self) -> bool:
        return sum(equilibrium.risk_dominant for equilibrium in self.equilibria) > 1

    @functools.cached_property
    def logit(self) -> Equilibrium | None:
        """The limit of the logit equilibria, or `None` if that could not be settled."""
        return self._find_logit()

    @functools.cached_property
    def logit_forked(self) -> bool:
        """Whether the path of logit equilibria forks, so that `logit` ends only one branch."""
        return self._find_fork()

    @property
    def correlated(self) -> CorrelatedEquilibrium | None:
        """A matrix game's best correlated equilibrium, if it pays more in sum than each listed."""
        return self._correlation[0]

    @functools.cached_property
    def _correlation(self) -> tuple[CorrelatedEquilibrium | None, str]:
        """The best correlated equilibrium, or the reason why it was left out."""
        if not isinstance(self.game, Game):
            return None, ""
        try:
            with Heartbeat().during("Looking for a correlated equilibrium"):
                return better_correlated(self.game, self.equilibria), ""
        except InputError as error:
            return None, f"Left out the correlated equilibrium. {error}"

    def __str__(self) -> str:
        return sections_text(sections(self)) or repr(self)

    def _repr_html_(self) -> str | None:
        return sections_html(sections(self)) or None


class TreeSolution(Solution):
    """The `Solution` of a `GameTree`. Its `logit` is the limit of the agent logit equilibria."""

    @property
    def nash(self) -> tuple[Equilibrium, ...]:
        """The Nash equilibria of the reduced normal form, which are its `equilibria`."""
        return self.equilibria


def sections(solution: Solution, most: int | None = None) -> list[Section]:
    """What a terminal, a notebook and the browser page show of a solution, or its first parts."""
    if solution.game is None:
        return []
    if isinstance(solution.game, GameTree):
        parts = _tree_sections(solution, solution.game)
    else:
        parts = _matrix_sections(solution, solution.game)
    found = list(itertools.islice(parts, most))
    for k, section in enumerate(found):
        if ABOUT in sections_text([section]):
            remark = f"A number after {ABOUT} is a long fraction, shown rounded."
            found[k] = section._replace(remarks=[*section.remarks, remark])
            break
    return found + [Section(sentence) for sentence in solution.left_out]


def _matrix_sections(solution: Solution, game: Game) -> Iterator[Section]:
    listed = solution.equilibria
    heading = tables.nash_heading(game, listed, solution.enumerated, solution.traced)
    lines = tables.marked(game, listed, solution.logit, solution.risk_dominance_tied)
    yield Section(heading, lines, list(_remarks(solution, game)))
    if solution.correlated:
        yield tables.correlated(game, solution.correlated)
    elif reason := solution._correlation[1]:
        yield Section(reason)
    yield tables.dominated(game, solution.dominated)


def _tree_sections(solution: Solution, tree: GameTree) -> Iterator[Section]:
    if tree.form.n_players == 1 and solution.logit:
        best = f"This is a decision problem. A best plan pays {tables.payoffs(solution.logit)}"
        yield Section(f"{best}, and the equilibria below are such plans.")
    if solution.minimax:
        yield tables.minimax(tree, solution.minimax)
    yield tables.subgames(tree, solution.subgames)
    yield tables.subgame_perfect(tree, solution.subgame_perfect, solution.subgame_perfect_count)
    if solution.logit:
        heading, lines, remarks = tables.logit_limit(tree, solution.logit)
        yield Section(heading, lines, [*remarks, _FORKED] if solution.logit_forked else remarks)
    if solution.normal_form and solution.equilibria:
        yield tables.threats(solution.normal_form, solution.equilibria, solution.enumerated)


def _remarks(solution: Solution, game: Game) -> Iterator[str]:
    for members in solution.continua[:_MOST_CONTINUA]:
        numbers = ", ".join(f"#{i + 1}" for i in members)
        yield f"A continuum: every mixture of {numbers} is an equilibrium."
    if len(solution.continua) > _MOST_CONTINUA:
        yield f"There are {len(solution.continua) - _MOST_CONTINUA} more such sets."
    if solution.risk_dominance_tied:
        yield "Risk dominance is tied: where tracing ends depends on how a tie is broken."
    if solution.traced is None:
        yield f"Risk dominance is not marked: {_UNSETTLED}"
    if not solution.exact:
        yield "Rounded equilibria were checked against the exact payoffs before rounding."
    if solution.logit is None:
        yield f"The logit limit is not marked: {_UNSETTLED}"
    elif solution.logit not in solution.equilibria:
        ends = " | ".join(tables.mixtures(game, solution.logit))
        yield f"The logit limit{'' if solution.logit.exact else ', rounded,'} is {ends}."
    if solution.logit_forked:
        yield _FORKED
