import os

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nngames
from nngames import Game, Profile
from nngames.games import swap_players

SAMPLE = int(os.environ.get("NNGAMES_ORACLE_GAMES", 300))


def as_set(rows, cols):
    profiles = np.concatenate([np.array(rows, float), np.array(cols, float)], -1)
    return profiles[np.argsort(profiles @ np.sqrt(np.arange(2, 2 + profiles.shape[-1]) + 0.1))]


def listed(game):
    found = nngames.equilibria(game)
    return found.row[found.valid], found.col[found.valid]


@pytest.mark.parametrize(
    "shape",
    [(2, 2), (3, 3), (4, 4), (5, 5), pytest.param((6, 6), marks=pytest.mark.slow), (2, 5), (4, 3)],
)
def test_agrees_with_quantecon(shape):
    from quantecon import game_theory

    games = np.random.default_rng(0).normal(size=(SAMPLE, 2, *shape))
    found = nngames.equilibria(games)
    assert not found.degenerate.any()
    assert (found.valid.sum(-1) % 2 == 1).all()
    for (a, b), row, col, valid in zip(games, *found[:3], strict=True):
        players = [game_theory.Player(a), game_theory.Player(b.T.copy())]
        expected = game_theory.support_enumeration(game_theory.NormalFormGame(players))
        np.testing.assert_allclose(
            as_set(row[valid], col[valid]), as_set(*zip(*expected, strict=True)), atol=1e-8
        )


@given(st.integers(0, 2**32), st.floats(-290, 290), st.floats(-1e4, 1e4))
def test_permutation_player_swap_and_affine_maps(seed, power, offset):
    random = np.random.default_rng(seed)
    game, rows, cols = random.normal(size=(2, 4, 3)), random.permutation(4), random.permutation(3)
    row, col = listed(game)
    scaled = (game + offset) * np.array([10**power, 3])[:, None, None]
    for found, expected in [
        (listed(game[:, rows][:, :, cols]), (row[:, rows], col[:, cols])),
        (listed(swap_players(game)), (col, row)),
        (listed(scaled), (row, col)),
    ]:
        np.testing.assert_allclose(as_set(*found), as_set(*expected), atol=1e-7)


def test_typed_games_are_complete_or_flagged():
    games = np.random.default_rng(1).integers(-4, 5, size=(300, 2, 3, 3))
    found = nngames.equilibria(games * 0.1 + 7)
    assert 0.2 < found.degenerate.mean() < 0.9
    for game, row, col, valid, degenerate in zip(games, *found, strict=True):
        exact = nngames.solve(Game.from_matrices(*game)).equilibria
        expected = as_set([e.row for e in exact], [e.col for e in exact])
        matches = abs(as_set(row[valid], col[valid])[:, None] - expected).max(-1) < 1e-9
        assert valid.any() and matches.any(1).all() and matches.sum(0).max() == 1
        assert degenerate or matches.any(0).all()


def test_hard_games_list_only_equilibria_and_flag_the_rest(hard_games):
    for case in hard_games:
        game = np.array([case["A"], case["B"]])
        found, profile = nngames.equilibria(game), Profile(*listed(game))
        assert nngames.max_regret(game, profile).max() < 1e-12
        assert found.degenerate or found.valid.sum() == len(case["extreme_equilibria"])


def test_the_identity_game_fills_every_slot():
    found = nngames.equilibria(np.stack([np.eye(3)] * 2))
    assert found.valid.tolist() == [True] * 7 and not found.degenerate


def test_one_huge_payoff_does_not_hide_the_others():
    game = np.stack([np.eye(4)] * 2)
    game[:, 3] = game[:, :, 3] = -1e9 - np.arange(4)
    found = nngames.equilibria(game)
    assert (found.valid & (found.row[:, 3] == 0)).sum() == 7


def test_batches_chunks_and_jit_agree(uniform_games):
    games = uniform_games(6000, 3)
    whole = nngames.equilibria(games.reshape(2, 3000, 2, 3, 3))
    assert whole.row.dtype == np.float64 and whole.row.shape == (2, 3000, 7, 3)
    np.testing.assert_allclose(whole.row[1, -1], nngames.equilibria(games[-1]).row, atol=1e-12)
    inside = jax.jit(jax.vmap(nngames.equilibria))(games[:4])
    np.testing.assert_allclose(inside.col, whole.col[0, :4], atol=1e-6)
    assert nngames.equilibria(games[:0]).valid.shape == (0, 7)
    assert not jax.config.jax_enable_x64


@pytest.mark.parametrize(
    ("games", "message"), [(np.full((2, 2, 2), np.nan), "finite"), (np.ones((2, 12, 12)), "trace")]
)
def test_refusals(games, message):
    with pytest.raises(nngames.InputError, match=message):
        nngames.equilibria(games)
