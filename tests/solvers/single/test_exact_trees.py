"""Trees whose numbers are tiny, huge, long or many."""

import json
from fractions import Fraction

import numpy as np
import pytest

import nngames
from nngames.games import chance, game_tree, max_set_regret, move
from nngames.report.solution_json import to_json
from nngames.solvers import backward_induction
from nngames.solvers.single.consistency import is_consistent
from nngames.solvers.trees.assessment import Assessment

RARE = Fraction(1, 10**8)


def behind_an_exit(rare):
    """A would rather stay out. B cannot tell what chance did after A came in."""
    left = move("B", {"l": (0, 1), "r": (0, 0)}, "b")
    right = move("B", {"l": (0, 0), "r": (0, 1)}, "b")
    inside = chance({"Rare": (rare, left), "Usual": (1 - rare, right)})
    return game_tree(["A", "B"], move("A", {"Out": (1, 1), "In": inside}))


def test_a_tiny_belief_off_the_path_is_exact():
    limit = nngames.solve(behind_an_exit(RARE)).logit
    assert limit.exact and limit.beliefs[1] == (RARE, 1 - RARE)


def assessment(profile, beliefs):
    parts = ([np.array(list(map(Fraction, x))) for x in part] for part in (profile, beliefs))
    return Assessment(*map(tuple, parts))


def test_a_belief_that_one_mistake_cannot_explain_is_inconsistent():
    form = behind_an_exit(RARE).form
    for belief, expected in [(RARE, True), (0, False), (Fraction(1, 2), False)]:
        found = assessment([(1, 0), (0, 1)], [(1,), (belief, 1 - belief)])
        assert is_consistent(form, found) == expected


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [("1/3", "1/3", True), ("1/3", "1/2", False), (1, 1, True), (1, 0, False), (1, "1/2", False)],
)
def test_two_players_must_explain_the_same_mistakes_alike(first, second, expected):
    def later():
        return move("B", {"on": move("C", {"end": (0, 0, 0)}, "c")}, "b")

    tree = game_tree(["A", "B", "C"], move("A", {"Out": (0, 0, 0), "x": later(), "y": later()}))
    beliefs = [(1,), *((Fraction(p), 1 - Fraction(p)) for p in (first, second))]
    assert is_consistent(tree.form, assessment([(1, 0, 0), (1,), (1,)], beliefs)) == expected


def test_no_belief_falls_on_a_node_that_chance_never_reaches():
    """One mistake of A's leads to the other node, where r is best."""
    never = move("B", {"l": (0, 1), "r": (0, 0)}, "b")
    mistaken = move("A", {"Out": (1, 0), "In": move("B", {"l": (0, 0), "r": (0, 1)}, "b")})
    tree = game_tree(["A", "B"], chance({"Never": (0, never), "Always": (1, mistaken)}))
    assert max_set_regret(tree, ([1, 0], [0, 1])) == 0
    assert max_set_regret(tree, ([1, 0], [1, 0])) == 1


@pytest.mark.parametrize("least", [10**15, 0, -(10**15)])
def test_backward_induction_tells_huge_payoffs_apart(least):
    big = 10**15
    even = chance({"h": ("1/2", (big + 2, 0)), "t": ("1/2", (big - 2, 0))})
    for second in [(big, 0), even][: 1 + (least > 0)]:
        root = move("A", {"x": (least, 0), "y": second, "z": (big + 1, 0)})
        assert backward_induction(game_tree(["A", "B"], root)).row.tolist() == [0, 0, 1]


def test_backward_induction_keeps_a_tie_between_decimals():
    even = chance({"h": ("1/2", (1000.1, 0)), "t": ("1/2", (1000.7, 0))})
    tree = game_tree(["A", "B"], move("A", {"x": even, "y": (1000.4, 0)}))
    assert backward_induction(tree).row.tolist() == [0.5, 0.5]


def chain(length):
    node = move("A", {"l": (1, 0), "r": (0, 1)})
    for _ in range(length):
        node = chance({"Stop": ("0.01", (0, 0)), "Go": ("0.99", node)})
    return game_tree(["A", "B"], node)


def test_fractions_that_python_cannot_print_are_rounded_aloud(caplog):
    solution = nngames.solve(tree := chain(2200))
    for found in (solution.logit, *solution.subgame_perfect, *solution.nash):
        assert float(found.payoffs[0]) == pytest.approx(0.99**2200, rel=1e-12) and not found.exact
    assert len(solution.nash) == 1 and "given rounded" in str(solution) and repr(solution)
    assert json.dumps(to_json(solution, None))
    assert float(tree.normal_form().payoffs[0, 0, 0]) == pytest.approx(0.99**2200, rel=1e-12)
    assert "Rounded" in caplog.text


def test_a_long_fraction_stays_exact_and_is_shown_rounded():
    lottery = chance({k: ("1/100", (Fraction(1, 10**6 + k), 0)) for k in range(100)})
    solution = nngames.solve(game_tree(["A", "B"], move("A", {"Play": lottery, "Stay": (0, 0)})))
    (found,) = solution.nash
    assert found.payoffs[0] == sum(Fraction(1, 100 * (10**6 + k)) for k in range(100))
    assert "≈9.99950503" in str(solution) and "shown rounded" in str(solution)
    game = solution.normal_form
    assert "shown rounded" in str(nngames.solve(game))


def test_a_lone_player_gets_a_best_plan_past_every_limit_of_a_game():
    """After each of 200 signals, the hidden state is likelier to be odd if the signal is."""

    def after(signal):
        states = {
            state: (Fraction(1 + (state == signal % 2), 3), guess(signal, state))
            for state in range(2)
        }
        return chance(states)

    def guess(signal, state):
        return move("Me", {k: (int(k == state),) for k in range(2)}, f"signal {signal}")

    by_state = chance({k: ("1/200", after(k)) for k in range(200)})
    solution = nngames.solve(game_tree(["Me"], by_state))
    assert solution.logit.exact and solution.logit.payoffs == (Fraction(2, 3),)
    assert (
        solution.logit.strategies == solution.subgame_perfect[0].strategies == ((1, 0, 0, 1) * 100,)
    )
    assert solution.left_out == () and "decision problem" in str(solution)


def test_many_tied_actions_are_all_counted():
    replies = {k: move("B", {"l": (1, 1), "r": (1, 1)}) for k in range(300)}
    solution = nngames.solve(game_tree(["A", "B"], move("A", replies)))
    assert solution.subgame_perfect_count == 300 * 2**300 and "and 288 more" in str(solution)
    assert len({e.strategies for e in solution.subgame_perfect}) == 32
