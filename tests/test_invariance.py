"""What theory says of every solver, measure and shipped player when a game is written differently.

A subject takes a `Case` and gives an `Answer`, whose fields say how each result must follow a
change. A change makes another case, and says what the answer then is.
"""

import numpy as np
import pytest

import nngames
from nngames import evaluation, games, solvers
from tests.forbidding import with_forbidden_actions
from tests.subjects import SUBJECTS, Answer, Case, earnings, ordinary_case, ranking, shipped

TREES = "centipede", "outside_option", "signalling"


def with_payoffs(case, payoffs, unit=1):
    return Case(case.games.with_payoffs(payoffs), case.profile, unit)


def by_player(case, values):
    return np.reshape(values[: case.games.n_players], (-1, *[1] * case.games.rank))


def reversed_actions(case, answer):
    flipped = with_payoffs(case, np.flip(case.games.payoffs, case.games.cell_axes))
    return flipped._replace(profile=tuple(s[:, ::-1] for s in case.profile)), answer._replace(
        by_move=tuple(s[..., ::-1] for s in answer.by_move)
    )


def rotated_players(case, answer):
    profile, by_move, own = (x[1:] + x[:1] for x in (case.profile, *answer[:2]))
    return Case(case.games.seen_by(1), profile), Answer(by_move, own, answer.plain)


def never_first(arrays):
    return tuple(np.concatenate([0 * s[..., :1], s], -1) for s in arrays)


def forbidding(case, penalty):
    """What the others get from the new action is the same whatever they do."""
    larger = with_forbidden_actions(case.games, penalty, "indifferent")
    return Case(larger, never_first(case.profile))


def changes(subject, case, answer):
    """Each change's name, its case, and the answer that theory gives for it."""
    payoffs = case.games.payoffs
    yield "a constant", with_payoffs(case, payoffs + by_player(case, [1e12, -1e9, 1e6])), answer
    yield "integers", with_payoffs(case, payoffs.astype(np.int32)), answer
    yield "float32", with_payoffs(case, payoffs.astype(np.float32) + 2**13), answer
    for unit in (1e-9, 1e15):
        yield f"units of {unit}", with_payoffs(case, payoffs * unit, unit), answer
    if subject.answer not in (earnings, ranking):  # Floats cannot hold their results.
        yield "large integers", with_payoffs(case, payoffs.astype(np.int64) + 2**60), answer
    if "u" in subject.promises:
        yield "own units", with_payoffs(case, payoffs * by_player(case, [1e-6, 1e9, 3])), answer
    if "a" in subject.promises:
        yield "other labels", *reversed_actions(case, answer)
    if "p" in subject.promises:
        yield "other seats", *rotated_players(case, answer)
    for penalty in (1e9, 1e12, 1e15):
        if "f" in subject.promises:
            without = answer._replace(by_move=never_first(answer.by_move))
            yield f"a penalty of {penalty}", forbidding(case, penalty), without
        elif "m" in subject.promises:
            milder = subject.answer(forbidding(case, 1e6))
            yield f"a penalty of {penalty}", forbidding(case, penalty), milder


# Each change of shape compiles these anew. Their smaller relatives run by default.
SLOW = {"trace 2x2x2", "equilibria 2x2x2", "4x4", "5x5", "joint_4x4", "joint_5x5"}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] if name in SLOW else [])
        for name in (*SUBJECTS, *nngames.players.shipped_names())
    ],
)
def test_an_answer_changes_only_as_theory_says(name):
    subject = SUBJECTS.get(name) or shipped(name)
    case = ordinary_case(subject.form)
    for change, other, expected in changes(subject, case, subject.answer(case)):
        pairs = zip(sum(subject.answer(other), ()), sum(expected, ()), strict=True)
        for found, wanted in pairs:
            found, wanted = np.array(found, float), np.array(wanted, float)
            assert np.isfinite(found).all(), change
            np.testing.assert_allclose(found, wanted, atol=subject.tolerance, err_msg=change)


@pytest.mark.parametrize("name", [n for n in nngames.players.shipped_names() if n not in TREES])
def test_shipped_players_avoid_a_forbidden_action_whatever_its_penalty(name):
    """Networks are no solvers, so theory says no more. Trees have no room for another move."""
    players = nngames.load(name)
    case = ordinary_case(tuple(n - 1 for n in players.forms[0]))
    first, second = (players(forbidding(case, penalty).games) for penalty in (1e12, 1e15))
    assert games.distance(first, second).max() < 1e-4
    assert max(strategy[:, 0].max() for strategy in first) < 1e-3


def test_every_solver_and_measure_is_a_subject():
    measures = [name for name in evaluation.__all__ if name.startswith("measure_")]
    assert {name for name in [*solvers.__all__, *measures] if name.islower()} <= set(SUBJECTS)
