"""Each part of a solution as a table of text."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from nngames.games.shapes import shape_name
from nngames.games.single.game import Game
from nngames.games.single.numbers import ABOUT, shown
from nngames.games.trees.labels import joined
from nngames.games.trees.outline import counted
from nngames.games.trees.tree import GameTree
from nngames.messages.markup import WIDEST, Lines, Section, printable
from nngames.solvers.single.correlation import CorrelatedEquilibrium
from nngames.solvers.single.equilibrium import Equilibrium, written, written_strategy

Listed = Sequence[Equilibrium]

_MOST_ROWS = 30  # In a tree's tables.
_MOST_SUBGAMES = 16
_MOST_IN_A_CELL = 12
_THREATS = {True: "rests on an empty threat", False: "credible", None: "not settled"}
_INCOMPLETE = ". The list may be incomplete"


def nash_heading(game: Game, listed: Listed, enumerated: bool, traced: Equilibrium | None) -> str:
    two = len(game.shape) == 2
    if two and not enumerated and traced and listed == (traced,):
        return "The traced equilibrium" + ("" if traced.exact else ", in floating point")
    extreme = "extreme " if two and enumerated else ""
    heading = f"{len(listed)} {extreme}equilibria" if len(listed) > 1 else "One equilibrium"
    return heading if enumerated else heading + _INCOMPLETE


def marked(game: Game, listed: Listed, logit: Equilibrium | None, is_tied: bool) -> Lines:
    """The equilibria of a matrix game, with the criteria that each meets."""

    def row(e: Equilibrium) -> list[str]:
        marks = {
            "tied for risk dominant" if is_tied else "risk dominant": e.risk_dominant,
            "payoff dominant": e.payoff_dominant,
            "utilitarian": e.utilitarian,
            "logit limit": e == logit,
            "symmetric": e.symmetric,
            "rounded": not e.exact,
        }
        met = ", ".join(text for text, is_met in marks.items() if is_met)
        return [*mixtures(game, e), ", ".join(written(e.payoffs, e.exact)), met]

    return _numbered(game, map(row, listed), "")


def correlated(game: Game, found: CorrelatedEquilibrium) -> Section:
    pays = ", ".join(written(found.payoffs, found.exact))
    rounded = "" if found.exact else ", rounded,"
    chances = written(list(found.probabilities.values()), found.exact)
    lines = [
        [*(printable(labels[i]) for labels, i in zip(game.actions, cell, strict=True)), chance]
        for cell, chance in zip(found.probabilities, chances, strict=True)
    ]
    meaning = [
        "A mediator draws one of these cells, and tells each player only its own action in it.",
        "No player then gains by taking another.",
    ]
    return Section(
        f"A correlated equilibrium{rounded} pays {pays}, which is more in sum than any above",
        [[*map(printable, game.players), "Probability"], *lines[:_MOST_ROWS]],
        [*_hidden(len(lines) - _MOST_ROWS, "cell"), *meaning],
    )


def dominated(game: Game, places: Sequence[Sequence[int]]) -> Section:
    remarks = [
        printable(f"{name}: {', '.join(labels[i] for i in found) or 'none'}")
        for name, labels, found in zip(game.players, game.actions, places, strict=True)
    ]
    return Section("Strictly dominated actions", remarks=remarks)


def threats(normal_form: Game, listed: Listed, enumerated: bool) -> Section:
    """The equilibria of a tree's normal form, and whether each is credible."""
    kind = "extreme Nash" if enumerated and len(normal_form.shape) == 2 else "Nash"
    heading = counted(len(listed), f"{kind} equilibrium", f"{kind} equilibria")
    heading += f" of the {shape_name(normal_form.shape, '×')} reduced normal form"
    rows = (
        [*mixtures(normal_form, e), payoffs(e), _THREATS[e.empty_threat]]
        for e in listed[:_MOST_ROWS]
    )
    return Section(
        heading if enumerated else heading + _INCOMPLETE,
        _numbered(normal_form, rows, "The outcome"),
        [f"Only {_MOST_ROWS} are shown, and --json lists all."] if listed[_MOST_ROWS:] else [],
    )


def subgames(tree: GameTree, roots: Sequence[int]) -> Section:
    form, labels = tree.form, tree.labels
    if not roots:
        return Section("The only subgame is the whole game.")

    def row(root: int) -> list[str]:
        first, end = form.leaves.searchsorted([root, form.ends[root]])
        names = labels.history(form, root), labels.set_name(*form.nodes[root][:2])
        return [*map(printable, names), f"{end - first:,}"]

    return Section(
        f"{counted(len(roots), 'subgame')} besides the whole game",
        [["Begins after", "First to move", "Leaves"], *map(row, roots[:_MOST_SUBGAMES])],
        _hidden(len(roots) - _MOST_SUBGAMES, "subgame"),
    )


def minimax(tree: GameTree, found: Equilibrium) -> Section:
    def short(value: Fraction) -> str:
        is_short = found.exact and value.denominator < 10**6
        return shown(value) if is_short or value in (0, 1) else f"{ABOUT}{float(value):.6g}"

    value = " and ".join(
        f"{short(payoff)} to {printable(name)}"
        for payoff, name in zip(found.payoffs, tree.players, strict=True)
    )
    heading = f"The game's value{'' if found.exact else ', rounded,'} is {value}"
    _, lines, remarks = by_set(heading, tree, [list(map(short, s)) for s in found.strategies])
    meaning = "With this minimax play, each player gets at least that, whatever the other does."
    return Section(heading, lines, [*remarks, meaning])


def subgame_perfect(tree: GameTree, listed: Listed, count: int | None) -> Section:
    if not listed:
        found = "There is" if count == 0 else "The search found"
        return Section(f"{found} no pure subgame-perfect equilibrium.")
    if count is None or count > 10**12:
        heading = f"{'Some' if count is None else 'Over 10^12'} pure subgame-perfect equilibria"
    else:
        heading = counted(count, *(f"pure subgame-perfect equilibri{end}" for end in ("um", "a")))
    rows = [[*map(_moves, tree.actions, e.strategies), payoffs(e)] for e in listed[:_MOST_ROWS]]
    remarks = [f"Only {len(rows)} are shown."] if (count or len(listed)) > len(rows) else []
    return Section(heading, _numbered(tree, rows), remarks)


def logit_limit(tree: GameTree, limit: Equilibrium) -> Section:
    def short(p: Fraction) -> str:
        return shown(p) if limit.exact else f"{float(p):.5f}".rstrip("0").rstrip(".")

    heading = f"The logit limit{'' if limit.exact else ', rounded,'} pays {payoffs(limit)}"
    play = [list(map(short, part)) for part in limit.strategies]
    beliefs = [list(map(short, part)) for part in limit.beliefs]
    return by_set(heading, tree, play, None if tree.form.has_perfect_information else beliefs)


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
                line[2] = printable(", ".join([*named, "…"] if likely[len(named) :] else named))
            lines.append(line)
    hidden = sum(len(role.sets) for role in form.roles) - len(lines) + 1
    return Section(heading, lines, _hidden(hidden, "set"))


def _hidden(count: int, noun: str) -> list[str]:
    return (
        [f"Not shown: {counted(count, f'more {noun}')}, which --json lists."] if count > 0 else []
    )


def mixtures(game: Game, equilibrium: Equilibrium) -> list[str]:
    weights = (written_strategy(s, equilibrium.exact) for s in equilibrium.strategies)
    return list(map(mixture, game.actions, weights))


def mixture(labels: Sequence[str], weights: Sequence[str]) -> str:
    used = [(printable(label), w) for label, w in zip(labels, weights, strict=True) if w != "0"]
    return used[0][0] if len(used) == 1 else ", ".join(f"{label}: {w}" for label, w in used)


def payoffs(equilibrium: Equilibrium) -> str:
    """Of a tree, in which floating point gives fewer digits than in a matrix game."""
    return ", ".join(
        shown(p) if equilibrium.exact else f"{float(p):.6g}" for p in equilibrium.payoffs
    )


def _numbered(game: Game | GameTree, rows: Iterable[list[str]], *further: str) -> Lines:
    header = ["#", *map(printable, game.players), "Payoffs", *further]
    return [header, *([str(number), *row] for number, row in enumerate(rows, 1))]


def _moves(actions: Sequence[str], strategy: Sequence[Fraction]) -> str:
    made = [action for action, p in zip(actions, strategy, strict=True) if p]
    if len(whole := joined(made)) <= WIDEST // 3 or len(made) <= _MOST_IN_A_CELL:
        return printable(whole)
    return printable(f"{joined(made[:_MOST_IN_A_CELL])} and {len(made) - _MOST_IN_A_CELL:,} more")


def _play(actions: Sequence[str], weights: Sequence[str]) -> str:
    used = [k for k, weight in enumerate(weights) if weight != "0"]
    if len(used) <= 2 * _MOST_IN_A_CELL:
        return mixture(actions, weights)
    end = used[_MOST_IN_A_CELL]
    return f"{mixture(actions[:end], weights[:end])} and {len(used) - _MOST_IN_A_CELL:,} more"
