"""The tables of the analyses that go beyond the paper: shapes, signals, rules and the stag hunt."""

from collections.abc import Iterator

from nngames.report.results import Results
from nngames.report.table import Row, Table, number

RULE_NAMES = {
    "tracing": "Tracing",
    "logit": "The logit limit",
    "replicator": "Replicator dynamics",
    "level_1": "Level 1",
    "level_2": "Level 2",
    "potential": "The nearest potential",
    "uniform": "Uniform play, a control",
    "true_potential": "The potential, where there is one",
}
THRESHOLDS = {
    "tracing": "Tracing",
    "global_game": "Global game",
    "deviation_losses": "Deviation losses",
}


def shapes(r: Results) -> Iterator[Table]:
    def rows(*paths: str) -> list[Row]:
        return [
            Row(
                name.replace("x", "×") + " (unseen)" * (own["seen"] is False),
                [r.cell(f"shapes.{name}.{path}") for path in paths],
            )
            for name, own in r["shapes"].items()
        ]

    yield Table(
        "shapes",
        "Play in each shape",
        "Mean MaxReg, and how often the closest of several equilibria is risk dominant. Unseen "
        "shapes were not in training.",
        ["Games", "MaxReg", "0 pure", "Uniform play", "Risk dominant"],
        rows("all.count", "all.mean", "no_pure.mean", "benchmark", "risk_dominant"),
    )
    if any("alternating" in own.get("same_rounds", ()) for own in r["shapes"].values()):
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


def signals(r: Results) -> Iterator[Table]:
    rows = {
        "Interim regret": "mean",
        "Its Monte Carlo standard error": "error",
        "The same regret, biased down rather than up": "lower",
        "That of a player who mixes uniformly": "uniform",
        "Pure play where no equilibrium is pure": "pure",
        "Risk dominant": "risk_dominant",
    }
    yield Table(
        "signals",
        f"Payoffs seen with noise of deviation {r['signals.noise']:g}",
        f"Interim regret, in units of payoff, is zero at a Bayes–Nash equilibrium. It uses "
        f"{r['signals.signals']:,} signals with {r['signals.draws']} draws each from the exact "
        "posterior. The last two rows, and all other tables, show play at a signal equal to "
        "the game.",
        ["Value"],
        [Row(label, [r.cell(f"signals.{key}")]) for label, key in rows.items()],
    )


def share_cell(r: Results, path: str) -> str:
    """With the interval over seeds in a sweep, and otherwise that over games."""
    return number(r[f"{path}.share"], r[f"intervals.{path}.share"] or r[f"{path}.half_width"])


def rules(r: Results) -> Iterator[Table]:
    yield Table(
        "rules",
        "Rival rules",
        "In games with several equilibria, how often a rule and the players are nearest the same "
        "one, with a 95% interval, and the mean total variation between their profiles.",
        ["Games", "Same equilibrium", "Distance"],
        [
            Row(
                RULE_NAMES.get(name, name),
                [r.cell(f"{at}.count"), share_cell(r, at), r.cell(f"{at}.distance")],
            )
            for name in r["rules.overall"]
            for at in [f"rules.overall.{name}"]
        ],
    )
    yield Table(
        "rule_disagreements",
        "Where two rules disagree",
        "How often the players side with each rule, in the games where the two pick differently.",
        ["Games", "With the first", "With the second"],
        [
            Row(
                " / ".join(RULE_NAMES.get(name, name) for name in pair.split(" vs ")),
                [
                    r.cell(f"{at}.first.count"),
                    *(share_cell(r, f"{at}.{k}") for k in ("first", "second")),
                ],
            )
            for pair in r["rules.disagreements"]
            for at in [f"rules.disagreements.{pair}"]
        ],
    )


def stag_hunt(r: Results) -> Iterator[Table]:
    yield Table(
        "stag_hunt",
        f"The stag hunt of {round(1 / r['stag_hunt.global_game'])} players",
        "Stag pays 1 if all hunt it. The payoff of the hare at which the players, and three "
        "theories, give up the stag.",
        ["Players", *THRESHOLDS.values()],
        [Row("Threshold", [r.cell(f"stag_hunt.{key}") for key in ("switch", *THRESHOLDS)])],
    )
