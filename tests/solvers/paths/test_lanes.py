"""Paths that share lanes, and paths in NumPy, end where each would end alone."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import nngames
from nngames import GameBatch
from nngames.games import distance, uniform_play
from nngames.solvers.paths.attempts import solve_paths
from nngames.solvers.paths.homotopy import Attempt, logit_kernel, tracing_kernel
from nngames.solvers.paths.lanes import iterate


def collatz_steps(starts, lanes, on_step=lambda: None):
    def step(_, state):
        jax.debug.callback(on_step)
        value, steps = state
        following = jnp.where(value % 2, 3 * value + 1, value // 2)
        return jnp.where(value > 1, following, value), steps + (value > 1)

    state = jnp.array(starts), jnp.zeros(len(starts), int)
    return iterate(step, lambda state: state[0] == 1, (), state, lanes)[1].tolist()


@pytest.mark.parametrize("lanes", [1, 3, 20])
def test_every_problem_is_finished_in_its_own_place(lanes):
    starts = [27, 1, 2, 3, 6, 7, 1, 9, 97, 1, 1]
    assert collatz_steps(starts, lanes) == [111, 0, 1, 7, 8, 16, 0, 19, 118, 0, 0]


def test_quick_problems_pass_a_slow_one_and_padding_takes_no_time():
    passes = []
    collatz_steps([27, *[6] * 12, *[1] * 500], 2, lambda: passes.append(1))
    jax.effects_barrier()
    assert 111 <= len(passes) < 120


def test_numpy_and_any_batch_size_give_the_same_ends():
    games = GameBatch(np.random.default_rng(0).normal(size=(150, 3, 2, 2, 2)), 3)
    for solver, kernel, others in [
        (nngames.logit, logit_kernel, [np.full(150, np.inf)]),
        (nngames.trace, tracing_kernel, uniform_play(games)),
    ]:
        ends = solver(games)
        assert distance(ends, solve_paths(kernel, games, *others, compiled=False)).max() < 1e-7
        assert distance(tuple(s[70:90] for s in ends), solver(games[70:90])).max() < 1e-12


def test_cutting_corners_ends_where_short_steps_round_them_do():
    games = GameBatch(np.random.default_rng(1).normal(size=(40, 3, 3, 3, 3)), 3)
    cut, rounded = (
        solve_paths(tracing_kernel, games, *uniform_play(games), attempts=[a], compiled=False)
        for a in (Attempt(1, 1), Attempt(2, 1))
    )
    assert distance(cut, rounded).max() < 1e-6


def test_a_step_onto_a_closed_loop_below_the_start_is_taken_back():
    """Three corners lie just after this path's start. Steps four times as short give this end."""
    payoffs = [
        [1405, 426, -253, -419, 1244, -1705, 323, -1022],
        [-657, 541, 1659, -385, -1131, 1330, -1129, -230],
        [1799, -17, -834, 1161, -226, 272, -710, -1446],
    ]
    game = GameBatch(np.reshape(payoffs, (3, 2, 2, 2)).astype(float), 3)
    once = [Attempt(1, 1)]
    end = solve_paths(tracing_kernel, game, *uniform_play(game), attempts=once, compiled=False)
    np.testing.assert_allclose([s[0] for s in end], [1, 0.523485, 0.285626], atol=1e-6)
