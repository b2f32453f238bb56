"""Play in games that training did not cover: rescaled ones, and those outside a subspace."""

from collections.abc import Iterator

from nngames.analyses.analysis import Analysis, Context
from nngames.evaluation.paper.generalisation import affine, outside, regret_by_group
from nngames.evaluation.playing import fresh_games
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept
from nngames.games.sampling import HALF_SPACES, SAMPLERS
from nngames.report.results import GROUPS, Results, mean_and_deviation, path_table
from nngames.report.table import Table


def _measure(concept: SolutionConcept, context: Context) -> Numbers:
    games, sampler = context.games, context.sampler
    numbers = {"affine": affine(concept, games)}
    if sampler in HALF_SPACES:
        numbers["complement"] = regret_by_group(concept, outside(sampler, games))
    if sampler != "uniform" and sampler.partition(":")[0] in SAMPLERS:
        as_in_training = fresh_games(len(games), context.shape, sampler)
        numbers["own_sampler"] = regret_by_group(concept, as_in_training)
    return numbers


def _tables(r: Results) -> Iterator[Table]:
    at = "out_of_distribution"
    yield path_table(
        r,
        "affine",
        "Rescaled and shifted payoffs",
        "Each player's payoffs are scaled by up to n and shifted by up to ±n. The distance is from "
        "the same players' profile in the original game.",
        mean_and_deviation("MaxReg", f"{at}.affine.max_regret")
        | mean_and_deviation("distance", f"{at}.affine.distance"),
        GROUPS,
    )
    for name, title, caption in [
        ("complement", "Outside the training subspace", "The test games that training excluded."),
        ("own_sampler", "The training distribution", "Fresh games from the run's own sampler."),
    ]:
        if r[f"{at}.{name}"]:
            rows = {"Frequency": f"{at}.{name}.{{}}.frequency"}
            rows |= mean_and_deviation("MaxReg", f"{at}.{name}")
            yield path_table(r, name, title, caption, rows, GROUPS)


ANALYSIS = Analysis(
    measure=_measure,
    tables=_tables,
    headlines={
        "out_of_distribution.affine.max_regret.all.mean": "MaxReg on rescaled payoffs",
        "out_of_distribution.complement.all.mean": "MaxReg outside the training subspace",
        "out_of_distribution.own_sampler.all.mean": "MaxReg on the training distribution",
    },
)
