"""What theory says about one tree, with its tables for a terminal and for a notebook."""

import dataclasses
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from nngames.games.shapes import shape_name
from nngames.games.single.game import Game
from nngames.games.single.numbers import shown
from nngames.games.trees.labels import joined
from nngames.games.trees.outline import counted
from nngames.games.trees.tree import GameTree
from nngames.markup import WIDEST, fitted, html_table, html_text, printable
from nngames.solvers.single.equilibrium import FORKED, mixture, on_long_fractions, written_strategy
from nngames.solvers.single.exact.pivoting import Exact

_MOST_ROWS = 30
_MOST_IN_A_CELL = 12
_MARKS = {True: "rests on an empty threat", False: "credible", None: "not settled"}


@dataclasses.dataclass(frozen=True)
class TreeEquilibrium:
    """One equilibrium of one dynamic game, in fractions.

    Attributes:
        strategies: Each player's probabilities, in the order of a `TreeBatch`. For an equilibrium
            of the normal form, they are those of its actions.
        payoffs: Each player's expected payoff.
        beliefs: For the logit limit, as in an `Assessment`.
        exact: False where the fractions stand for floating-point numbers.
        empty_threat: For an equilibrium of the normal form, True if no sequential equilibrium has
            its outcome, False if one has, and `None` if neither could be proved.
    """

    strategies: Exact
    payoffs: tuple[Fraction, ...]
    beliefs: Exact = ()
    exact: bool = True
    empty_threat: bool | None = None


@dataclasses.dataclass(frozen=True)
class TreeSolution:
    """The result of `solve` for a `GameTree`. It prints as tables.

    Attributes:
        subgame_perfect: The pure subgame-perfect equilibria, or 32 of them.
        subgame_perfect_count: How many there are, or `None` if `left_out` says why not.
        logit: The limit of the agent logit equilibria, or `None` if it was left out.
        normal_form: The reduced normal form, or `None` if it was left out.
        nash: Its extreme equilibria if `enumerated`, and otherwise some.
        enumerated: Whether that list is complete.
        left_out: Sentences that say what is missing, and why.
        game: The game that was solved.
        logit_forked: Whether the path of logit equilibria forks, so that `logit` ends one branch.
    """

    subgame_perfect: tuple[TreeEquilibrium, ...]
    subgame_perfect_count: int | None
    logit: TreeEquilibrium | None
    normal_form: Game | None
    nash: tuple[TreeEquilibrium, ...]
    enumerated: bool
    left_out: tuple[str, ...]
    game: GameTree = dataclasses.field(repr=False, compare=False)
    logit_forked: bool = False

    def __str__(self) -> str:
        sections = [section.to_text() for section in _sections(self)]
        return "\n\n".join([*sections, *on_long_fractions([sections]), *self.left_out])

    def _repr_html_(self) -> str:
        sections = [section.to_html() for section in _sections(self)]
        remarks = [*on_long_fractions([sections]), *self.left_out]
        return "".join([*sections, *(f"<p>{html_text(remark)}</p>" for remark in remarks)])


class Section(NamedTuple):
    heading: str
    lines: list[list[str]]  # The first is the header.
    remarks: Sequence[str] = ()

    def to_text(self) -> str:
        return "\n".join(filter(None, [self.heading, fitted(self.lines), *self.remarks]))

    def to_html(self) -> str:
        remarks = (f"<p>{html_text(remark)}</p>" for remark in self.remarks)
        return html_table(self.lines, self.heading) + "".join(remarks)


def _sections(solution: TreeSolution) -> Iterator[Section]:
    tree, limit = solution.game, solution.logit
    if tree.form.n_players == 1 and limit:
        best = f"This is a decision problem. A best plan pays {_payoffs(limit)}"
        yield Section(f"{best}, and the equilibria below are such plans.", [])
    yield _subgame_perfect(solution)
    if limit:
        heading = f"The logit limit{'' if limit.exact else ', rounded,'} pays {_payoffs(limit)}"
        play = [[_short(p, limit.exact) for p in part] for part in limit.strategies]
        beliefs = [[_short(p, limit.exact) for p in part] for part in limit.beliefs]
        section = by_set(
            heading, tree, play, None if tree.form.has_perfect_information else beliefs
        )
        yield section._replace(
            remarks=[*section.remarks, *([FORKED] if solution.logit_forked else [])]
        )
    if solution.normal_form and solution.nash:
        yield _nash(solution.normal_form, solution)


def _subgame_perfect(solution: TreeSolution) -> Section:
    tree, count = solution.game, solution.subgame_perfect_count
    lines = [["#", *map(printable, tree.players), "Payoffs"]]
    for number, e in enumerate(solution.subgame_perfect[:_MOST_ROWS], 1):
        by_player = zip(tree.actions, e.strategies, strict=True)
        made = ([a for a, p in zip(*pair, strict=True) if p] for pair in by_player)
        lines.append([str(number), *map(_moves, made), _payoffs(e)])
    if len(lines) == 1:
        found = "There is" if count == 0 else "The search found"
        return Section(f"{found} no pure subgame-perfect equilibrium.", [])
    if count is None or count > 10**12:
        heading = f"{'Some' if count is None else 'Over 10^12'} pure subgame-perfect equilibria"
    else:
        heading = counted(count, *(f"pure subgame-perfect equilibri{end}" for end in ("um", "a")))
    is_cut = (count or len(solution.subgame_perfect)) >= len(lines)
    return Section(heading, lines, [f"Only {len(lines) - 1} are shown."] * is_cut)


def _moves(labels: list[str]) -> str:
    if len(whole := joined(labels)) <= WIDEST // 3 or len(labels) <= _MOST_IN_A_CELL:
        return printable(whole)
    return printable(
        f"{joined(labels[:_MOST_IN_A_CELL])} and {len(labels) - _MOST_IN_A_CELL:,} more"
    )


def by_set(
    heading: str, tree: GameTree, play: list[list[str]], beliefs: list[list[str]] | None = None
) -> Section:
    """A line for each information set. A node is named by the actions that lead to it."""
    form, labels = tree.form, tree.labels
    lines = [["Information set", "Play", "Beliefs" if beliefs else ""]]
    for i, role in enumerate(form.roles):
        nodes = role.members.split(role.nodes)
        held = role.members.split(beliefs[i]) if beliefs else []
        for k, weights in enumerate(role.sets.split(play[i])[: _MOST_ROWS // len(play) + 1]):
            line = [printable(labels.set_name(i, k)), _play(labels.actions[i][k], weights), ""]
            if len(nodes[k]) > 1 and held:
                likely = [(h, p) for h, p in zip(nodes[k], held[k], strict=True) if p != "0"]
                named = [f"{labels.history(form, h)}: {p}" for h, p in likely[:_MOST_IN_A_CELL]]
                line[2] = printable(", ".join(named + ["…"] * (len(named) < len(likely))))
            lines.append(line)
    hidden = sum(len(role.sets) for role in form.roles) - len(lines) + 1
    remarks = [f"Not shown: {counted(hidden, 'more set')}, which --json lists."] * (hidden > 0)
    return Section(heading, lines, remarks)


def _play(actions: Sequence[str], weights: Sequence[str]) -> str:
    used = [k for k, weight in enumerate(weights) if weight != "0"]
    if len(used) <= 2 * _MOST_IN_A_CELL:
        return mixture(actions, weights)
    end = used[_MOST_IN_A_CELL]
    return f"{mixture(actions[:end], weights[:end])} and {len(used) - _MOST_IN_A_CELL:,} more"


def _nash(game: Game, solution: TreeSolution) -> Section:
    count = len(solution.nash)
    extreme = "extreme " * (solution.enumerated and len(game.shape) == 2)
    heading = counted(count, f"{extreme}Nash equilibrium", f"{extreme}Nash equilibria")
    heading += f" of the {shape_name(game.shape, '×')} reduced normal form"
    lines = [["#", *map(printable, game.players), "Payoffs", "The outcome"]]
    for number, e in enumerate(solution.nash[:_MOST_ROWS], 1):
        mixtures = map(mixture, game.actions, (written_strategy(s, e.exact) for s in e.strategies))
        lines.append([str(number), *mixtures, _payoffs(e), _MARKS[e.empty_threat]])
    remarks = [f"Only {_MOST_ROWS} are shown, and --json lists all."] * (count > _MOST_ROWS)
    return Section(
        heading + ". The list may be incomplete" * (not solution.enumerated), lines, remarks
    )


def _payoffs(equilibrium: TreeEquilibrium) -> str:
    if equilibrium.exact:
        return ", ".join(map(shown, equilibrium.payoffs))
    return ", ".join(f"{float(payoff):.6g}" for payoff in equilibrium.payoffs)


def _short(probability: Fraction, exact: bool) -> str:
    return shown(probability) if exact else f"{float(probability):.5f}".rstrip("0").rstrip(".")
