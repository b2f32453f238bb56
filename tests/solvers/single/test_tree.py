"""`solve` for one tree."""

import dataclasses
import itertools
from fractions import Fraction

import numpy as np
import pytest

import nngames
from nngames.games import TREES, chance, game_tree, move, outcome
from nngames.games.trees import values
from nngames.solvers.trees.assessment import follow_path


def marks(solution):
    return {e.payoffs: e.empty_threat for e in solution.nash}


@pytest.mark.parametrize(
    ("name", "perfect", "logit", "threats"),
    [
        ("entry", {(1, 1)}, (1, 1), {(0, 2)}),
        ("centipede", {("4/5", "1/5")}, ("4/5", "1/5"), set()),
        ("outside_option", {(3, 1), (2, 2)}, (3, 1), set()),
        ("two_outside_options", {(6, 3), (4, 4)}, (6, 3), set()),
        ("selten_horse", {(3, 2, 2), (1, 1, 1)}, (1, 1, 1), {(3, 2, 2)}),
        ("beer_quiche", {("29/10", "9/10"), ("21/10", "9/10")}, ("29/10", "9/10"), set()),
        ("brandts_holt_3", {("75/2", 30), ("75/2", 45)}, ("75/2", 30), set()),
        ("brandts_holt_4", {(30, 30), (45, 45)}, (45, 45), set()),
        ("brandts_holt_5", {("75/2", 30), ("75/2", 45)}, ("75/2", 45), set()),
    ],
)
def test_the_classics_have_their_known_answers(name, perfect, logit, threats):
    solution = nngames.solve(TREES[name])
    assert {e.payoffs for e in solution.subgame_perfect} == {
        tuple(map(Fraction, payoffs)) for payoffs in perfect
    }
    assert solution.logit.payoffs == tuple(map(Fraction, logit)) and solution.logit.exact
    assert {payoffs for payoffs, mark in marks(solution).items() if mark is not False} == threats
    assert all(marks(solution)[payoffs] for payoffs in threats)


def test_kuhn_poker_has_its_value_and_no_pure_equilibrium():
    solution = nngames.solve(TREES["kuhn"])
    assert solution.subgame_perfect_count == 0 and not solution.logit.exact
    assert float(solution.logit.payoffs[0]) == pytest.approx(-1 / 18, abs=1e-8)
    assert solution.nash[0].payoffs[0] == Fraction(-1, 18)


@pytest.mark.parametrize(("outside", "is_empty"), [(1, True), (2, False)])
def test_a_threat_is_held_against_a_subgames_mixed_equilibrium(outside, is_empty):
    """The subgame is worth 3/2 to A. B's threat pays B itself 1 where mixing pays it 2."""

    def reply(heads, tails):
        return move("B", {"h": heads, "t": tails, "threat": (0, 1)}, "guess")

    pennies = move("A", {"H": reply((3, 0), (0, 4)), "T": reply((0, 4), (3, 0))})
    tree = game_tree(["A", "B"], move("A", {"Out": (outside, 9), "In": pennies}))
    assert marks(nngames.solve(tree))[outside, 9] is is_empty


def is_subgame_perfect(tree, profile, pure):
    def worth(candidate, i):
        branches = values.branch_probabilities(tree.form, candidate)
        return values.node_values(tree.form, tree.payoffs[i], branches)[
            list(tree.form.subgame_roots)
        ]

    return all(
        (worth((*profile[:i], other, *profile[i + 1 :]), i) <= worth(profile, i)).all()
        for i in range(len(profile))
        for other in pure[i]
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_pure_perfect_equilibria_are_those_of_brute_force(random_tree, seed):
    tree = random_tree(seed, most_payoff=2, depth=2 + seed % 2)
    sizes = [role.sets.sizes for role in tree.form.roles]
    if np.prod(np.concatenate(sizes)) > 50:
        tree = random_tree(seed, most_payoff=2, depth=2)
        sizes = [role.sets.sizes for role in tree.form.roles]
    pure = [
        [
            np.array([*itertools.chain(*rows)], object)
            for rows in itertools.product(*(np.eye(n, dtype=int).tolist() for n in s))
        ]
        for s in sizes
    ]
    profiles = itertools.product(*pure)
    expected = {tuple(map(tuple, p)) for p in profiles if is_subgame_perfect(tree, p, pure)}
    solution = nngames.solve(tree)
    assert solution.subgame_perfect_count == len(expected)
    listed = {e.strategies for e in solution.subgame_perfect}
    assert listed <= expected and len(listed) == min(len(expected), 32)


def test_no_sequential_equilibrium_has_an_outcome_that_is_marked_as_a_threat(random_tree):
    """Scaling a player's payoffs leads the logit path to other sequential equilibria."""
    marked = 0
    for tree in map(random_tree, range(100, 160)):
        if tree.form.n_players != 2 or not (solution := nngames.solve(tree)).nash:
            continue
        threats = [np.array(e.payoffs, float) for e in solution.nash if e.empty_threat]
        marked += len(threats)
        for scale in [0.05, 1, 20] * bool(threats):
            scaled = tree.batch().with_payoffs(tree.batch().payoffs * [[scale], [1]])
            end = follow_path(scaled, np.array(np.inf), compiled=False).profile
            payoffs = tree.batch().payoffs @ outcome(tree, end)
            assert abs(np.array(threats) - payoffs).max(1).min() > 1e-6
    assert marked > 10


@pytest.mark.parametrize("huge", [10**3, 10**6, 10**9, 10**12])
def test_beside_a_huge_payoff_the_limit_is_right_or_left_out(huge):
    tree = TREES["outside_option"]
    payoffs = tree.payoffs.copy()
    payoffs[0, 0] = Fraction(-huge)  # The subgame is then played, and its players are alike.
    payoffs[1, 1] = Fraction(2)
    solution = nngames.solve(dataclasses.replace(tree, payoffs=payoffs))
    assert solution.logit or (huge > 10**6 and "Left out the logit limit" in str(solution))
    assert solution.logit is None or solution.logit.payoffs == (3, 2)


def test_a_large_tree_says_what_is_left_out(long_centipede, tmp_path):
    (tmp_path / "long.efg").write_text(long_centipede(1000))
    tree = nngames.read_game(tmp_path / "long.efg")
    solution = nngames.solve(tree)
    assert solution.logit.payoffs == solution.subgame_perfect[0].payoffs == (2, -1)
    assert "Not shown: 1,976 of the 2,001 nodes" in str(tree) and len(tree._repr_html_()) < 20_000
    assert "Left out the Nash equilibria" in str(solution) and "968 more sets" in str(solution)


def test_equilibria_beyond_the_list_are_counted():
    toss = move("A", {"l": (1, 0), "r": (1, 0)})
    tree = game_tree(["A", "B"], chance({str(k): ("1/40", toss) for k in range(40)}))
    solution = nngames.solve(tree)
    assert solution.subgame_perfect_count == 2**40 and "Only 30 are shown" in str(solution)
