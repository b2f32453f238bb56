"""The tables of a report, one function for each analysis."""

from collections.abc import Iterator, Mapping

from nngames.games.classics import CLASSICS
from nngames.games.shapes import is_square
from nngames.report import paper, questions
from nngames.report.results import Results
from nngames.report.table import DASH, Row, Table, number

GROUPS = {
    "all": "All games",
    "no_pure": "0 pure",
    "one_pure": "1 pure",
    "several_pure": ">1 pure",
    "some_pure": "≥1 pure",
}
_SPREAD = {"count": "Games", "mean": "Mean", "std": "Deviation", "p90": "90th", "p99": "99th"}
_AXIOMS = ("Symmetry", "Equivariance", "Best-reply invariance", "Monotonicity")


def grid(r: Results, rows: Mapping[str, str], columns: Mapping[str, str]) -> list[Row]:
    """Rows by label, each a path with `{}` where the column's key goes."""
    return [row for label, at in rows.items() for row in r.rows(label, [*map(at.format, columns)])]


def _table(
    r: Results, name: str, title: str, caption: str, rows: dict[str, str], columns: dict[str, str]
) -> Table:
    return Table(name, title, caption, list(columns.values()), grid(r, rows, columns))


def _mean_and_deviation(what: str, path: str) -> dict[str, str]:
    return {f"Mean {what}": path + ".{}.mean", f"Deviation of {what}": path + ".{}.std"}


def budget_row(label: str, spent: paper.Budget, from_paper: bool = False) -> Row:
    return Row(label, [*map(number, spent[:3]), f"{spent.flops:.1e}"], from_paper)


def budget_table(rows: list[Row]) -> Table:
    caption = "Read every comparison with these in mind. FLOPs are 6 for each use of a weight."
    header = ["All weights", "Steps", "Games", "FLOPs"]
    return Table("budget", "Training budgets", caption, header, rows)


def budget(r: Results) -> Iterator[Table]:
    rows = [budget_row("These players", r.budget)] if r.budget else []
    if r.experiment:
        rows.append(budget_row(f"paper ({r.experiment})", paper.budget(r.experiment), True))
    if rows:
        yield budget_table(rows)


def nash(r: Results) -> Iterator[Table]:
    yield _table(
        r,
        "nash",
        "Nash play",
        "MaxReg is the largest of the players' regrets, each over its range of payoffs, "
        "and is zero at an equilibrium. Columns group games by their number of pure equilibria.",
        {
            "Frequency": "nash.{}.frequency",
            "Mean MaxReg": "nash.{}.mean",
            "Deviation": "nash.{}.std",
            "Uniform benchmark": "nash.{}.benchmark",
        },
        GROUPS,
    )
    yield _table(
        r,
        "percentiles",
        "The tail of MaxReg",
        "In this share of games, play is an approximate equilibrium with at most this MaxReg.",
        {"95th percentile": "nash.{}.p95", "99th percentile": "nash.{}.p99"},
        GROUPS,
    )
    yield _table(
        r,
        "pure_play",
        "Games with one pure equilibrium",
        "How often all players put all their weight on it, to float32 precision, and the chance "
        "that their realised actions hit it (Spiliopoulos's networks reached 0.62 in 3×3 games).",
        {"Share": "nash.{}"},
        {"exact_pure": "Exact play", "realised_equilibrium": "Realised play"},
    )


def rationality(r: Results) -> Iterator[Table]:
    yield _table(
        r,
        "rationality",
        "Rationality",
        "The probability that a player puts on each kind of action, where it has one. "
        "Dominance is strict, and by mixed strategies too.",
        {
            "Dominated": "rationality.dominated.{}",
            "Dominated by more than 0.1": "rationality.clearly_dominated.{}",
            "Not rationalizable": "rationality.not_rationalizable.{}",
            "The same, in dominance-solvable games": "rationality.not_rationalizable_solvable.{}",
        },
        {"count": "Cases", "mean": "Mean", "std": "Deviation"},
    )


def selection(r: Results) -> Iterator[Table]:
    priors = r["selection.priors"]
    start = f"most often over {priors} random priors" if priors else "from the uniform prior"
    yield _table(
        r,
        "selection",
        "Equilibrium selection",
        "In games with several equilibria, the kind that is closest to play in total variation. "
        f"The risk-dominant one is where linear tracing ends {start}.",
        {"Closest equilibrium": "selection.{}"},
        {"count": "Games", "risk_dominant": "Risk dominant", "mixed": "Mixed"},
    )
    yield _table(
        r,
        "mixing",
        "Mixed equilibria in games with several",
        "How often each equilibrium is mixed. Beyond 2×2, a game can have several equilibria and "
        "no pure one, and the risk-dominant one can be mixed.",
        {
            "Frequency": "selection.mixing.{}.frequency",
            "Closest equilibrium": "selection.mixing.{}.closest",
            "Risk-dominant equilibrium": "selection.mixing.{}.risk_dominant",
        },
        GROUPS,
    )
    for criterion, where in [("utilitarian", ""), ("payoff_dominant", " that have such a one")]:
        name = criterion.replace("_", " ")
        yield _table(
            r,
            criterion,
            f"Risk dominant (RD) against {name}",
            f"Which criteria the closest equilibrium meets, in games with several{where}, and "
            "conditional on whether both criteria pick the same equilibrium.",
            {
                "All": f"selection.{criterion}.all.{{}}",
                "Criteria agree": f"selection.{criterion}.agree.{{}}",
                "Criteria differ": f"selection.{criterion}.differ.{{}}",
            },
            {
                "count": "Games",
                "both": "Both",
                "risk_only": "RD only",
                "other_only": "Other only",
                "neither": "Neither",
                "risk_dominant": "RD",
                "other": name.capitalize(),
            },
        )


def axioms(r: Results) -> Iterator[Table]:
    def noted(name: str, label: str) -> str:
        copies = r[f"axioms.{name}.copies"] or 1
        notes = [f"{copies} copies"] if copies > 1 else []
        if name in (r["about.built_in"] or []):
            notes.append("built in")
        return f"{label} ({', '.join(notes)})" if notes else label

    for group, games, source in [
        ("all", "all games", "text"),
        ("several", "games with several equilibria", "table"),
    ]:
        rows = {
            noted(name, label): f"axioms.{name}.{group}.{{}}"
            for name, label in zip(paper.AXIOMS, _AXIOMS, strict=True)
            if name != "symmetry" or len(set(r.shape)) == 1
        }
        sizes = r["independence.sizes"] or "needs players of another size"
        if is_square(r.shape):
            rows[f"Independence ({sizes})"] = f"independence.{group}.{{}}"
        yield _table(
            r,
            f"axioms_{group}",
            f"Axioms in {games}",
            "How far the first player's strategy moves, in total variation, when roles are "
            "swapped, "
            "actions reordered, best replies kept, equilibrium payoffs raised or dominated actions "
            f"removed. Zero satisfies the axiom. The paper's values are from its {source}.",
            rows,
            _SPREAD,
        )


def out_of_distribution(r: Results) -> Iterator[Table]:
    at = "out_of_distribution"
    yield _table(
        r,
        "affine",
        "Rescaled and shifted payoffs",
        "Each player's payoffs are scaled by up to n and shifted by up to ±n. The distance is from "
        "the same players' profile in the original game.",
        _mean_and_deviation("MaxReg", f"{at}.affine.max_regret")
        | _mean_and_deviation("distance", f"{at}.affine.distance"),
        GROUPS,
    )
    for name, title, caption in [
        ("complement", "Outside the training subspace", "The test games that training excluded."),
        ("own_sampler", "The training distribution", "Fresh games from the run's own sampler."),
    ]:
        if r[f"{at}.{name}"]:
            rows = {"Frequency": f"{at}.{name}.{{}}.frequency"}
            rows |= _mean_and_deviation("MaxReg", f"{at}.{name}")
            yield _table(r, name, title, caption, rows, GROUPS)


def baseline(r: Results) -> Iterator[Table]:
    rows = _mean_and_deviation("DistBaseline", "baseline.distance")
    if r["baseline.complement"]:
        rows |= _mean_and_deviation("it outside the subspace", "baseline.complement")
    other = r["baseline.name"] or "the baseline"
    caption = f"The total variation between these players' profile and that of {other}."
    yield _table(r, "baseline", "Distance from the baseline", caption, rows, GROUPS)


def seed_distance(r: Results) -> Iterator[Table]:
    caption = "The total variation between two seeds' profiles, averaged over all pairs of seeds."
    rows = _mean_and_deviation("distance", "seed_distance")
    yield _table(r, "seed_distance", "Distance between seeds", caption, rows, GROUPS)


def dynamics(r: Results) -> Iterator[Table]:
    def paths(phase: str, *keys: str) -> list[str]:
        return [
            f"dynamics.{phase}.{key}" if key else "" for key in ("first_step", "last_step", *keys)
        ]

    caption = (
        "Fits to held-out MaxReg: an exponential fall at this rate for each step, and then a power "
        "law with this exponent, extrapolated to the paper's 2^23 steps and to a MaxReg of 0.001."
    )
    if r["about.config.optimizer.schedule"] == "linear":
        caption += " This run's learning rate fell to zero, so its extrapolation is a rough guide."
    yield Table(
        "dynamics",
        "Phases of learning",
        caption,
        ["From step", "To step", "Rate or exponent", "At 2^23 steps", "Steps to 0.001"],
        r.rows("Exponential", paths("exponential", "rate", "", ""))
        + r.rows("Power law", paths("power_law", "exponent", "at_paper_steps", "steps_to_target")),
    )


def classics(r: Results) -> Iterator[Table]:
    def strategies(name: str, *keys: str) -> str:
        each = [r[f"classics.{name}.{key}"] for key in keys]
        return " / ".join(" ".join(f"{p:.2f}" for p in s) for s in each) if all(each) else DASH

    rows = []
    for name in r["classics"]:
        cells = [strategies(name, "row", "col"), strategies(name, "traced_row", "traced_col")]
        rows.append(Row(CLASSICS[name].title, [*cells, r.cell(f"classics.{name}.max_regret")]))
        if name == "matching_pennies" and r.experiment == "baseline_2x2":
            rows.append(Row("paper", [paper.MATCHING_PENNIES, "", ""], from_paper=True))
    yield Table(
        "classics",
        "Classic games",
        "Row's and column's strategies, on normalised payoffs. Where symmetry ties two equilibria, "
        "tracing picks by the order of actions, and players that ignore order cannot coordinate.",
        ["Play", "Traced equilibrium", "MaxReg"],
        rows,
    )


_BY_ANALYSIS = (
    questions.signals,
    nash,
    questions.shapes,
    rationality,
    selection,
    questions.rules,
    questions.stag_hunt,
    axioms,
    out_of_distribution,
    baseline,
    seed_distance,
    dynamics,
    classics,
)


def tables(r: Results) -> list[Table]:
    """The tables of every analysis that the results hold."""
    present = [
        make for make in _BY_ANALYSIS if r[make.__name__] or (make is axioms and r["independence"])
    ]
    return [table for make in [budget, *present] for table in make(r)]
