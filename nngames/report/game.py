"""The account of one game that `play` prints."""

from nngames.evaluation.statistics import Numbers
from nngames.report.table import aligned

_MOST_PRINTED_ACTIONS = 16


def to_text(account: Numbers) -> str:
    """`describe`'s account for a terminal."""
    names = [_printable(name) for name in account["player_names"]]
    actions = [[_printable(a) for a in account[key]] for key in ("row_actions", "col_actions")]
    size = f"{len(actions[0])}×{len(actions[1])}"
    parts = [f"{_printable(account['title'])} ({size})" if account["title"] else f"A {size} game"]
    if max(map(len, actions)) <= _MOST_PRINTED_ACTIONS:
        rows = zip(actions[0], account["A"], account["B"], strict=True)
        cells = [[label, *map("{}, {}".format, a, b)] for label, a, b in rows]
        parts.append(aligned([[" \\ ".join(names), *actions[1]], *cells]))

    parts.append(_equilibria(account, names, actions))
    dominated = [
        f"{name}: {', '.join(labels[i] for i in found) or 'none'}"
        for name, labels, found in zip(names, actions, account["dominated"].values(), strict=True)
    ]
    parts.append("Strictly dominated actions\n" + "\n".join(dominated))
    if account["players"]:
        parts.append(_networks(account["players"], names, actions))
    return "\n\n".join(parts)


def _equilibria(account: Numbers, names: list[str], actions: list[list[str]]) -> str:
    found, tied = account["equilibria"], account["risk_dominance_tied"]
    criteria = {
        "risk_dominant": "tied for risk dominant" if tied else "risk dominant",
        "payoff_dominant": "payoff dominant",
        "utilitarian": "utilitarian",
    }
    heading = f"{len(found)} extreme equilibria" if len(found) > 1 else "One equilibrium"
    if not account["enumerated"]:
        heading = "The traced equilibrium" + ("" if account["exact"] else ", in floating point")
    lines = [["#", *names, "Payoffs", ""]]
    for number, e in enumerate(found, start=1):
        strategies = map(_mixture, actions, (e["row"], e["col"]))
        marks = ", ".join(text for key, text in criteria.items() if e[key])
        lines.append([str(number), *strategies, ", ".join(e["payoffs"]), marks])
    table = aligned(lines, numeric=False)
    if max(map(len, table.splitlines())) > 120:  # Too wide for columns: one block each.
        table = "\n".join(
            f"#{number}  {marks}\n" + "\n".join(map("  {}: {}".format, lines[0][1:], cells))
            for number, *cells, marks in lines[1:]
        )
    if tied:
        table += "\nRisk dominance is tied: where tracing ends depends on how a tie is broken."
    return f"{heading}\n{table}"


def _mixture(labels: list[str], weights: list[str]) -> str:
    used = [(label, w) for label, w in zip(labels, weights, strict=True) if w != "0"]
    return used[0][0] if len(used) == 1 else ", ".join(f"{label}: {w}" for label, w in used)


def _networks(answer: Numbers, names: list[str], actions: list[list[str]]) -> str:
    kind = "a jointly trained solver, not independent learners; " if answer["joint"] else ""
    lines = [
        [name, _mixture(labels, [f"{p:.3f}" for p in answer[role]]), f"regret {regret:.3g}"]
        for name, labels, role, regret in zip(
            names, actions, ("row", "col"), answer["regrets"], strict=True
        )
    ]
    return (
        f"The players {answer['source']} ({kind}they see the payoffs normalised)\n"
        f"{aligned(lines, numeric=False)}\n"
        f"MaxReg {answer['max_regret']:.4f}. The closest equilibrium is #{answer['closest'] + 1}, "
        f"at total variation {answer['distance']:.3f}."
    )


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
