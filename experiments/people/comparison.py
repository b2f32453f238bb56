"""Held-out errors of all models, and what networks would earn among the people."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import entr, stdtrit

from experiments.people import models
from experiments.people.models import Model
from experiments.people.sample import Sample
from nngames.evaluation.seeds import combine
from nngames.evaluation.statistics import Numbers
from nngames.games.arrays import SolutionConcept, swap_players
from nngames.games.regret import player_payoffs
from nngames.games.transforms import to_unit_range
from nngames.messages.errors import InputError
from nngames.messages.progress import Heartbeat

FOLDS = 10
Snapshots = Mapping[int, SolutionConcept]  # The networks of one seed, by step.


def check_sample(sample: Sample) -> None:
    if sample.groups.max() < 1:
        raise InputError("Cross-validation needs at least 2 different games. Add some.")


def compare(sample: Sample, seeds: Sequence[Snapshots]) -> Numbers:
    """Every model's held-out errors. The networks' are means over the seeds."""
    check_sample(sample)
    folds, steps, beat = sample.folds(FOLDS), list(seeds[0]), Heartbeat()
    plays = sample.predict(
        lambda g: np.array([[of_seed[s](g)[0] for s in steps] for of_seed in seeds])
    )
    runs = [dict(zip(steps, of_seed, strict=True)) for of_seed in plays]
    by_step = [[models.networks(sample, {s: run[s]}) for run in runs] for s in steps]
    level_k = models.cached(models.level_k(sample))
    networks = [models.cached(models.networks(sample, run)) for run in runs]
    entrants = {
        "uniform": [models.uniform(sample)],
        "mean": [models.mean_shares(sample)],
        "nash": [models.nash(sample)],
        "logit": [models.logit(sample)],
        "level_k": [level_k],
        "networks": networks,
        "trained_networks": by_step[-1],
        "level_k_biased": [models.with_first_action_bias(sample, level_k)],
        "networks_biased": [models.with_first_action_bias(sample, of_seed) for of_seed in networks],
    }
    scores, numbers = {}, {}
    for name, seed_models in entrants.items():
        beat(f"Cross-validating {name}")
        scores[name], fitted = _held_out(sample, seed_models, folds)
        numbers[name] = {**_summary(sample, scores[name]), "fitted": fitted}
    curve = [_summary(sample, _held_out(sample, seed_models, folds)[0]) for seed_models in by_step]
    return {
        "about": {
            "games": len({case.name for case in sample.cases}),
            "distinct_games": int(sample.groups.max() + 1),
            "cases": len(sample.cases),
            "choices": round(sample.counts.sum()),
            "folds": len(set(folds)),
            "seeds": len(seeds),
        },
        "models": numbers,
        "noise_floor": _noise_floor(sample),
        "networks_less_level_k": _summary(sample, scores["networks"] - scores["level_k"]),
        "by_step": {
            "step": steps,
            **{key: [point[key] for point in curve] for key in ("mse", "loss")},
        },
        "earnings": _earnings(sample, [of_seed[steps[-1]] for of_seed in seeds]),
    }


def _held_out(
    sample: Sample, seed_models: Sequence[Model], folds: np.ndarray
) -> tuple[np.ndarray, Numbers]:
    """Squared errors and losses `[models, 2, cases]`, and the parameters' medians over the fits."""
    scores, fitted = [], []
    for model in seed_models:
        predicted = np.zeros_like(sample.shares)
        for fold in set(folds):
            fit = model(folds != fold)
            predicted[folds == fold] = fit.shares[folds == fold]
            fitted.append(fit.parameters)
        scores.append([models.squared_errors(sample, predicted), models.losses(sample, predicted)])
    return np.array(scores), {k: float(np.median([fit[k] for fit in fitted])) for k in fitted[0]}


def _summary(sample: Sample, scores: np.ndarray) -> Numbers:
    """`mse` weighs all cases alike, and `loss` all choices."""
    numbers: Numbers = {}
    for key, values, weights in zip(
        ("mse", "loss"),
        scores.swapaxes(0, 1),
        (np.ones_like(sample.counts), sample.counts),
        strict=True,
    ):
        numbers[key], numbers[f"{key}_half_width"] = _mean(values, weights, sample.groups)
        if len(values) > 1:
            numbers[f"{key}_by_seed"] = np.average(values, 1, weights).tolist()
    return numbers


def _mean(
    values: np.ndarray, weights: np.ndarray, groups: np.ndarray
) -> tuple[float, float | None]:
    """The weighted mean of `values [seeds, cases]`, and the half-width of its 95% interval.

    The interval treats each group of cases as one draw, and each seed as another.
    """
    mean, over_seeds = combine(np.average(values, 1, weights).tolist())
    if (count := len(set(groups))) < 2:
        return mean, None
    sums = np.bincount(groups, weights * (values.mean(0) - mean)) / weights.sum()
    over_games = stdtrit(count - 1, 0.975) * math.sqrt((sums**2).sum() * count / (count - 1))
    return mean, math.hypot(over_games, over_seeds or 0)


def _noise_floor(sample: Sample) -> Numbers:
    """The errors that the true shares would have, from the finite number of choices alone.

    One choice says nothing of how far a second would differ. Such a case is taken to be like the
    mean of the others, and if most cases are such, the floor is unknown.
    """
    known = sample.counts >= 2
    if known.mean() <= 0.5:
        return {"mse": None, "loss": None}
    shares, counts = sample.shares[known], sample.counts[known]
    # Of one choice, without bias.
    variances = (shares * (1 - shares)).sum(-1) * counts / (counts - 1) / sample.sizes[known]
    errors = np.concatenate([variances / counts, np.full((~known).sum(), variances.mean())])
    entropy = np.average(_entropies(shares, counts), weights=counts)
    return {"mse": float(errors.mean()), "loss": float(entropy)}


def _entropies(shares: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The jackknife estimate of each case's entropy. That of its shares is too low."""
    chosen = shares * counts[:, None]
    fewer = (chosen[:, None] - np.eye(shares.shape[1])).clip(0)  # Less one choice of each action.
    left_out = entr(fewer / fewer.sum(-1, keepdims=True)).sum(-1)
    return counts * entr(shares).sum(-1) - (counts - 1) * (shares * left_out).sum(-1)


def _earnings(sample: Sample, trained: Sequence[SolutionConcept]) -> Numbers | None:
    """Mean payoffs, as shares of each player's range, where both roles were observed."""
    opponents = _opponents(sample)
    rows, groups = [], []
    for at, games in sample.by_shape.values():
        known = [i for i, place in enumerate(at) if place in opponents]
        if known:
            shares = np.stack([sample.cases[place].shares for place in at[known]])
            other = np.stack([opponents[place] for place in at[known]])
            unit = to_unit_range(games[known])
            plays = [[np.asarray(s)[known] for s in concept(games)] for concept in trained]
            profiles: list[list] = [
                [(shares, other)] * len(plays),
                [(play[0], other) for play in plays],
                plays,
            ]
            rows.append(
                [[player_payoffs(unit, tuple(p))[:, 0] for p in by_seed] for by_seed in profiles]
            )
            groups.append(sample.groups[at[known]])
    if not rows:
        return None
    (people, against, together), group = np.concatenate(rows, -1), np.concatenate(groups)
    values = {
        "people": people,
        "network_against_people": against,
        "two_networks": together,
        "gain_against_people": against - people,
        "gain_together": together - people,
    }
    means = {name: _mean(by_seed, np.ones(len(group)), group) for name, by_seed in values.items()}
    return {"cases": len(group)} | {k: {"mean": m, "half_width": h} for k, (m, h) in means.items()}


def _opponents(sample: Sample) -> dict[int, np.ndarray]:
    """The shares of the other role of each case. In a symmetric game, they may be its own."""
    by_name: dict[str, list[int]] = {}
    for place, case in enumerate(sample.cases):
        by_name.setdefault(case.name, []).append(place)
    opponents = {}
    for place, case in enumerate(sample.cases):
        for other in sorted(by_name[case.name], key=lambda other: other != place):
            if np.array_equal(sample.cases[other].game, np.asarray(swap_players(case.game))):
                opponents[place] = sample.cases[other].shares
    return opponents
