"""Fitting logit to choices, against Gambit, closed forms and simulated choices."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

import nngames
from nngames import GameBatch, InputError, fit_logit
from nngames.games import game_tree, move

# From pygambit 16.7's `logit_estimate`.
GAMBIT = json.loads((Path(__file__).parents[1] / "data" / "gambit_estimates.json").read_text())
PENNIES, COUNTS = np.array([[[9, 0], [0, 1]], [[0, 1], [1, 0]]]), ([81, 19], [24, 76])
DOMINANT = np.array([[[1, 1], [0, 0]], [[0, 0], [0, 0]]])  # The first row has expit(precision).


@pytest.mark.parametrize("case", GAMBIT, ids=range(len(GAMBIT)))
def test_it_agrees_with_gambit(case):
    fit = fit_logit(GameBatch(np.array(case["payoffs"]), len(case["counts"])), case["counts"])
    assert fit.precision == pytest.approx(case["precision"], rel=1e-3)
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-4)


@pytest.mark.parametrize("unit", [1e-9, 100, 1e12])
def test_a_closed_form_in_any_units(unit):
    fit = fit_logit(unit * (DOMINANT + 3), ([75, 25], [0, 0]))
    assert fit.precision * unit == pytest.approx(math.log(3), rel=1e-5)
    assert fit.standard_error * unit == pytest.approx((100 * 3 / 16) ** -0.5, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(75 * math.log(0.75) + 25 * math.log(0.25))


def test_games_of_any_kinds_and_stakes_share_one_precision():
    """One blunder of 1,000 among so many choices moves the fit, though its chance underflows."""
    games = [nngames.Game.from_matrices(*DOMINANT), GameBatch(1000 * DOMINANT[None, :, :, :1], 2)]
    fit = fit_logit(games, [([76_000, 24_000], [0, 0]), ([0, 1], [0])])
    assert fit.precision == pytest.approx(math.log(3), rel=1e-5)


def test_huge_stakes_elsewhere_change_no_fit():
    wide = np.array([[[1, 1], [0, 0], [-1e12, -1e12]], np.zeros((3, 2))])
    apart = np.stack([DOMINANT, 1e15 * DOMINANT])
    for games, counts in [(wide, [75, 25, 0]), (apart, [[75, 25], [9, 0]])]:
        assert fit_logit(games, (counts, [0, 0])).precision == pytest.approx(math.log(3), rel=1e-4)


@pytest.mark.parametrize(
    "counts", [([70, 130], [0, 0]), ([0, 0], [70, 130]), ([35, 65], [35, 65]), ([34, 66], [36, 64])]
)
def test_pooled_choices_fit_the_symmetric_equilibrium(counts):
    """Hawk's share p is expit(λ(2 − 7p)), and it matches the 0.35 of the data at one λ."""
    a = np.array([[0, 12], [5, 10]])
    fit = fit_logit((a, a.T), counts)
    assert fit.precision == pytest.approx(math.log(0.35 / 0.65) / (2 - 7 * 0.35), rel=1e-5)
    assert fit[1:] == pytest.approx((1.05116, -129.4893), rel=1e-5)


def test_a_game_is_symmetric_in_any_order_of_actions_and_with_any_offset():
    a = np.array([[0, 12], [5, 10]])
    fit = fit_logit((a[:, ::-1], a.T[:, ::-1] + 100), ([0, 0], [130, 70]))
    assert fit.precision == pytest.approx(1.37564, rel=1e-5)


def test_roles_that_chose_differently_take_the_asymmetric_branch():
    """No symmetric profile gives these counts a log likelihood above 200 log(1/2), about −139."""
    a = np.array([[0, 12], [5, 10]])
    for counts in (([90, 10], [5, 95]), ([5, 95], [90, 10])):
        assert fit_logit((a, a.T), counts).log_likelihood > -70


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_at_a_fork_the_likelier_branch_counts(order):
    game = np.array([[[3, 0], [0, 1]], [[1, 0], [0, 3]]])[:, order, order]
    fit = fit_logit(game, ([90, 10][order], [85, 15][order]))
    assert fit.precision == pytest.approx(1.424, abs=1e-3)


def test_uniform_play_goes_straight_on_through_a_fork():
    games = [GameBatch(10 * np.stack([np.eye(3)] * 2), 2), GameBatch(DOMINANT, 2)]
    fit = fit_logit(games, [([9, 9, 9], [9, 9, 9]), ([75, 25], [0, 0])])
    assert fit.precision == pytest.approx(math.log(3), rel=1e-5)


def test_the_best_fit_may_lie_where_the_path_runs_backwards():
    a, b = [[3, 5, 9], [4, 2, 6], [7, 8, 1]], [[9, 8, 8], [3, 2, 6], [4, 0, 3]]
    fit = fit_logit(np.array([a, b]), ([5, 7, 89], [80, 0, 20]))
    assert (fit.precision, fit.log_likelihood) == pytest.approx((1.87, -95.10), abs=5e-3)
    assert fit.standard_error > 0


def test_trees():
    def hidden(row):
        return move("B", {j: PENNIES[:, row, int(j)].tolist() for j in "01"}, "guess")

    tree = game_tree(["A", "B"], move("A", {"0": hidden(0), "1": hidden(1)}))
    assert fit_logit(tree, COUNTS) == pytest.approx(fit_logit(PENNIES, COUNTS), rel=1e-4)
    incumbent = fit_logit(nngames.read_game("entry"), ([0, 0], [10, 90]))  # Sharing gains it 2.
    assert incumbent.precision == pytest.approx(math.log(9) / 2, rel=1e-5)


@pytest.mark.parametrize(
    ("game", "counts", "precision", "likelihood"),
    [
        (DOMINANT, ([4, 6], [0, 0]), 0, 10 * math.log(0.5)),
        (DOMINANT, ([5, 5], [1, 9]), 0, 20 * math.log(0.5)),
        (0 * DOMINANT, ([1, 9], [0, 0]), 0, 10 * math.log(0.5)),
        (DOMINANT, ([10, 0], [0, 0]), math.inf, 0),
        (PENNIES, ([5, 5], [1, 9]), math.inf, math.log(0.5**10 * 0.1 * 0.9**9)),
    ],
)
def test_a_best_fit_at_either_end_is_said(caplog, game, counts, precision, likelihood):
    fit = fit_logit(game, counts)
    assert fit.precision == precision and math.isnan(fit.standard_error)
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-6)
    assert ("infinite precision" if precision else "precision 0") in caplog.text


def test_a_fit_just_above_zero_is_found():
    fit = fit_logit(DOMINANT, ([5010, 4990], [0, 0]))
    assert expit(fit.precision) == pytest.approx(0.501, abs=1e-6)
    assert fit.standard_error == pytest.approx(0.02, rel=1e-3)


@pytest.mark.parametrize(
    ("games", "counts", "cause"),
    [
        (PENNIES, ([1, 2, 3], [1, 2]), "has shapes"),
        (PENNIES, ([1, -2], [1, 2]), "at least 0"),
        (PENNIES, ([1, np.nan], [1, 2]), "Write 0"),
        (PENNIES, ([0, 0], [0, 0]), "All counts are zero"),
        (PENNIES * np.nan, COUNTS, "finite"),
        ([GameBatch(PENNIES, 2)] * 3, COUNTS, "3 games"),
        ([GameBatch(PENNIES, 2)] * 2, [np.ones((2, 2))] * 2, "as many tuples"),
    ],
)
def test_bad_input_gets_its_cause(games, counts, cause):
    with pytest.raises(InputError, match=cause):
        fit_logit(games, counts)


@pytest.mark.slow
def test_the_interval_covers_the_true_precision(uniform_games):
    random, games = np.random.default_rng(0), uniform_games(20, 3)
    truth = nngames.logit(games, 1.2)
    fits = np.array(
        [fit_logit(games, [random.multinomial(15, s) for s in truth]) for _ in range(200)]
    )
    errors = (fits[:, 0] - 1.2) / fits[:, 1]
    assert 0.9 < np.mean(abs(errors) < 1.96) < 0.99 and 0.85 < errors.std() < 1.15


def test_of_two_exact_fits_the_lower_precision_is_taken_in_any_order():
    """The row's share rises from 1/2 and falls back to it, so it passes 0.7 twice."""
    fits = [
        fit_logit(PENNIES, ([70, 30], [0, 0])),
        fit_logit(PENNIES[:, ::-1], ([30, 70], [0, 0])),
        fit_logit(PENNIES[::-1].mT, ([0, 0], [70, 30])),
    ]
    assert [fit.precision for fit in fits] == pytest.approx([fits[0].precision] * 3, rel=1e-5)
    assert nngames.logit(PENNIES, fits[0].precision).row[0] == pytest.approx(0.7)
    assert nngames.logit(PENNIES, fits[0].precision / 2).row[0] < 0.7
