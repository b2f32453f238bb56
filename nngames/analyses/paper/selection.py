"""Which equilibrium play is closest to, in games that have several."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, Context, if_small, needs_equilibria
from nngames.analyses.extensions.rules import RULE_NAMES, ranked_rules
from nngames.evaluation.paper.selection import equilibrium_selection
from nngames.evaluation.playing import lists_all_equilibria
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.report.quantities import COUNT, OF_GAMES, Quantity
from nngames.report.results import GROUPS, Results, path_table
from nngames.report.table import Table


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    return equilibrium_selection(concept, context.solvable_games, context.options.priors)


def _tables(r: Results) -> Iterator[Table]:
    priors = r["selection.priors"]
    start = f"most often over {priors} random priors" if priors else "from the uniform prior"
    yield path_table(
        r,
        "selection",
        "Equilibrium selection",
        "In games with several equilibria, the kind that is closest to play in total variation. "
        f"The risk-dominant one is where linear tracing ends {start}.",
        {"Closest equilibrium": "selection.{}"},
        {"count": "Games", "risk_dominant": "Risk dominant", "mixed": "Mixed"},
    )
    yield path_table(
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
        yield path_table(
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


def _findings(r: Results) -> Iterator[str]:
    if (share := r["selection.risk_dominant"]) is None:
        return
    text = (
        f"Among several equilibria, play is nearest the risk-dominant one in {share:.0%} of games."
    )
    shares = ranked_rules(r)
    for best, best_share in list(shares.items())[:1]:
        if best_share > shares["tracing"] + 0.01:
            text += f" {RULE_NAMES[best]} fits better, with {best_share:.0%}."
    yield text


def _notes(r: Results) -> Iterator[str]:
    if not lists_all_equilibria(r.shape):
        yield (
            "Selection, rules and axioms use the first few thousand games, and know only each "
            "one's pure, traced and logit equilibria: that list may be incomplete."
        )


ANALYSIS = Analysis(
    measure=_measure,
    obstacle=needs_equilibria,
    unasked=if_small,
    is_outdated=lambda stored, options: stored.get("priors") != options.priors,
    tables=_tables,
    findings=_findings,
    notes=_notes,
    headlines={"selection.risk_dominant": "Risk dominant, in games with several equilibria"},
    quantities={
        "count": Quantity("Games with several equilibria", COUNT),
        "frequency": Quantity("Several equilibria", OF_GAMES),
        "equilibria": Quantity("Equilibria in a game", COUNT),
        "priors": Quantity("Random priors", COUNT),
        "risk_dominant": Quantity("Risk dominant", OF_GAMES),
        "mixed": Quantity("Mixed", OF_GAMES),
        "*.*": Quantity("Risk dominant against {}, where they {}", OF_GAMES),
        "*.all": Quantity("Risk dominant against {}", OF_GAMES),
        "mixing.*": Quantity("Mixed equilibrium, {}", OF_GAMES),
        "mixing.all": Quantity("Mixed equilibrium", OF_GAMES),
        "*.all.other": Quantity("{}", OF_GAMES),
        "*.differ.other": Quantity("{} rather than risk dominant", OF_GAMES),
    },
)
