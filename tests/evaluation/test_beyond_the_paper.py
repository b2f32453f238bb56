"""The analyses beyond the paper, on concepts whose answers are known."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import nngames
from nngames import Profile, evaluation, solvers
from nngames.analyses.extensions.rules_over_time import rules_over_time
from nngames.analyses.extensions.shapes import without_learning
from nngames.evaluation.playing import on_host
from nngames.games import uniform_play


def test_interim_regret_of_uniform_play_by_hand():
    """The gap between the actions' expected payoffs is normal with variance 1/(1 + σ²)."""
    numbers = evaluation.interim_regret(uniform_play, 2, 1.0, signals=4000, draws=8)
    expected = math.sqrt(2 / math.pi) / math.sqrt(2) / 2
    assert abs(numbers["mean"] - expected) < 3 * numbers["error"] < 0.012


def test_interim_regret_counts_what_a_signal_says_about_the_others_play():
    """Column goes left if it sees a > 0, where a is row's top-left payoff. Row is told its reply.

    Given row's signal, a has mean m and variance v, and column sees it with variance w = v + σ².
    So it goes left with chance Φ(m/√w), and E[a; left] = m Φ(m/√w) + v φ(m/√w)/√w.
    """
    noise = 1.0

    def concept(covariance):
        def play(signals):
            m, v = signals[:, 0] / (1 + noise**2), noise**2 / (1 + noise**2)
            z = m[:, 0, 0] / math.sqrt(v + noise**2)
            payoffs = m[..., 0] * norm.cdf(z)[:, None] + m[..., 1] * norm.sf(z)[:, None]
            payoffs[:, 0] += covariance * v * norm.pdf(z) / math.sqrt(v + noise**2)
            return Profile(np.eye(2)[payoffs.argmax(1)], np.eye(2)[1 * (signals[:, 0, 0, 0] < 0)])

        return play

    right, naive = (
        evaluation.interim_regret(concept(c), 2, noise, 512)["by_player"][0] for c in (1, 0)
    )
    assert right < 3e-4 and naive > 3e-3


def test_a_rule_agrees_with_itself_and_wins_every_disagreement(games):
    games = games[3][:400]
    numbers = evaluation.rival_rules(nngames.trace, games, {"mine": uniform_play})
    assert numbers["overall"]["tracing"]["share"] == 1 > numbers["overall"]["mine"]["share"]
    as_uniform = evaluation.rival_rules(uniform_play, games)["overall"]
    assert numbers["overall"]["level_1"]["control"] == as_uniform["level_1"]["share"] < 1
    duel = numbers["disagreements"]["tracing vs logit"]
    assert (duel["first"]["share"], duel["second"]["share"]) == (1, 0)
    agreeing = numbers["overall"]["logit"]["share"] * numbers["count"]
    assert duel["first"]["count"] == numbers["count"] - round(agreeing)
    assert numbers["overall"]["true_potential"]["count"] == 0
    assert "<td>1</td>" in numbers._repr_html_()


def test_the_precision_of_logit_play_is_recovered(games):
    snapshots = {step: lambda g, x=step: nngames.logit(g, x) for step in (1, 4)}
    assert rules_over_time(snapshots, games[3][:64])["log2_precision"] == [0, 2]


def test_level_one_gives_up_the_stag_at_a_quarter():
    assert evaluation.stag_hunt(solvers.level_k, 3)["switch"] == pytest.approx(0.25, abs=0.005)


def test_methods_without_learning_solve_zero_sum_games_given_time():
    games = on_host(evaluation.fresh_games(50, 3, "zero_sum"))
    short, long = (without_learning(games, rounds, False) for rounds in (4, 400))
    assert all(long[name] < 0.03 < short[name] for name in ("regret_matching", "fictitious_play"))


@pytest.mark.parametrize("shape", [(2, 3), (2, 2, 2)], ids=str)
@pytest.mark.slow
def test_level_one_meets_the_axioms_in_any_shape(shape, tmp_path):
    options = evaluation.Options(
        200, ["nash", "rationality", "axioms", "out_of_distribution", "stag_hunt"]
    )
    numbers = nngames.evaluate(solvers.level_k, shape, options)
    assert ("symmetry" in numbers["axioms"]) == ("stag_hunt" in numbers) == (len(shape) == 3)
    for name in numbers["axioms"].keys() - {"monotonicity"}:
        assert numbers["axioms"][name]["all"]["mean"] < 1e-3  # Rounding may flip a near tie.
    assert numbers["rationality"]["dominated"]["mean"] == 0
    page = nngames.write_report(numbers, tmp_path).read_text(encoding="utf-8")
    assert f"Play in {'×'.join(map(str, shape))} games" in page and 'tr class="paper"' not in page
    biased = evaluation.equivariance(
        lambda g: [np.eye(s.shape[1])[np.zeros(len(s), int)] for s in uniform_play(g)],
        evaluation.fresh_games(9, shape),
    )
    assert biased["all"]["mean"] == pytest.approx(0.5)
