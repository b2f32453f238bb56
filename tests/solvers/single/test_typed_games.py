"""The games that people type: symmetric, full of ties, or with one huge payoff."""

import itertools
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import nngames
from nngames import Game, GameBatch
from nngames.solvers.single.exact.profiles import approximate
from nngames.solvers.single.exact.three_players import equilibria_2x2x2

CASES = Path(__file__).parents[2] / "data" / "solver_games"
EXPECTED = json.loads((CASES / "expected.json").read_text())
RATIOS = [10**3, 10**5, 10**6, 10**9, 10**12]


def volunteers(n, benefit):
    """The first action is to volunteer, at a cost of 1. All get the benefit if anybody does."""
    actions = np.indices((2,) * n)
    return Game.from_payoffs(benefit * (actions == 0).any(0) - (actions == 0))


def largest_gain(game, profile):
    """What any player could gain, in exact fractions and by brute force."""
    gains = []
    for player, own in enumerate(game.payoffs):
        values = [0] * game.shape[player]
        for cell in itertools.product(*map(range, game.shape)):
            others = [profile[i][a] for i, a in enumerate(cell) if i != player]
            values[cell[player]] += own[cell] * np.prod(others)
        gains.append(max(values) - np.dot(values, profile[player]))
    return max(gains)


@pytest.mark.parametrize("name", EXPECTED)
def test_known_equilibria_are_listed(name):
    solution = nngames.solve(nngames.read_game(CASES / name))
    found = [np.array(e.strategies, float) for e in solution.equilibria]
    for known in EXPECTED[name]["equilibria"]:
        assert sum(np.allclose(own, known, rtol=1e-8, atol=0) for own in found) == 1
    if EXPECTED[name]["all"]:
        assert solution.enumerated and len(found) == len(EXPECTED[name]["equilibria"])


@pytest.mark.parametrize("benefit", RATIOS)
@pytest.mark.parametrize("n", [2, 3, pytest.param(4, marks=pytest.mark.slow)])
def test_a_volunteers_dilemma_with_a_huge_benefit(n, benefit):
    """If k players mix, each stays out with probability benefit^(−1/(k − 1))."""
    game = volunteers(n, benefit)
    solution = nngames.solve(game)
    for equilibrium in filter(None, [*solution.equilibria, solution.traced, solution.logit]):
        out = [float(s[1]) for s in equilibrium.strategies if s[1] < 1]
        expected = benefit ** (-1 / (len(out) - 1)) if len(out) > 1 else 0
        assert out == pytest.approx([expected] * len(out), rel=1e-12, abs=0)
        assert largest_gain(game, equilibrium.strategies) <= (0 if equilibrium.exact else 1e-25)
    assert sum(e.symmetric for e in solution.equilibria) == 1
    assert solution.enumerated == (n < 4) and (n == 4 or len(solution.equilibria) == 2**n - 1)


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("shape", [(3, 3), (2, 2, 2)], ids=str)
def test_one_huge_payoff_gives_no_false_equilibrium(shape, ratio):
    random = np.random.default_rng(ratio)
    payoffs = random.integers(-999, 1000, (6, len(shape), *shape))
    for own in payoffs.reshape(-1, np.prod(shape)):
        own[random.integers(len(own))] = random.choice([-100, 100]) * ratio
    for game in map(Game.from_payoffs, payoffs):
        solution = nngames.solve(game)
        assert solution.enumerated and len(solution.equilibria) % 2 == 1
        for equilibrium in filter(None, [*solution.equilibria, solution.logit]):
            assert largest_gain(game, equilibrium.strategies) <= (0 if equilibrium.exact else 1e-12)


@pytest.mark.parametrize("shape", [(3, 3), (2, 2, 2)], ids=str)
def test_the_batch_kernels_promise_a_small_share_of_the_range(shape):
    random = np.random.default_rng(0)
    payoffs = random.integers(-9, 10, (len(RATIOS), 64, len(shape), np.prod(shape))) * 1.0
    for games, ratio in zip(payoffs, RATIOS, strict=True):
        np.put_along_axis(games, random.integers(8, size=(64, len(shape), 1)), ratio, -1)
    games = GameBatch(payoffs.reshape(-1, len(shape), *shape), len(shape))
    found = nngames.equilibria(games)
    assert nngames.max_regret(games[:, None], found.strategies)[found.valid].max() < 1e-6
    for solver in (nngames.trace, nngames.logit):
        regrets = nngames.max_regret(games, solver(games))
        assert np.nanmax(regrets) < 1e-6 and np.isnan(regrets).mean() < 0.05


def test_a_mark_that_floating_point_cannot_settle_is_left_out_aloud(monkeypatch, caplog):
    """The kernels are made to end at uniform play, which is no equilibrium here."""
    monkeypatch.setattr(
        "nngames.solvers.single.path_ends.solve_paths",
        lambda kernel, g, *_, **__: nngames.games.uniform_play(g),
    )
    game = volunteers(3, 10**6)
    solution = nngames.solve(game)
    assert solution.traced is solution.logit is None and not caplog.text
    assert not any(e.risk_dominant for e in solution.equilibria)
    text = str(solution)
    assert "Risk dominance is not marked" in text and "The logit limit is not marked" in text


def test_if_no_path_and_no_pure_profile_gives_an_equilibrium_the_supports_do(monkeypatch):
    """Jordan's matching pennies, with a useless third action for the first player."""
    monkeypatch.setattr(
        "nngames.solvers.single.path_ends.solve_paths",
        lambda kernel, games, *_, **__: [np.nan * s for s in nngames.games.uniform_play(games)],
    )
    a, b, c = np.indices((3, 2, 2))
    game = Game.from_payoffs(np.array([a == b, b == c, c != a], int))
    (found,) = nngames.solve(game).equilibria
    assert found.strategies == ((0.5, 0.5, 0), (0.5, 0.5), (0.5, 0.5))


def test_the_exact_list_is_the_batch_kernels_in_ordinary_games():
    payoffs = np.random.default_rng(0).integers(-(10**4), 10**4, (200, 3, 2, 2, 2))
    found = nngames.equilibria(GameBatch(payoffs, 3))
    points = np.stack([s[..., 0] for s in found.strategies], -1)
    for own, listed, valid in zip(payoffs, points, found.valid, strict=True):
        exact, complete = equilibria_2x2x2(Game.from_payoffs(own).payoffs)
        ours = np.array([[float(approximate(s[0])) for s in profile] for profile in exact])
        assert complete and len(ours) == valid.sum()
        assert abs(ours[:, None] - listed[valid]).max(-1).min(0).max() < 1e-8


@given(arrays(int, (3, 2, 2, 2), elements=st.integers(0, 2), fill=st.nothing()))
def test_with_ties_a_complete_list_has_every_equilibrium_on_a_grid(payoffs):
    game = Game.from_payoffs(payoffs)
    solution = nngames.solve(game)
    listed = {e.strategies for e in solution.equilibria}
    assert all(largest_gain(game, profile) < 1e-25 for profile in listed)
    if solution.enumerated:
        grid = [(p, 1 - p) for p in map(Fraction, ["0", "1/3", "1/2", "2/3", "1"])]
        assert {p for p in itertools.product(grid, repeat=3) if not largest_gain(game, p)} <= listed


def test_symmetric_actions_are_matched_by_their_labels():
    payoffs = np.flip(volunteers(4, 8).payoffs, 2)
    game = Game.from_payoffs(payoffs, [("In", "Out"), ("Out", "In"), *[("In", "Out")] * 2])
    (symmetric,) = (e for e in nngames.solve(game).equilibria if e.symmetric)
    assert symmetric.strategies == ((0.5, 0.5),) * 4
    game = Game.from_payoffs(np.flip(volunteers(4, 27).payoffs, 2), game.actions)
    (symmetric,) = (e for e in nngames.solve(game).equilibria if e.symmetric)
    assert [3 * s[0] for s in symmetric.strategies] == [2, 1, 2, 2]


def test_a_game_that_is_not_symmetric_has_no_such_mark():
    assert not any(
        e.symmetric for e in nngames.solve(([[2, 0], [0, 1]], [[1, 0], [0, 2]])).equilibria
    )


def test_following_a_path_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr("nngames.messages.progress._SECONDS_OF_SILENCE", 0)
    monkeypatch.setattr("nngames.messages.progress._SECONDS_BETWEEN_LINES", 0)
    nngames.solve(volunteers(4, 8))
    shown = capsys.readouterr().err
    assert "symmetric equilibria" in shown and "Tracing" in shown and "logit" in shown
