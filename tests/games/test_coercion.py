"""What a Python user brings."""

from decimal import Decimal
from fractions import Fraction

import jax
import nashpy
import numpy as np
import pandas as pd
import pytest

import nngames
from experiments.benchmark.peers import gambit_game
from nngames import Game, GameBatch, InputError

A, B = [[3, 0, 1], [5, 1, 2]], [[3, 5, 0], [0, 1, 4]]


def quantecon_game():
    from quantecon.game_theory import NormalFormGame, Player

    return NormalFormGame([Player(A), Player(np.transpose(B))])


SOURCES = {
    "game": lambda: Game.from_matrices(A, B),
    "array": lambda: np.array([A, B]),
    "pair": lambda: (A, B),
    "frames": lambda: (pd.DataFrame(A), pd.DataFrame(B).iloc[::-1]),
    "cells": lambda: Game.from_cells(np.moveaxis([A, B], 0, -1)),
    "batch": lambda: GameBatch(np.array([A, B]), 2),
    "nashpy": lambda: nashpy.Game(A, B),
    "quantecon": quantecon_game,
    "pygambit": lambda: pytest.importorskip("pygambit") and gambit_game(A, B),
}


@pytest.mark.parametrize("name", SOURCES)
def test_every_kind_of_game_is_taken_alike(name, tmp_path):
    source = SOURCES[name]()
    assert nngames.solve(source).traced.payoffs == (2, 4)
    assert nngames.max_regret(source, ([1, 0], [1, 0, 0])) == pytest.approx(2 / 5)
    (normal,) = jax.tree.leaves(nngames.normalise(source))
    np.testing.assert_allclose(normal[1], (B - np.mean(B)) / np.std(B))
    nngames.write_nfg(source, tmp_path / "a.nfg")
    assert nngames.read_game(tmp_path / "a.nfg").payoffs.tolist() == [A, B]


def test_numbers_and_labels_of_other_types():
    frame = pd.DataFrame({0: np.float32([0.1, 1]), "b": [Decimal("0.3"), 2]}, index=[0, 10])
    game = Game.from_matrices(frame.rename_axis(index="Ann"))
    assert game.payoffs[1].tolist() == [[-Fraction(1, 10), -Fraction(3, 10)], [-1, -2]]
    assert (game.actions, game.players) == ((("0", "10"), ("0", "b")), ("Ann", "Column"))
    assert Game.from_matrices(A, B, np.array([0, 5]), pd.Index(list("xyz"))).actions[0] == (
        "0",
        "5",
    )


def test_a_float32_tie_is_a_tie():
    game = np.float32([[[0.1, 0.5], [0.3, 0.3], [0.5, 0.1]], [[1, 0], [0.5, 0.5], [0, 1]]])
    assert nngames.solve(game).equilibria == nngames.solve(game.astype(str)).equilibria
    ours, exact = (nngames.equilibria(g) for g in (game, game.astype(str).astype(float)))
    assert ours.degenerate and ours.valid.sum() == exact.valid.sum() == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nngames.solve([[(3, 3), (0, 5)], [(5, 0), (1, 1)]]), "from_cells"),
        (lambda: nngames.trace([[(3, 3), (0, 5)], [(5, 0), (1, 1)]]), "from_cells"),
        (lambda: Game.from_matrices([[(3, 3), (0, 5)], [(5, 0), (1, 1)]]), "from_cells"),
        (lambda: nngames.solve("stag_hunt"), "read_game"),
        (lambda: nngames.sample_games(jax.random.key(0), 2.5, 2), "whole number"),
        (lambda: nngames.sample_games(0, 2, 2), "no random key"),
        (lambda: nngames.train({}, "unused", devices=2), "list of devices"),
        (lambda: nngames.train({}, "gs://bucket/run"), "not a local path"),
        (lambda: nngames.normalise(GameBatch(np.ones((2, 2, 2)), 3)), "Games of 3 players"),
        (lambda: nngames.logit((A, B), -1), "at least 0"),
        (lambda: Game.from_payoffs(np.zeros((3, 40, 40, 40))), "at most 40,000 cells"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("row", [[0, 0], [2, -1], [1, 1], [np.nan, 1]])
def test_what_is_no_strategy_has_no_regret_figure(row):
    assert np.isnan(nngames.max_regret((A, B), (row, [1, 0, 0])))
    assert np.isnan(
        nngames.max_regret(np.float32([A, B]), (np.float32(row), np.float32([1, 0, 0])))
    )


def test_a_notebook_shows_labels_as_text():
    game = Game.from_matrices([[1, 1], [0, 0]], [[0, 0], [0, 0]], ["<b>$x$", "y"], title="<i>")
    shown = game._repr_html_(), nngames.solve(game)._repr_html_()
    assert all("&lt;b&gt;" in page and "<b>" not in page and "$x$" not in page for page in shown)
    assert "<i>" not in shown[0] and "every mixture of #1, #2" in shown[1]
