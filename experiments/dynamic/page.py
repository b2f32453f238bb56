"""The page of the `dynamic` command."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from experiments.dynamic.study import (
    CENTIPEDE,
    CONTROL_VALUES,
    MEASURES,
    OPTION_VALUES,
    OUTSIDE_OPTION,
    QUESTIONS,
    SIGNALLING,
)
from nngames.evaluation.statistics import Numbers
from nngames.games.forms import form_name
from nngames.games.trees.classics import TREES
from nngames.report.drawing import BLUE, GREEN, GREY, ORANGE, Plot, finish, new_figure
from nngames.report.output import Page
from nngames.report.results import lookup
from nngames.report.table import DASH, Row, Table, number

_FEEDBACK = {
    "whole": ("Whole strategy", ORANGE),
    "each_set": ("Each set", BLUE),
    "played": ("One play", GREEN),
}
_GAMES = {
    "beer_quiche": "Beer-quiche",
    **{f"brandts_holt_{k}": f"Brandts-Holt {k}" for k in (3, 4, 5)},
}
_SETTINGS = {"across": "across games", "control": "one fixed game"}


def page(numbers: Numbers) -> Page:
    about = numbers["about"]
    notes = [
        f"Players trained for {about['steps']:,} steps with seeds {about['seeds']}, and were "
        f"tested on {about['games']:,} fresh games. The control trained for "
        f"{about['control_steps']:,} steps in one game: from {about['starts']} starts in each "
        f"named game, and from a new start in each of {about['fixed_games']:,} random centipedes.",
        "Intervals are 95% Student intervals over seeds and, for differences, over games.",
    ]
    tables = [_threats, _by_depth, _forward_induction, _signalling, _other_forms]
    blocks: list[Table | Plot] = [_figure(numbers), *(table(numbers) for table in tables)]
    return Page("Learning across dynamic games", list(_answers(numbers)), notes, blocks)


def _cell(result: Numbers, path: str) -> str:
    return number(lookup(result, path), lookup(result, f"intervals.{path}"))


def _first_moves(plays: list[Numbers], player: int, move: int) -> np.ndarray:
    """The probability `[runs, games]` of one move."""
    return np.array([play["strategies"][player] for play in plays])[..., move]


def _switches(plays: list[Numbers]) -> np.ndarray:
    """For each run, the option's value above which it is always the likelier move."""
    enters = _first_moves(plays, 0, 0) < 0.5
    return np.array([OPTION_VALUES[row].max(initial=OPTION_VALUES[0]) for row in enters])


def _intuitive(numbers: Numbers, game: str, who: str, kind: str = "classics") -> np.ndarray:
    """Each type's probability `[runs, types]` of the intuitive message: beer, or N."""
    tree = next(tree for tree, games in SIGNALLING.items() if game in games)
    plays = [numbers[tree][who]] if who == "logit" else numbers[tree][who][kind]
    by_type = [_first_moves(plays, 0, move)[:, SIGNALLING[tree].index(game)] for move in (0, 2)]
    return np.stack(by_type, 1)


def _spread(values: np.ndarray) -> str:
    low, high = (f"{value:.2f}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _answers(numbers: Numbers) -> Iterator[str]:
    for feedback, (name, _) in _FEEDBACK.items():
        result = numbers[CENTIPEDE][feedback]
        across, control = (result[setting] for setting in _SETTINGS)
        yield (
            f"{name}: across random centipedes, {across['empty_threat']:.1%} of games end by an "
            f"empty threat, against {control['empty_threat']:.1%} for learners in one fixed game. "
            f"The outcome is that of backward induction in {across['same_outcome']:.1%} and "
            f"{control['same_outcome']:.1%}. "
            f"Off the path, {_share(across)} and {_share(control)} of moves are those of backward "
            "induction."
        )
    results = numbers[OUTSIDE_OPTION]
    switches = (
        f"{name.lower()} {_spread(_switches(results[k]['classics']))}"
        for k, (name, _) in _FEEDBACK.items()
    )
    yield (
        f"The networks give up the outside option up to a value of: {'; '.join(switches)}. Forward "
        f"induction says 3, and the logit limit {_spread(_switches([results['logit']]))}."
    )
    for game, title in _GAMES.items():
        who = {"logit": "logit limit"} | {k: name.lower() for k, (name, _) in _FEEDBACK.items()}
        sent = (
            f"{name} {_spread(_intuitive(numbers, game, k).mean(1))}" for k, name in who.items()
        )
        yield f"{title}, the probability of the intuitive message: {'; '.join(sent)}."


def _share(result: Numbers) -> str:
    share = result["off_path"]["all"]
    return DASH if share is None else f"{share:.1%}"


def _threats(numbers: Numbers) -> Table:
    rows = []
    for k, (name, _) in _FEEDBACK.items():
        result = numbers[CENTIPEDE][k]
        rows.append(Row(name, [_cell(result["across"], path) for path in MEASURES]))
        rows.append(Row("in one fixed game", [_cell(result["control"], path) for path in MEASURES]))
        rows.append(Row("difference", [number(*result["difference"][path]) for path in MEASURES]))
    caption = (
        "Same outcome is the probability of the outcome of backward induction. Empty threat is the "
        "share of games that miss it, though MaxReg is below 0.01, with a regret above 0.05 at "
        "some information set. On path and off path are the shares of nodes whose likelier move "
        "is that of backward induction. A difference compares the two in each of the control's "
        "games, and each game counts once, so it need not equal the gap between the two rows."
    )
    return Table("threats", "Random centipedes of six moves", caption, [*MEASURES.values()], rows)


def _by_depth(numbers: Numbers) -> Table:
    depths = [d for d in numbers[CENTIPEDE]["whole"]["across"]["on_path"] if d != "all"]
    rows = [
        Row(
            f"{name}, {_SETTINGS[setting]}, {path.replace('_', ' ')}",
            [number(numbers[CENTIPEDE][k][setting][path][depth]) for depth in depths],
        )
        for path in ("on_path", "off_path")
        for k, (name, _) in _FEEDBACK.items()
        for setting in ("across", "control")
    ]
    header = [f"Move {depth}" for depth in depths]
    return Table("by_depth", "Agreement with backward induction, by depth", "", header, rows)


def _forward_induction(numbers: Numbers) -> Table:
    results = numbers[OUTSIDE_OPTION]

    def row(name: str, plays: list[Numbers]) -> Row:
        enters = _first_moves(plays, 0, 1)[:, np.isclose(OPTION_VALUES, 2)]
        limits = (np.array([play[f"yields_up_to_at_{x}"] for play in plays]) for x in (0, 2))
        return Row(name, [*map(_spread, [_switches(plays), enters, *limits])])

    rows = [row("Logit limit", [results["logit"]])]
    for k, (name, _) in _FEEDBACK.items():
        enters = _first_moves(results[k]["control_classics"], 0, 1)[:, CONTROL_VALUES == 2]
        rows.append(row(name, results[k]["classics"]))
        rows.append(Row("in one fixed game", [DASH, _spread(enters), DASH, DASH]))
    caption = (
        "Ranges are over seeds or starts. The last two columns raise player 2's payoff in its own "
        "favourite equilibrium from 1 to 9, and give the last value at which it yields. Risk "
        "dominance says 3 in both. Forward induction says 9 if the option is worth 2, and nothing "
        "if it is worth 0, so that column is the control."
    )
    header = ["Enters up to", "Enters at 2", "Yields up to, option 0", "Yields up to, option 2"]
    return Table("forward_induction", "The outside option", caption, header, rows)


def _signalling(numbers: Numbers) -> Table:
    def cells(who: str, kind: str = "classics") -> list[str]:
        return [" | ".join(map(_spread, _intuitive(numbers, g, who, kind).T)) for g in _GAMES]

    def worst(who: str) -> list[str]:
        plays = (numbers[tree][who]["classics"] for tree in SIGNALLING)
        by_game = np.hstack([[play["max_regret"] for play in seeds] for seeds in plays])
        return list(map(number, by_game.max(0)))

    rows = [Row("Logit limit", cells("logit"))]
    for k, (name, _) in _FEEDBACK.items():
        rows += [Row(name, cells(k)), Row("largest MaxReg", worst(k))]
        rows.append(Row("in one fixed game", cells(k, "control_classics")))
    caption = (
        "The probability that the first type, and then the second, sends the message on which the "
        "intuitive criterion has both pool: beer, or N. Ranges are over seeds or starts."
    )
    return Table("signalling", "Signalling", caption, list(_GAMES.values()), rows)


def _other_forms(numbers: Numbers) -> Table:
    rows = [
        Row(
            f"{form_name(TREES[tree].form)}, {name.lower()}",
            [_cell(numbers[tree][k]["across"], path) for path in ("max_regret", "set_regret.mean")],
        )
        for tree in QUESTIONS
        for k, (name, _) in _FEEDBACK.items()
    ]
    caption = "Worst set is the largest regret at an information set, given that it is reached."
    return Table("forms", "Random games of each form", caption, ["MaxReg", "Worst set"], rows)


def _figure(numbers: Numbers) -> Plot:
    figure = new_figure(11, 7.4)
    (on_path, off_path), (option, signals) = figure.subplots(2, 2)
    for axes, path in [(on_path, "on_path"), (off_path, "off_path")]:
        _draw_depths(axes, numbers[CENTIPEDE], path)
    off_path.sharey(on_path)
    on_path.set_ylim(0.45, 1.02)
    _draw_option(option, numbers[OUTSIDE_OPTION])
    _draw_signals(signals, numbers)
    handles, labels = on_path.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False)
    caption = (
        "Solid lines and filled dots are learners across games, and dashes and open dots the same "
        "learners in one fixed game. In the lower panels each line or dot is one seed or start."
    )
    return Plot(
        "dynamic", "Empty threats, forward induction and signalling", caption, figure, columns=2
    )


def _draw_depths(axes: Any, results: Numbers, path: str) -> None:
    finish(axes, "Move of a random centipede", "Agreement with backward induction")
    for k, (name, colour) in _FEEDBACK.items():
        for setting, style, face in [("across", "o-", colour), ("control", "o--", "white")]:
            shares = {int(d): x for d, x in results[k][setting][path].items() if d != "all"}
            label = f"{name}, {_SETTINGS[setting]}"
            values = np.array(list(shares.values()), float)
            axes.plot(list(shares), values, style, color=colour, label=label, markerfacecolor=face)
    axes.set(title=f"{path.split('_')[0].capitalize()} the path", xlim=(0.7, 6.3))


def _draw_option(axes: Any, results: Numbers) -> None:
    axes.axvspan(0.75, 3, color=GREY, alpha=0.12, label="Either is credible", linewidth=0)
    axes.plot(OPTION_VALUES, OPTION_VALUES < 3, ":", color="black", label="Forward induction")
    limit = _first_moves([results["logit"]], 0, 1)[0]
    axes.plot(OPTION_VALUES, limit, color=GREY, linewidth=3, alpha=0.6, label="Logit limit")
    for shift, (k, (name, colour)) in enumerate(_FEEDBACK.items(), -1):
        across = _first_moves(results[k]["classics"], 0, 1).T
        axes.plot(OPTION_VALUES, across, color=colour, lw=1, label=f"_{name}")
        control = _first_moves(results[k]["control_classics"], 0, 1).T
        dots = {"color": colour, "mfc": "none", "ms": 5, "label": f"_{name}, control"}
        axes.plot(CONTROL_VALUES + 0.04 * shift, control, "o", **dots)
    axes.set_title("Battle of the sexes with an outside option")
    finish(axes, "The option's value to player 1", "Probability of giving it up")


def _draw_signals(axes: Any, numbers: Numbers) -> None:
    for x, game in enumerate(_GAMES):
        limit, span = _intuitive(numbers, game, "logit").mean(), (x - 0.42, x + 0.42)
        axes.hlines(1, *span, "black", ":", label="" if x else "Intuitive criterion")
        axes.hlines(limit, *span, GREY, lw=4, alpha=0.5, label="" if x else "Logit limit")
        for shift, (k, (name, colour)) in enumerate(_FEEDBACK.items(), -1):
            for kind, offset, face, label in [
                ("classics", -0.05, colour, f"_{name}"),
                ("control_classics", 0.05, "none", f"_{name}, control"),
            ]:
                sent = _intuitive(numbers, game, k, kind).mean(1)
                places = np.full(len(sent), x + 0.27 * shift + offset)
                axes.plot(places, sent, "o", color=colour, mfc=face, ms=5, label=label)
    axes.set_xticks(range(len(_GAMES)), [name.replace(" ", "\n") for name in _GAMES.values()])
    axes.set_title("Signalling")
    finish(axes, "", "Probability of the intuitive message")
