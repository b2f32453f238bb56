import jax
import numpy as np
import pytest

import nngames
from nngames import GameBatch, InputError
from nngames.solvers import regret_matching


def test_two_rounds_by_hand():
    """Row moves first, to Top, and column answers that at once, with Right.

    In round 2, row's regrets are (0, 1/2), its totals (1/8, 1/2), and with the prediction (1/8, 1).
    Column's are then (7/9, 0), (7/9, 1/2) and (14/9, 1/2). The rounds weigh 1 and 8.
    """
    game = np.array([[[2, 0], [0, 1]], [[0, 1], [1, 0]]])
    assert np.concatenate(regret_matching(game, 1)).tolist() == [1, 0, 0, 1]
    row, col = regret_matching(game, 2)
    np.testing.assert_allclose([row[0], col[0]], [(1 + 8 / 9) / 9, 8 * (28 / 37) / 9], atol=1e-12)


@pytest.mark.parametrize(
    ("shape", "after_24", "after_192"),
    [((3, 3), 0.0007, 0.0001), ((10, 10), 0.0060, 0.0021), ((3, 3, 3), 0.0033, 0.0007)],
    ids=str,
)
def test_random_games_get_the_regret_of_an_independent_implementation(shape, after_24, after_192):
    games = GameBatch(np.random.default_rng(0).normal(size=(2048, len(shape), *shape)), len(shape))
    for rounds, known in [(24, after_24), (192, after_192)]:
        found = nngames.max_regret(games, regret_matching(games, rounds)).mean()
        assert found == pytest.approx(known, rel=0.3, abs=1e-4)


@pytest.mark.slow
def test_it_runs_under_jit_and_vmap_and_keeps_games_apart():
    games = GameBatch(np.random.default_rng(0).normal(size=(5, 3, 2, 3, 2)).astype("f4"), 3)
    alone = regret_matching(games[3], 9)
    for solver in (jax.jit(regret_matching), jax.vmap(regret_matching, (0, None))):
        for strategies, own in zip(solver(games, 9), alone, strict=True):
            np.testing.assert_allclose(strategies[3], own, atol=1e-6)


def test_ties_and_huge_payoffs():
    for payoffs in (np.asarray(nngames.read_game("rock_paper_scissors")), np.zeros((2, 3, 3))):
        np.testing.assert_allclose(regret_matching(payoffs), np.full((2, 3), 1 / 3), atol=1e-12)
    game = np.asarray(nngames.read_game("stag_hunt"))
    np.testing.assert_allclose(regret_matching(1e300 * game), regret_matching(game), atol=1e-9)


@pytest.mark.parametrize("rounds", [0, 2.5, "many"])
def test_rounds_are_a_whole_number(rounds):
    with pytest.raises(InputError, match="rounds"):
        regret_matching(np.zeros((2, 2, 2)), rounds)
