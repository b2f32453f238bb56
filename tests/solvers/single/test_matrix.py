import itertools
from fractions import Fraction

import numpy as np
import pytest

import nngames
from experiments.benchmark.peers import gambit_game, gambit_profile
from nngames import Game


def written(solution):
    return sorted([list(map(str, e.row)), list(map(str, e.col))] for e in solution.equilibria)


def test_hard_games_come_out_exactly(hard_games):
    for case in hard_games:
        solution = nngames.solve(Game.from_matrices(case["A"], case["B"]))
        assert written(solution) == sorted(case["extreme_equilibria"]), case["name"]


def test_degenerate_games_agree_with_gambit():
    gambit = pytest.importorskip("pygambit")
    for a, b in np.random.default_rng(0).integers(0, 3, size=(60, 2, 4, 5)):
        game = gambit_game(a, b)
        expected = [
            [[str(Fraction(p)) for p in own] for own in gambit_profile(game, e)]
            for e in gambit.nash.enummixed_solve(game, rational=True).equilibria
        ]
        once_each = [e for e, _ in itertools.groupby(sorted(expected))]  # Gambit repeats some.
        assert written(nngames.solve(Game.from_matrices(a, b))) == once_each


def test_stag_hunt_by_hand():
    solution = nngames.solve(nngames.read_game("stag_hunt"))
    assert [
        (e.row[0], e.payoffs, e.risk_dominant, e.payoff_dominant, e.utilitarian)
        for e in solution.equilibria
    ] == [
        (1, (4, 4), False, True, True),
        (0, (3, 3), True, False, False),
        (0.75, (3, 3), False, False, False),
    ]


@pytest.mark.parametrize("name", nngames.games.CLASSICS)
def test_only_symmetric_conflicts_are_tied(name):
    solution = nngames.solve(nngames.read_game(name))
    assert solution.risk_dominance_tied == (name in ("battle_of_the_sexes", "chicken"))


def test_dominance_is_exact():
    barely = Fraction(3, 2) - Fraction(1, 10**30)
    for third, dominated in [(barely, (2,)), (Fraction(3, 2), ())]:
        game = Game.from_matrices([[3, 0], [0, 3], [third, third]], [[0, 0]] * 3)
        assert nngames.solve(game).dominated == (dominated, ())


def test_eight_by_eight_coordination_has_an_equilibrium_for_each_support():
    solution = nngames.solve(Game.from_matrices(*[np.eye(8, dtype=int)] * 2))
    assert len(solution.equilibria) == 255
    assert sum(e.risk_dominant for e in solution.equilibria) == 8


@pytest.mark.parametrize("n", [13, 41])
def test_large_games_get_the_traced_equilibrium(n):
    game = np.random.default_rng(0).integers(-9, 10, size=(2, n, n))
    solution = nngames.solve(Game.from_matrices(*game))
    assert (solution.enumerated, solution.exact, len(solution.equilibria)) == (False, True, 1)
    profile = (np.array(solution.traced.row, float), np.array(solution.traced.col, float))
    assert nngames.max_regret(game, profile) < 1e-9


def test_dominance_in_a_large_game_agrees_with_the_batch_kernel():
    game = np.random.default_rng(0).integers(0, 9, size=(2, 14, 14))
    game[0] += np.arange(14)[:, None] // 2
    expected = tuple(tuple(np.flatnonzero(d)) for d in nngames.solvers.dominance(game).dominated)
    assert nngames.solve(Game.from_matrices(*game)).dominated == expected and expected[0]


def test_equilibria_that_span_a_continuum_are_named():
    """Column is indifferent against Top, which stays best while Left has at least one half."""
    solution = nngames.solve(([[1, 0], [0, 1]], [[0, 0], [0, 1]]))
    (members,) = solution.continua
    assert {solution.equilibria[i].col for i in members} == {(1, 0), (0.5, 0.5)}
    assert nngames.solve(nngames.read_game("chicken")).continua == ()


def test_long_fractions_show_progress_and_very_long_ones_fall_back(monkeypatch, capsys, caplog):
    monkeypatch.setattr("nngames.messages.progress._SECONDS_OF_SILENCE", 0)
    assert nngames.solve(nngames.read_game("chicken")).enumerated
    assert "Enumerating in exact fractions" in capsys.readouterr().err
    payoffs = [f"{i * i % 17}/{10**380 + i}e-90" for i in range(288)]
    assert not nngames.solve(np.reshape(payoffs, (2, 12, 12))).enumerated
    assert "fractions are too long" in caplog.text
