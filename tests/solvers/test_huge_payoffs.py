"""Forbidden actions and other huge payoffs, against answers by hand and in exact fractions."""

from fractions import Fraction

import jax
import numpy as np
import pytest

import nngames
from nngames import GameBatch, TreeBatch, solvers
from nngames.games import distance, game_tree, move, regrets
from nngames.solvers.single.exact.tracing import trace as trace_exactly
from nngames.solvers.trees.assessment import follow_path
from tests.forbidding import with_forbidden_actions

PENALTIES = [1e3, 1e9, 1e12, 1e300]
RULES = ["regret_matching", "replicator", "potential_maximum", "maxmin", "level_k", "trace"]


def with_one_huge_payoff(shape, huge, count):
    random = np.random.default_rng(0)
    games = 1.0 * random.integers(0, 100, (count, len(shape), *shape))
    for game in games:
        for table in game:
            table[tuple(random.integers(0, shape))] = huge * random.choice([-1, 1])
    return GameBatch(games, len(shape))


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_plays_the_dominant_action(rule):
    games = [[[[3, 0], [5, 1], [-m, -m]], [[3, 5], [0, 1], [0, 0]]] for m in PENALTIES]
    np.testing.assert_allclose(getattr(solvers, rule)(np.array(games)).row[:, 1], 1, atol=1e-4)


def test_the_other_player_is_not_slowed_by_a_player_with_one_permitted_action():
    game = np.array([[[3, 0], [-1e3, -1e3]], [[3, 5], [0, 1]]])
    np.testing.assert_allclose(solvers.replicator(game), [[1, 0], [0, 1]], atol=1e-6)


@pytest.mark.parametrize("penalty", [1e7, *PENALTIES])
def test_a_forbidden_action_neither_gives_nor_takes_a_potential(penalty):
    pennies = np.array([[[1, -1], [-1, 1], [-penalty] * 2], [[-1, 1], [1, -1], [0, 0]]])
    assert not solvers.has_potential(pennies)
    team = np.array([[[2, 0], [0, 3], [-penalty] * 2], [[4, 0], [0, 6], [0, 0]]])
    assert solvers.has_potential(team)
    assert np.hstack(solvers.potential_maximum(team)).tolist() == [0, 1, 0, 0, 1]


@pytest.mark.parametrize("style", ["random", "padded", "zero-sum"])
@pytest.mark.parametrize("penalty", PENALTIES[1:])
def test_paths_end_as_if_the_action_were_not_there(penalty, style):
    games = GameBatch(np.random.default_rng(0).normal(size=(200, 2, 3, 3)), 2)
    larger = with_forbidden_actions(games, penalty, style)
    for precision in (None, 2):
        found = [s[:, 1:] for s in nngames.logit(larger, precision)]
        assert distance(found, nngames.logit(games, precision)).max() < 1e-6
    assert nngames.max_regret(games, [s[:, 1:] for s in nngames.trace(larger)]).max() < 1e-9


@pytest.mark.slow
def test_that_holds_under_jit_and_for_derivatives():
    games = GameBatch(np.random.default_rng(0).normal(size=(8, 2, 2, 2)).astype("f4"), 2)
    larger = with_forbidden_actions(games, 1e12).payoffs.astype("f4")
    assert (
        nngames.max_regret(games, [s[:, 1:] for s in jax.jit(nngames.trace)(larger)]).max() < 1e-6
    )
    slope = jax.grad(lambda payoffs: nngames.logit(payoffs, 1.0).row[-1])
    for large, small in zip(larger, games.payoffs, strict=True):  # Other tests compile these.
        np.testing.assert_allclose(slope(large)[:, 1:, 1:], slope(small), atol=1e-5)


def test_at_a_tiny_precision_a_forbidden_action_is_still_played():
    game = np.array([[[0, 0], [-1e12, -1e12]], np.eye(2)])
    assert nngames.logit(game, np.log(3) / 1e12).row == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize("penalty", [1e9, 1e12])
def test_a_forbidden_move_in_a_tree(penalty):
    def tree(payoffs, forbidden):
        def reply(name, cells):
            return move("B", {j: cell.tolist() for j, cell in enumerate(cells)}, name)

        moves = {i: reply("guess", payoffs[:, i].T) for i in range(2)}
        if forbidden:
            moves = {"cheat": reply("caught", np.array([[-penalty, penalty]] * 2))} | moves
        return game_tree(["A", "B"], move("A", moves))

    games = np.random.default_rng(0).normal(size=(30, 2, 2, 2))
    trees = [tree(game, True) for game in games]
    batch = TreeBatch(trees[0].form, np.array([t.payoffs for t in trees], float))
    for precision in (2.0, np.inf):
        row, col = follow_path(batch, np.full(30, precision), compiled=False).profile
        assert distance((row[:, 1:], col[:, 2:]), nngames.logit(games, precision)).max() < 1e-6


def test_solve_finds_a_mixed_logit_limit_beside_a_forbidden_action():
    a = [[3, 0], [0, 1], [-(10**12)] * 2]
    b = [[0, 1], [1, 0], [1, 1]]
    a, b = [[*row, row[0]] for row in a], [[*row, row[0]] for row in b]  # So there are several.
    assert nngames.solve((a, b)).logit.row == (Fraction(1, 2), Fraction(1, 2), 0)


@pytest.mark.parametrize("huge", [1e6, 1e12])
def test_two_players_beside_one_huge_payoff(huge):
    games = with_one_huge_payoff((3, 3), huge, 40)
    exact = [trace_exactly(np.vectorize(Fraction, otypes="O")(game)) for game in games.payoffs]
    np.testing.assert_allclose(np.stack(nngames.trace(games), 1), np.array(exact, float), atol=1e-9)
    assert np.max(regrets(games, nngames.logit(games))) < 1e-3
    dominated, alive = solvers.dominance(games).dominated, solvers.rationalizable(games)
    for k, game in enumerate(games.payoffs):
        solution = nngames.solve(game)
        assert [tuple(np.flatnonzero(own[k])) for own in dominated] == list(solution.dominated)
        assert all(alive.row[k][np.flatnonzero(e.row)].all() for e in solution.equilibria)


def test_a_2x2x2_list_beside_one_huge_payoff_holds_equilibria_alone():
    games = with_one_huge_payoff((2, 2, 2), 1e9, 30)
    found = nngames.equilibria(games)
    worst = np.max(regrets(games[:, None], found.strategies), 0)
    assert found.valid[:, 0].all() and worst[found.valid].max() < 1e-4
    assert (found.valid.sum(-1) % 2 == 1)[~found.degenerate].all()


def test_the_most_negative_float_is_a_penalty_like_any_other():
    game = np.array([[[3, 0], [np.finfo(float).min] * 2], [[3, 5], [0, 1]]])
    for solver in (nngames.logit, nngames.trace, solvers.replicator, solvers.regret_matching):
        np.testing.assert_allclose(solver(game), [[1, 0], [0, 1]], atol=1e-6)
    np.testing.assert_allclose(nngames.logit(game, np.log(2) / 2), [[1, 0], [1 / 3, 2 / 3]])
    assert solvers.dominance(game).dominated.row.tolist() == [False, True]
