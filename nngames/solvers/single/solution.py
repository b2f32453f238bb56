"""What theory says about one game, with its tables for a terminal and for a notebook."""

import dataclasses
import functools
from collections.abc import Callable

from nngames.games.single.game import Game
from nngames.markup import fitted, html_table, printable
from nngames.solvers.single.equilibrium import (
    FORKED,
    Equilibrium,
    mixture,
    on_long_fractions,
    written,
    written_strategy,
)

_UNSETTLED = "floating point could not settle it in a game of this size, or with these payoffs."


@dataclasses.dataclass(frozen=True)
class Solution:
    """The result of `solve`. A notebook shows it as tables.

    Attributes:
        equilibria: All extreme equilibria if `enumerated`, and otherwise some.
        traced: The one where tracing from the uniform prior ends, or `None` if that could not be
            settled.
        dominated: The places of each player's strictly dominated actions.
        enumerated: Whether the list is complete.
        exact: False if some equilibrium is rounded.
        continua: For two players, sets of places in `equilibria` all of whose mixtures are
            equilibria.
        game: The game that was solved.
    """

    equilibria: tuple[Equilibrium, ...]
    traced: Equilibrium | None
    dominated: tuple[tuple[int, ...], ...]
    enumerated: bool
    exact: bool
    continua: tuple[tuple[int, ...], ...] = ()
    game: Game | None = dataclasses.field(default=None, repr=False, compare=False)
    _find_logit: Callable[[], Equilibrium | None] = dataclasses.field(
        default=lambda: None, repr=False, compare=False
    )
    _find_fork: Callable[[], bool] = dataclasses.field(default=bool, repr=False, compare=False)

    @property
    def risk_dominance_tied(self) -> bool:
        return sum(equilibrium.risk_dominant for equilibrium in self.equilibria) > 1

    @functools.cached_property
    def logit(self) -> Equilibrium | None:
        """The limit of the logit equilibria, or `None` if that could not be settled."""
        return self._find_logit()

    @property
    def logit_forked(self) -> bool:
        """Whether the path of logit equilibria forks, so that `logit` ends only one branch."""
        return self._find_fork()

    def _repr_html_(self) -> str | None:
        return _html(self.game, self) if self.game else None


def solution_parts(game: Game, solution: Solution) -> tuple[str, list[list[str]], list[str]]:
    """A heading, a table and remarks, with the logit limit, which a notebook leaves out."""
    remarks = _remarks(solution)
    if solution.logit is None:
        remarks.append(f"The logit limit is not marked: {_UNSETTLED}")
    elif solution.logit not in solution.equilibria:
        ends = " | ".join(_strategies(game, solution.logit))
        remarks.append(f"The logit limit{'' if solution.logit.exact else ', rounded,'} is {ends}.")
    if solution.logit_forked:
        remarks.append(FORKED)
    lines = _lines(game, solution, solution.logit)
    return _heading(game, solution), lines, remarks + on_long_fractions([*lines, remarks])


def solution_text(game: Game, solution: Solution) -> str:
    heading, lines, remarks = solution_parts(game, solution)
    dominated = map(": ".join, _dominated(game, solution))
    parts = [heading, fitted(lines), *remarks, "", "Strictly dominated actions", *dominated]
    return "\n".join(parts)


def _html(game: Game, solution: Solution) -> str:
    lines = _lines(game, solution, None)
    listing, remarks = html_table(lines, _heading(game, solution)), _remarks(solution)
    dominated = html_table([["", "Strictly dominated actions"], *_dominated(game, solution)])
    return (
        listing
        + "".join(f"<p>{remark}</p>" for remark in remarks + on_long_fractions(lines))
        + dominated
    )


def _heading(game: Game, solution: Solution) -> str:
    count, two = len(solution.equilibria), len(game.shape) == 2
    if two and not solution.enumerated and solution.equilibria == (solution.traced,):
        return "The traced equilibrium" + ("" if solution.exact else ", in floating point")
    extreme = "extreme " * (two and solution.enumerated)
    heading = f"{count} {extreme}equilibria" if count > 1 else "One equilibrium"
    return heading + ("" if solution.enumerated else ". The list may be incomplete")


def _lines(game: Game, solution: Solution, logit: Equilibrium | None) -> list[list[str]]:
    lines = [["#", *map(printable, game.players), "Payoffs", ""]]
    for number, e in enumerate(solution.equilibria, start=1):
        marks = {
            "tied for " * solution.risk_dominance_tied + "risk dominant": e.risk_dominant,
            "payoff dominant": e.payoff_dominant,
            "utilitarian": e.utilitarian,
            "logit limit": e == logit,
            "symmetric": e.symmetric,
            "rounded": not e.exact,
        }
        payoffs, met = written(e.payoffs, e.exact), (text for text, on in marks.items() if on)
        lines.append([str(number), *_strategies(game, e), ", ".join(payoffs), ", ".join(met)])
    return lines


def _strategies(game: Game, equilibrium: Equilibrium) -> list[str]:
    weights = (written_strategy(s, equilibrium.exact) for s in equilibrium.strategies)
    return list(map(mixture, game.actions, weights))


def _remarks(solution: Solution) -> list[str]:
    remarks = [
        f"A continuum: every mixture of {', '.join(f'#{i + 1}' for i in members)} is an "
        "equilibrium."
        for members in solution.continua[:20]
    ]
    if len(solution.continua) > len(remarks):
        remarks.append(f"There are {len(solution.continua) - len(remarks)} more such sets.")
    if solution.risk_dominance_tied:
        remarks.append("Risk dominance is tied: where tracing ends depends on how a tie is broken.")
    if solution.traced is None:
        remarks.append(f"Risk dominance is not marked: {_UNSETTLED}")
    if not solution.exact:
        remarks.append("Rounded equilibria were checked against the exact payoffs before rounding.")
    return remarks


def _dominated(game: Game, solution: Solution) -> list[list[str]]:
    return [
        [printable(name), ", ".join(printable(labels[i]) for i in found) or "none"]
        for name, labels, found in zip(game.players, game.actions, solution.dominated, strict=True)
    ]
