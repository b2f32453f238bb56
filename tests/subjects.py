"""Every solver and measure, as a function from a `Case` to an `Answer`."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np

import nngames
from nngames import GameBatch, TreeBatch, evaluation, games, solvers

COUNT = 12


class Case(NamedTuple):
    games: GameBatch | TreeBatch
    profile: tuple
    unit: float = 1  # What the payoffs were multiplied by.


class Answer(NamedTuple):
    by_move: tuple = ()  # For each player, [games, ..., moves].
    by_player: tuple = ()  # For each player, [games].
    plain: tuple = ()  # Each [games], or one number.


class Subject(NamedTuple):
    answer: Callable[[Case], Answer]
    form: object = (3, 3)
    # What theory promises beyond the rest, with a letter for each:
    # u: each player's units may differ. a: actions may be relabelled. p: and so may the players.
    # f: a forbidden action changes nothing. m: its penalty's size changes nothing.
    promises: str = "uapf"
    tolerance: float = 1e-6


def play(solver):
    return lambda case: Answer(tuple(solver(case.games)))


def measure(function, *names):
    return lambda case: Answer(plain=tuple(function(*case[:2])[name] for name in names))


def chosen(criterion):
    """The mean of the equilibria that a criterion marks, which their order does not change."""

    def answer(case):
        found = nngames.equilibria(case.games)
        marks = criterion(case.games, found)
        means = ((marks[..., None] * s).sum(1) for s in found.strategies)
        return Answer(tuple(means), plain=(marks.sum(-1),))

    return answer


def in_first_units(case, values):
    return tuple(np.asarray(value) / case.unit for value in values)


def solve(case):
    found = [nngames.solve(payoffs) for payoffs in case.games.payoffs]
    ends = [[(s.traced.strategies[i], s.logit.strategies[i]) for s in found] for i in (0, 1)]
    return Answer(tuple(np.array(ends, float)), plain=([len(s.equilibria) for s in found],))


def fit(case):
    counts = [100 * s + 5 * own for s, own in zip(logit(case).by_move, case.profile, strict=True)]
    precision, error, likelihood = nngames.fit_logit(case.games, counts)
    return Answer(plain=(1e3 * precision * case.unit, 1e3 * error * case.unit, likelihood / 1e3))


def logit(case):
    return Answer(tuple(nngames.logit(case.games, 0.01 / case.unit)))


def ranking(case):
    table = 1.0 * case.games.payoffs[:, 0] - 1.0 * case.games.payoffs[:, 0].mT
    weights = np.array([solvers.nash_averaging(own).weights for own in table])
    return Answer((weights, weights))


def correlated(case):
    lottery = solvers.correlated(case.games)
    return Answer((lottery.sum(2), lottery.sum(1)))


def dominance(case):
    found = solvers.dominance(case.games)
    permitted = (np.asarray(own)[:, -3:] for own in found.dominated)
    return Answer(by_player=tuple(own.sum(-1) for own in permitted))


def earnings(case):
    """Only differences between two profiles' payoffs outlast a constant."""
    other = tuple(strategy**2 / (strategy**2).sum(-1, keepdims=True) for strategy in case.profile)
    first, second = (np.array(games.expected_payoffs(case.games, p)) for p in (case.profile, other))
    return Answer(by_player=in_first_units(case, (first - second) / 1e3))


def regrets(case):
    return Answer(by_player=in_first_units(case, np.array(games.regrets(*case[:2])) / 1e3))


def rationality(case):
    found = evaluation.measure_rationality(*case[:2])
    return Answer(by_player=tuple(np.nan_to_num(found["not_rationalizable"]).T))


def closest(case):
    found = solvers.closest(case.games, nngames.equilibria(case.games), case.profile)
    return Answer(tuple(found.profile), plain=(found.distance,))


def assessment(case):
    found = solvers.logit_assessment(case.games)
    return Answer(tuple(found.profile), plain=tuple(found.beliefs))


def shipped(name):
    players = nngames.load(name)
    is_equivariant = players.config["network"]["name"] == "exchangeable"
    return Subject(play(players), players.forms[0], "ua" if is_equivariant else "u", 1e-3)


PERFECT, HIDDEN = (nngames.read_game(name).form for name in ("centipede", "beer_quiche"))
SELECTION = "has_several", "risk_dominant", "mixed", "payoff_dominant"
SUBJECTS = {
    "solve": Subject(solve, promises="apf"),
    "equilibria": Subject(chosen(lambda _, found: found.valid)),
    "equilibria 2x2x2": Subject(chosen(lambda _, found: found.valid), (2, 2, 2), "uap"),
    "utilitarian": Subject(chosen(solvers.utilitarian), promises="uapm"),
    "payoff_dominant": Subject(chosen(solvers.payoff_dominant)),
    "closest": Subject(closest),
    "trace": Subject(play(nngames.trace)),
    "trace 2x2x2": Subject(play(nngames.trace), (2, 2, 2), "uapm"),
    "trace_random_priors": Subject(
        play(lambda batch: solvers.trace_random_priors(batch, jax.random.key(0), 5)), promises="um"
    ),
    "logit": Subject(logit, promises="apf"),
    "logit limit": Subject(play(nngames.logit), promises="apf"),
    "logit_assessment": Subject(assessment, HIDDEN, ""),
    "backward_induction": Subject(play(solvers.backward_induction), PERFECT, "u"),
    "fit_logit": Subject(fit, promises="apf", tolerance=1e-4),
    "nash_averaging": Subject(ranking, promises=""),
    "correlated": Subject(correlated, promises="apf"),
    "regret_matching": Subject(play(solvers.regret_matching), promises="uaf"),
    "maxmin": Subject(play(solvers.maxmin), promises="uapm"),
    "level_k": Subject(play(functools.partial(solvers.level_k, k=2))),
    "replicator": Subject(play(solvers.replicator), promises="apf"),
    "potential_maximum": Subject(play(solvers.potential_maximum), promises="apm"),
    "has_potential": Subject(
        lambda c: Answer(plain=(solvers.has_potential(c.games),)), (2, 2), "uapm"
    ),
    "dominance": Subject(dominance, promises="uapm"),
    "rationalizable": Subject(play(solvers.rationalizable)),
    "pure_equilibria": Subject(
        lambda c: Answer(plain=(games.pure_equilibria(c.games).sum((1, 2)),))
    ),
    "expected_payoffs": Subject(earnings, promises="apf", tolerance=1e-5),
    "regrets": Subject(regrets, promises="apf"),
    "regrets in trees": Subject(regrets, HIDDEN, ""),
    "max_regret": Subject(lambda c: Answer(plain=(nngames.max_regret(*c[:2]),)), promises="uap"),
    "max_set_regret": Subject(lambda c: Answer(plain=(games.max_set_regret(*c[:2]),)), HIDDEN, "u"),
    "measure_nash": Subject(measure(evaluation.measure_nash, "max_regret"), promises="uap"),
    "measure_rationality": Subject(rationality),
    "measure_selection": Subject(measure(evaluation.measure_selection, *SELECTION)),
    "measure_sequential": Subject(
        measure(evaluation.measure_sequential, "set_regret", "same_outcome"), PERFECT, "u"
    ),
}


def ordinary_case(form, count=COUNT):
    """Whole payoffs that seldom tie, so that no rule for ties decides."""
    random = np.random.default_rng(0)
    if isinstance(form, tuple):
        batch = GameBatch(1.0 * random.integers(0, 1000, (count, len(form), *form)), len(form))
    else:
        batch = TreeBatch(
            form, 1.0 * random.integers(0, 1000, (count, form.n_players, form.n_leaves))
        )
    sets = ([random.dirichlet(np.ones(n), count) for n in own] for own in batch.set_sizes)
    return Case(batch, tuple(map(np.hstack, sets)))
