"""The values of zero-sum trees, and the subgames that `play` lists."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import nngames
from experiments.benchmark.poker import high_card, leduc
from nngames.games.trees import values
from nngames.report.solution_json import to_json
from nngames.solvers.single import limit
from nngames.solvers.single.exact import linear_programs
from nngames.solvers.single.exact.tracing import trace
from nngames.solvers.single.minimax import minimax_play
from nngames.solvers.single.tree import solve_tree

PENNIES = Path(__file__).parents[2] / "data" / "trees" / "pennies_four_times.efg"


def with_payoffs(tree, first, total=0):
    return nngames.GameTree(tree.form, np.stack([first, total - first]), tree.labels)


def test_known_values_in_fractions():
    pennies = to_json(nngames.solve(nngames.read_game(PENNIES)), None)
    assert pennies["minimax"]["payoffs"] == ["4/7", "-4/7"] and pennies["minimax"]["exact"]
    assert pennies["minimax"]["strategies"][0][:2] == ["3/7", "4/7"]
    assert len(pennies["subgames"]) == 4 + 16 + 64
    assert "value is 1/10 to First and -1/10 to Second" in str(nngames.solve(high_card(20)))

    poker = nngames.solve(leduc())
    assert poker.minimax.exact and "value is ≈-0.0856064 to First" in str(poker)


def test_in_kuhn_poker_the_second_player_has_one_optimal_strategy_and_no_king_folds():
    found = minimax_play(nngames.read_game("kuhn"))
    assert found.exact and found.payoffs[0] == Fraction(-1, 18) and found.row[-1] == 1
    assert [3 * p for p in found.col[1::2]] == [0, 1, 3, 3, 1, 0]  # Bets and calls with Q, K and J.


@pytest.mark.parametrize("few_entries", [0, 10**6], ids=["HiGHS", "pivoting"])
def test_the_value_is_that_of_the_normal_form(random_tree, monkeypatch, few_entries):
    monkeypatch.setattr(linear_programs, "_FEW_ENTRIES", few_entries)
    trees = [tree for tree in map(random_tree, range(90)) if tree.form.n_players == 2]
    for number, tree in enumerate(trees):
        first = tree.payoffs[0].copy()
        first[-1] += [0, 10**12, -(10**12)][number % 3]
        tree = with_payoffs(tree, first, total=7)
        found, matrices = minimax_play(tree), tree.normal_form().payoffs
        row, col = map(np.array, trace(matrices))
        assert found.exact and list(found.payoffs) == list(row @ matrices @ col)
        profile = tuple(np.array(strategy, object) for strategy in found.strategies)
        assert not any(values.whole_regret(tree.form, i, tree.payoffs[i], profile) for i in (0, 1))
    assert len(trees) > 25


@pytest.mark.parametrize("player", [0, 1])
def test_a_huge_loss_in_a_large_tree_is_avoided_exactly(player):
    """Leaf 1 is a bluff with the lowest card that wins, and leaf 2 one that is called."""
    tree = high_card(30)
    first = tree.payoffs[0].copy()
    first[2 - player] = (2 * player - 1) * 10**12
    found = minimax_play(with_payoffs(tree, Fraction(1) * first))
    assert found.exact and found.row[1] * found.col[1 - player] < 1e-8


def test_what_cannot_be_confirmed_is_marked_as_rounded(monkeypatch):
    monkeypatch.setattr(linear_programs, "_MOST_WORK", -1)
    solution = nngames.solve(leduc())
    assert not solution.minimax.exact and "value, rounded, is ≈-0.0856064 to First" in str(solution)


def test_a_logit_path_whose_end_could_not_be_trusted_is_not_begun(monkeypatch):
    monkeypatch.setattr(limit, "follow_path", lambda *_, **__: pytest.fail("It was begun."))
    kuhn = nngames.read_game("kuhn")
    first = kuhn.payoffs[0].copy()
    first[0] -= 10**9
    solution = nngames.solve(with_payoffs(kuhn, first))
    assert solution.minimax.exact and solution.logit is None


def test_haste_gives_up_only_a_doubtful_path_in_a_tree_with_a_value(monkeypatch):
    kuhn, signalling = map(nngames.read_game, ["kuhn", "beer_quiche"])
    monkeypatch.setattr(limit, "_WORK_BEFORE_GIVING_UP", 20 * limit._WORK_OF_ANY_PASS)
    assert solve_tree(kuhn, give_up_early=True).logit
    monkeypatch.setattr(limit, "_DOUBTFUL", 1)
    assert nngames.solve(kuhn).logit and solve_tree(signalling, give_up_early=True).logit
    impatient = solve_tree(kuhn, give_up_early=True)
    assert impatient.logit is None and "nngames.solve tries for longer" in str(impatient)
    assert impatient.minimax.payoffs[0] == Fraction(-1, 18)


def test_only_a_constant_sum_has_a_value_and_subgames_cut_no_set():
    option, signalling = (
        nngames.solve(nngames.read_game(n)) for n in ("outside_option", "beer_quiche")
    )
    assert option.minimax is None and to_json(option, None)["subgames"] == [
        {"node": 2, "after": "In"}
    ]
    assert "The only subgame is the whole game." in str(signalling)
