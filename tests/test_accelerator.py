"""`pytest -m accelerator`: the device that JAX finds gives the CPU's results.

Without an accelerator, a second CPU device stands in. It gets an accelerator's programs, with their
blocks of steps and their large chunks, and so checks all but the hardware and its compiler.
"""

import chex
import jax
import numpy as np
import pytest

import nngames
from experiments.cli import configs
from nngames.evaluation import Options
from nngames.games.forms import with_payoffs
from nngames.system import backend
from nngames.training.compiled.program import Program, initial_state
from tests.subjects import SUBJECTS, ordinary_case
from tests.training.by_hand import flat

pytestmark = pytest.mark.accelerator

# SGD shows any error in a gradient. Adam would blow up the rounding in one that should be zero.
SMALL = {"network.width": 16, "network.depth": 2, "batch_size": 16, "optimizer.name": "sgd"}
SMALL |= {"optimizer.learning_rate": 0.1, "optimizer.warmup_steps": 0}
FEW_ROUNDS = {"network.depth": 1, "network.rounds": 2}
KINDS = {
    "baseline_2x2": {},
    "quick_2x2": {},
    "fast_3x3": SMALL | {"optimizer.rule": "extragradient"},
    "fast_3x3:exchangeable": SMALL,
    "realised_2x2": SMALL,
    "noisy_2x2": SMALL | {"optimizer.name": "muon"},
    "joint_3x3": SMALL,
    "quick_3x3": SMALL
    | {"population": 3, "utility": "inequity:1,0.5"}
    | {"final_sampler": "zero_sum", "curriculum_steps": 2},
    "three_players": SMALL,
    "trees:signalling": SMALL,
    "any": SMALL | FEW_ROUNDS | {"shapes": "2x3,2x2"},
}


@pytest.fixture(scope="module")
def cpu():
    return jax.devices("cpu")[0]


@pytest.fixture
def device(cpu, monkeypatch):
    if jax.devices()[0] != cpu:
        return jax.devices()[0]
    if len(jax.devices()) == 1:
        pytest.skip("Run these by themselves, with -m accelerator.")
    monkeypatch.setattr(backend, "is_accelerator", lambda device: device != cpu)
    return jax.devices()[1]


@pytest.fixture
def on_both(device, cpu):
    def run(function, *arguments):
        for each in (device, cpu):
            with jax.default_device(each):
                yield jax.device_get(function(*arguments))

    return lambda *call: list(run(*call))


@pytest.mark.parametrize("name", KINDS)
def test_steps_move_the_weights_alike(name, device, cpu):
    settings = configs.load(name).with_fields(KINDS[name])
    start, moves = initial_state(settings), []
    for each in (device, cpu):
        program = Program([settings], [start], 0, [each])
        assert bool(program.block_steps) == (each is device)
        program.advance(3)
        moves.append(flat(program.states()[0].params) - flat(start.params))
    assert np.linalg.norm(moves[0] - moves[1]) < 0.005 * np.linalg.norm(moves[1])


def test_a_sweep_on_own_games_and_opponents_stops_and_resumes(tiny, device, cpu, tmp_path):
    np.save(tmp_path / "games.npy", np.random.default_rng(0).normal(size=(100, 2, 2, 2)))
    own = {"games": str(tmp_path / "games.npy"), "against": "uniform", "checkpoint_every": 50}

    def train(folder, *stages):
        for steps, each in stages:
            runs = [tiny(seed=seed, steps=steps, optimizer__momentum=0.5, **own) for seed in (0, 1)]
            folders = [tmp_path / folder / str(seed) for seed in (0, 1)]
            players = nngames.sweep(runs, folders, devices=[each], progress=False)
        return players

    whole = train("whole", (100, device))
    # A GPU's sums need not come out in the same order twice.
    tolerance = 0 if device.platform == "cpu" else 1e-6
    resumed = train("resumed", (37, device), (100, device))
    chex.assert_trees_all_close(resumed, whole, rtol=0, atol=tolerance)
    moved = train("moved", (37, cpu), (100, device))
    chex.assert_trees_all_close(moved, whole, atol=1e-4)


def test_a_spare_slot_changes_no_run(tiny, device, cpu):
    """Two accelerators have four slots for three runs."""
    several = jax.devices()[:2] if len(jax.devices()) > 1 else pytest.skip("It needs two devices.")
    runs = [tiny(seed=seed) for seed in range(3)]
    starts, ends = list(map(initial_state, runs)), []
    for devices in (several[::-1], [cpu]):
        program = Program(runs, starts, 0, devices)
        program.advance(40)
        ends.append([state.params for state in program.states()])
    chex.assert_trees_all_close(*ends, atol=1e-5)


def in_tf32(weights):
    """Rounded to the 10 bits that a GPU's faster matrix product keeps."""
    mantissa, exponent = np.frexp(weights)
    return np.ldexp(np.round(mantissa * 2**11) / 2**11, exponent)


@pytest.mark.parametrize("name", nngames.players.shipped_names())
def test_shipped_players_play_at_full_precision(name, on_both, cpu):
    players = jax.device_get(nngames.load(name))
    form = players.forms[0]
    shape = ordinary_case(form).games.game_shape
    games = with_payoffs(form, np.random.default_rng(0).normal(size=(2100, *shape)))
    found, expected = on_both(players, games)
    with jax.default_device(cpu):
        rounded = jax.device_get(jax.tree.map(in_tf32, players)(games))
    # In a few games, any rounding can tip the players from one equilibrium to another.
    error, of_tf32 = (np.sort(nngames.games.distance(p, expected))[:-42] for p in (found, rounded))
    assert error.mean() < of_tf32.mean() / 10


@pytest.mark.parametrize("name", [name for name in SUBJECTS if name != "solve"])
def test_solvers_and_measures_agree(name, on_both):
    subject = SUBJECTS[name]
    found, expected = on_both(subject.answer, ordinary_case(subject.form, 100))
    assert all(np.isfinite(values).all() for values in jax.tree.leaves(found))
    chex.assert_trees_all_close(found, expected, atol=subject.tolerance)


def test_a_report_has_the_same_numbers(on_both):
    options = Options(2000, ["nash", "selection", "axioms"])
    found, expected = on_both(nngames.evaluate, nngames.load("realised_2x2"), 2, options)
    for name in options.analyses:
        numbers = (jax.tree.leaves(dict(each[name])) for each in (found, expected))
        np.testing.assert_allclose(*numbers, atol=1e-4)
