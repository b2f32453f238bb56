"""Correlated equilibria, against values worked by hand and a plain linear program."""

import itertools
import json
from fractions import Fraction

import jax
import numpy as np
import pytest
from scipy.optimize import linprog

import nngames
from nngames import GameBatch, InputError
from nngames.report.answer import to_text
from nngames.report.solution_json import to_json
from nngames.solvers import correlated
from nngames.solvers.single.correlation import best_correlated

CHICKEN = np.array([[[6, 2], [7, 0]], [[6, 7], [2, 0]]])


def constraints(game, coarse):
    """Written out cell by cell."""
    cells = list(np.ndindex(game.shape[1:]))
    for i, count in enumerate(game.shape[1:]):
        for told, taken in itertools.product([None] if coarse else range(count), range(count)):
            moved = ((*cell[:i], taken, *cell[i + 1 :]) for cell in cells)
            gains = (game[i][to] - game[i][cell] for cell, to in zip(cells, moved, strict=True))
            yield [g * (told in (None, cell[i])) for g, cell in zip(gains, cells, strict=True)]


def largest_sum(game, coarse):
    rows, sums = np.array(list(constraints(game, coarse))), game.sum(0).ravel()
    return -linprog(-sums, rows, np.zeros(len(rows)), [np.ones(len(sums))], [1]).fun


@pytest.mark.parametrize(("shape", "coarse"), [((3, 3), False), ((3, 3), True), ((2, 3, 2), False)])
def test_it_is_an_equilibrium_with_the_largest_sum(shape, coarse):
    random, size = np.random.default_rng(0), (20, len(shape), *shape)
    tied, zero_sum = random.integers(0, 3, (2, *size)).astype(float)
    zero_sum[:, 0] -= zero_sum.sum(1)
    games = np.stack([random.normal(size=size), tied, zero_sum, tied > 0])
    found = correlated(GameBatch(games, len(shape)), coarse)
    assert found.shape == (4, 20, *shape) and found.min() == 0
    for at in np.ndindex(4, 20):
        game, lottery = games[at], found[at].ravel()
        assert lottery.sum() == pytest.approx(1)
        assert (np.array(list(constraints(game, coarse))) @ lottery).max() < 1e-9
        assert game.sum(0).ravel() @ lottery == pytest.approx(largest_sum(game, coarse), abs=1e-7)


def test_units_and_huge_payoffs_change_nothing_else():
    """A third action that only costs its player leaves chicken's answer as it is."""
    games = np.zeros((12, 2, 3, 3))
    games[:, :, :2, :2], games[:, 0, 2], games[:, 1, :, 2] = CHICKEN, -1, -1
    games[1] *= 1e-100
    games[2] += 1e12
    games[3, 0, 2, 0] = games[4, 1, 2, 2] = -1e12
    games[5, 1, 2, 0] = 1e12  # The row player cannot be led there, however much it pays the other.
    wanted = np.broadcast_to([[0.5, 0.25, 0], [0.25, 0, 0], [0, 0, 0]], (12, 3, 3))
    np.testing.assert_allclose(correlated(games), wanted, atol=1e-12)


def test_games_with_a_huge_payoff_get_the_exact_sum():
    random = np.random.default_rng(0)
    games = random.integers(0, 10, (60, 18))
    games[range(60), random.integers(0, 18, 60)] = random.choice([-(10**12), 10**12], 60)
    games = games.reshape(60, 2, 3, 3)
    exact = [float(sum(best_correlated(game * Fraction(1)).payoffs)) for game in games.astype("O")]
    sums = (correlated(games) * games.sum(1)).sum((1, 2))
    np.testing.assert_allclose(sums, exact, rtol=1e-11, atol=1e-6)


def test_it_works_under_jit_and_refuses_a_large_game():
    np.testing.assert_allclose(jax.jit(correlated)(1.0 * CHICKEN), [[0.5, 0.25], [0.25, 0]])
    with pytest.raises(InputError, match="24×24 game is too large"):
        correlated(np.zeros((2, 24, 24)))


@pytest.mark.parametrize("n", [3, 9])  # The larger is past exact pivoting.
def test_one_game_gets_the_same_sum_in_fractions(n):
    for game in np.random.default_rng(0).integers(0, 20, (5, 2, n, n)):
        found = best_correlated(game.astype(object) * Fraction(1))
        assert found.exact and sum(found.probabilities.values()) == 1
        assert float(sum(found.payoffs)) == pytest.approx(largest_sum(game, False))


def test_play_shows_it_only_where_it_beats_every_nash_equilibrium(tmp_path):
    solution = nngames.solve(CHICKEN)
    assert json.loads(json.dumps(to_json(solution, None)))["correlated"] == {
        "cells": [[0, 0], [0, 1], [1, 0]],
        "probabilities": ["1/2", "1/4", "1/4"],
        "payoffs": ["21/4", "21/4"],
        "exact": True,
    }
    (tmp_path / "out.txt").write_text(text := to_text(solution, None), encoding="utf-8")
    assert "A correlated equilibrium pays 21/4, 21/4" in text and "A mediator" in text
    assert (nngames.read_game(tmp_path / "out.txt").payoffs == CHICKEN).all()
    for name in ("stag_hunt", "prisoners_dilemma", "matching_pennies"):
        assert "correlated" not in str(nngames.solve(nngames.read_game(name)))


def test_play_says_when_a_game_is_too_large_to_look():
    payoffs = np.zeros((2, 1, 40))
    payoffs[1, 0, 0], payoffs[0, 0, 1] = 1, 5
    assert "Left out the correlated equilibrium. A 1×40 game" in str(nngames.solve(payoffs))
