"""Which model of play describes a person's choices best, and whether any of them fits."""

import math
from collections.abc import Iterator

import numpy as np

from nngames.evaluation.statistics import Numbers
from nngames.explorer.choices import Round
from nngames.explorer.roster import MOST_ACTIONS

_SLIPS = np.linspace(0.01, 0.5, 25)  # How often a person may choose at random.
_NO_SLIPS = ("random", "logit")  # They err already, so they get the least rate alone.
_CREDIBLE = 0.95
_DEPARTURES = np.array([0.2, 0.5, 0.9])  # How often a person may follow another pattern.
_MISFIT_ODDS = 20


def habits(payoffs: np.ndarray) -> dict[str, np.ndarray]:
    """What people play who heed only their own `payoffs [rows, cols]`, or not even those."""
    places = np.minimum(np.arange(MOST_ACTIONS), len(payoffs) - 1)  # Past the end, the last row.
    return {
        "position": np.eye(len(payoffs))[places],
        "highest": _best(payoffs.max(1)),
        "safest": _best(payoffs.min(1)),
    }


def fit_models(rounds: list[Round], plays: list[dict[str, np.ndarray]]) -> Numbers:
    """Each model's posterior probability, from the likeliest, and whether any model `fits`.

    `plays` has each game's strategies by model: `[rows]`, or `[values of a parameter, rows]`. All
    models are equally likely at first. A model's likelihood is the mean over its parameter and its
    rates of slips, so that it gains nothing from having them to fit.
    """
    uniform = np.array([1 / played.shape[0] for played in rounds])
    pairs = list(zip(plays, rounds, strict=True))
    exact = {  # The chance of each choice without slips: [values of the parameter, games].
        "random": uniform[None],
        **{
            name: np.atleast_2d(np.array([play[name][..., r.row] for play, r in pairs]).T)
            for name in plays[0]
        },
        "networks": np.array([[played.network[played.row or 0] for played in rounds]]),
    }
    exact["position"] = exact["position"][: max(played.shape[0] for played in rounds)]
    chances = [  # [slips × values, games]
        np.vstack([c + slip * (uniform - c) for slip in _SLIPS[: 1 if name in _NO_SLIPS else None]])
        for name, c in exact.items()
    ]
    likelihoods = [np.log(c).sum(1) for c in chances]
    evidence = np.array(list(map(_log_mean, likelihoods)))
    posterior = np.exp(evidence - np.logaddexp.reduce(evidence))
    models, before = [], 0.0
    for k in np.argsort(-posterior, kind="stable"):
        name, about = list(exact)[k], {"probability": posterior[k], "plausible": before < _CREDIBLE}
        predicted = exact[name][likelihoods[k].argmax() % len(exact[name])].mean()
        models.append({"name": name, "predicted": float(predicted), **about})
        before += float(posterior[k])
    rivals = _rivals(rounds, np.vstack(list(exact.values())), uniform)
    lead = _log_mean([_departing(c[:: len(c) // 7 or 1], rivals) for c in chances])
    best = float(np.concatenate(likelihoods).max())
    return {"models": models, "fits": lead < best + math.log(_MISFIT_ODDS)}


def _departing(chances: np.ndarray, rivals: np.ndarray) -> float:
    """The log-likelihood that a person follows a model, and at times some rival pattern.

    This is a true likelihood. So if any model is right, it beats the best fit of every model by
    `_MISFIT_ODDS` with a chance of at most one in that many, however long the match.
    """
    share = _DEPARTURES[:, None, None, None]
    return _log_mean(np.log((1 - share) * chances[:, None] + share * rivals).sum(-1).ravel())


def _rivals(rounds: list[Round], exact: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """The chance of each choice `[patterns, games]` if one follows a pattern, or avoids it."""
    earlier = [0, *(played.row for played in rounds)]
    others = [
        [play[r.row] for play in _patterns(r, last or 0)]
        for r, last in zip(rounds, earlier, strict=False)
    ]
    followed = np.vstack([exact[1:], np.transpose(others)])
    avoided = np.divide(1 - followed, 1 / uniform - 1, np.ones_like(followed), where=uniform < 1)
    return np.vstack([followed, avoided])


def _patterns(played: Round, last: int) -> Iterator[np.ndarray]:
    """Ways to choose that no model has. The first three depend on the row that was taken last."""
    own, other = played.payoffs
    for shift in (-1, 0, 1):
        yield np.eye(len(own))[(last + shift) % len(own)]
    for payoffs in (-own, other, -other, own + other, own - other):
        yield _best(payoffs.sum(1))
    yield _best((own + other).max(1))


def _best(scores: np.ndarray) -> np.ndarray:
    return (scores == scores.max()) / (scores == scores.max()).sum()


def _log_mean(logs: list[float] | np.ndarray) -> float:
    return float(np.logaddexp.reduce(logs) - math.log(len(logs)))
