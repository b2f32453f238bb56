"""Which rule of selection the players follow, in games with several equilibria."""

from collections.abc import Iterator

from nngames.analyses.analysis import RULE_GAMES, Analysis, if_small, needs_equilibria
from nngames.evaluation.extensions.rules import rival_rules
from nngames.report.quantities import COUNT, DISTANCE, OF_GAMES, Quantity
from nngames.report.results import Results
from nngames.report.table import Row, Table, number

RULE_NAMES = {
    "tracing": "Tracing",
    "logit": "The logit limit",
    "replicator": "Replicator dynamics",
    "level_1": "Level 1",
    "level_2": "Level 2",
    "potential": "The nearest potential",
    "uniform": "Uniform play",
    "true_potential": "The potential, where there is one",
}


def ranked_rules(r: Results) -> dict[str, float]:
    """How often each rival rule agrees with the players, from the best. Controls are left out."""
    rivals = (name for name in RULE_NAMES if name not in ("true_potential", "uniform"))
    shares = {name: r[f"rules.overall.{name}.share"] for name in rivals}
    known = ((name, share) for name, share in shares.items() if share is not None)
    return dict(sorted(known, key=lambda pair: -pair[1]))


def share_cell(r: Results, path: str) -> str:
    """With the interval over seeds in a sweep, and otherwise that over games."""
    return number(r[f"{path}.share"], r[f"intervals.{path}.share"] or r[f"{path}.half_width"])


def tables(r: Results) -> Iterator[Table]:
    yield Table(
        "rules",
        "Rival rules",
        "In games with several equilibria, how often a rule and the players are nearest the same "
        "one, with a 95% interval, and the mean total variation between their profiles. The "
        "control is that share for players who mix uniformly.",
        ["Games", "Same equilibrium", "Control", "Distance"],
        [
            Row(
                RULE_NAMES.get(name, name),
                [
                    r.cell(f"{at}.count"),
                    share_cell(r, at),
                    r.cell(f"{at}.control"),
                    r.cell(f"{at}.distance"),
                ],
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


ANALYSIS = Analysis(
    measure=lambda concept, context: rival_rules(concept, context.solvable_games[:RULE_GAMES]),
    obstacle=needs_equilibria,
    unasked=if_small,
    is_outdated=lambda stored, _: "control" not in stored["overall"]["tracing"],
    tables=tables,
    quantities={
        "count": Quantity("Games with several equilibria", COUNT),
        "overall.*": Quantity("Agreement with {}", OF_GAMES),
        "overall.*.distance": Quantity("Distance from {}", DISTANCE),
        "disagreements.*.*": Quantity("{}: agreement with the {}", OF_GAMES),
    },
)
