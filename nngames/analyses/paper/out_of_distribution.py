"""Play in games that training did not cover: rescaled ones, and those outside a subspace."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, Context
from nngames.evaluation import tested_games
from nngames.evaluation.paper.generalisation import affine, outside, regret_by_group
from nngames.evaluation.statistics import Numbers
from nngames.evaluation.tested_games import UNIFORM, is_known
from nngames.games.arrays import SolutionConcept, batched
from nngames.games.curricula import Distribution
from nngames.games.datasets import are_new
from nngames.games.sampling import HALF_SPACES
from nngames.report.quantities import DISTANCE, OF_RANGE, Quantity
from nngames.report.results import GROUPS, Results, mean_and_deviation, path_table
from nngames.report.table import Table


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    games, own = context.games, context.distribution
    numbers = {"affine": affine(concept, games)}
    if context.sampler in HALF_SPACES:
        numbers["complement"] = regret_by_group(concept, outside(context.sampler, games))
    for name, source, wanted in [
        ("own_sampler", own, own.names != (UNIFORM,) and is_known(own)),
        ("uniform", Distribution((UNIFORM,)), context.tested.name != UNIFORM),
    ]:
        if wanted:
            fresh = tested_games.drawn_from(source, len(games), context.shape)
            is_new = are_new(batched(fresh.games), context.trained_on())
            numbers[name] = regret_by_group(concept, fresh.games[is_new])
    return numbers


def _tables(r: Results) -> Iterator[Table]:
    at = "out_of_distribution"
    yield path_table(
        r,
        "affine",
        "Rescaled and shifted payoffs",
        "Each player's payoffs are scaled by up to n and shifted by up to ±n, and the networks see "
        "them without normalising. The distance is from their profile in the original game.",
        mean_and_deviation("MaxReg", f"{at}.affine.max_regret")
        | mean_and_deviation("distance", f"{at}.affine.distance"),
        GROUPS,
    )
    for name, title, caption in [
        ("complement", "Outside the training subspace", "The test games that training excluded."),
        ("own_sampler", "The training distribution", "Fresh games from the run's own sampler."),
        ("uniform", "The paper's distribution", "Fresh games, uniform on the paper's space."),
    ]:
        if r[f"{at}.{name}"]:
            rows = {"Frequency": f"{at}.{name}.{{}}.frequency"}
            rows |= mean_and_deviation("MaxReg", f"{at}.{name}")
            yield path_table(r, name, title, caption, rows, GROUPS)


ANALYSIS = Analysis(
    measure=_measure,
    is_outdated=lambda stored, _: "affine" not in stored,
    tables=_tables,
    headlines={
        "out_of_distribution.affine.max_regret.all.mean": "MaxReg on rescaled payoffs",
        "out_of_distribution.complement.all.mean": "MaxReg outside the training subspace",
        "out_of_distribution.own_sampler.all.mean": "MaxReg on the training distribution",
        "out_of_distribution.uniform.all.mean": "MaxReg on uniform games",
    },
    quantities={
        "affine.max_regret": Quantity("MaxReg on rescaled payoffs", OF_RANGE),
        "affine.distance": Quantity("Change of play on rescaled payoffs", DISTANCE),
        "complement": Quantity("MaxReg outside the training subspace", OF_RANGE),
        "own_sampler": Quantity("MaxReg on the training distribution", OF_RANGE),
        "uniform": Quantity("MaxReg on uniform games", OF_RANGE),
    },
)
