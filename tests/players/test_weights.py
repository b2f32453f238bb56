from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import safetensors.numpy

import nngames
from nngames.players import shipped_names
from nngames.training.cost import step_flops
from nngames.training.settings import Settings

# name: mean MaxReg on fresh games
SHIPPED_TREES = {"centipede": 0.0004, "outside_option": 0.0015, "signalling": 0.0015}
SHIPPED = {
    "2x2": 0.001,
    "3x3": 0.012,
    "exchangeable_3x3": 0.005,
    "4x4": 0.013,
    "5x5": 0.02,
    "realised_2x2": 0.003,
    "joint_2x2": 0.0001,
    "joint_3x3": 0.002,
    "joint_4x4": 0.006,
    "joint_5x5": 0.012,
}


def test_saving_and_loading_changes_no_byte(trained, tmp_path):
    nngames.save(nngames.load(trained), tmp_path / "copy.safetensors")
    assert (tmp_path / "copy.safetensors").read_bytes() == (
        trained / "players.safetensors"
    ).read_bytes()


def test_numpy_alone_can_run_the_stored_weights(trained):
    weights = safetensors.numpy.load_file(trained / "players.safetensors")
    a, b = game = nngames.normalise(np.asarray(nngames.read_game("battle_of_the_sexes")))
    x = np.concatenate([b.T.ravel(), a.ravel()])  # The column player's view.
    for layer in range(3):
        x = np.maximum(x, 0) if layer else x
        x = x @ weights[f"col/Dense_{layer}/kernel"] + weights[f"col/Dense_{layer}/bias"]
    np.testing.assert_allclose(np.exp(x) / np.exp(x).sum(), nngames.load(trained)(game).col, 1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda b: b[:-9], "damaged"),
        (lambda b: b.replace(b'"format_version":"1"', b'"format_version":"9"'), "Upgrade nngames"),
        (lambda b: b.replace(b'"shapes":"2x2"', b'"shapes":"3x3"'), "do not fit"),
        (lambda b: b.replace(b"relu", b"rule"), "Unknown network.activation"),
        (lambda b: b[:-4] + np.float32("nan").tobytes(), "not finite"),
        (lambda b: safetensors.numpy.save({"x": np.zeros(1)}), "nngames did not write it"),
    ],
)
def test_bad_files_are_refused(trained, unsigned, tmp_path, change, message):
    (tmp_path / "bad").write_bytes(change(unsigned(trained / "players.safetensors")))
    with pytest.raises(nngames.InputError, match=message):
        nngames.load(tmp_path / "bad")


def test_no_flipped_bit_goes_unnoticed(trained, tmp_path):
    whole, path = (trained / "players.safetensors").read_bytes(), tmp_path / "flipped"
    name = 8 * whole.index(b'"checksum"')
    anywhere = np.random.default_rng(0).choice(8 * len(whole), 1000, replace=False)
    for bit in [*range(64), *range(name, name + 160), *anywhere]:
        flipped = bytearray(whole)
        flipped[bit // 8] ^= 1 << bit % 8
        path.write_bytes(flipped)
        with pytest.raises(nngames.InputError, match=r"damaged|format version"):
            nngames.load(path)


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_files_pass_the_checks_that_loading_by_name_skips(name):
    path = Path(nngames.players.__file__).with_name("shipped") / f"{name}.safetensors"
    assert nngames.load(path).config == nngames.load(name).config
    assert b'"checksum":"sha256:' in path.read_bytes()


def test_a_missing_source_lists_the_shipped_names():
    others = ["2x2x2", "any", "joint_any", "paper_2x2", "paper_3x3_narrow"]
    assert shipped_names() == sorted([*SHIPPED, *SHIPPED_TREES, *others])
    with pytest.raises(nngames.InputError, match=r"No players at 9x9.*joint_5x5"):
        nngames.load("9x9")


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_players_reach_their_target_in_any_game(name, uniform_games):
    players = nngames.load(name)
    n = players.n_actions
    games = uniform_games(2**14 if n < 4 else 2**12, n)
    assert nngames.max_regret(games.astype(float), players(games)).mean() < SHIPPED[name]

    games[:] = np.random.default_rng(0).integers(-1, 2, games.shape)
    games[0], games[1], games[2] = 5, games[1] * 3e38, games[2] * 1e-42
    for strategy in players(games):
        assert strategy.min() >= 0
        np.testing.assert_allclose(strategy.sum(-1), 1, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "flops"), [("2x2", 6e13), ("3x3", 2.4e14), ("4x4", 2e13), ("5x5", 2e13)]
)
def test_shipped_learners_are_independent_and_within_budget(name, flops):
    settings = Settings.from_config(nngames.load(name).config)
    assert not settings.loss.joint and not settings.network.shared
    assert step_flops(settings) * settings.steps <= flops


def test_shipped_players_work_under_jit_vmap_and_grad():
    games = jnp.stack([np.array([[[2, 0], [0, 1]], [[0, 3], [2, 0]]]), np.zeros((2, 2, 2))])
    first_action = jax.value_and_grad(lambda game: nngames.load("2x2")(game).row[0])
    values, slopes = jax.jit(jax.vmap(first_action))(games)
    assert values[0] == pytest.approx(0.4, abs=0.05)
    assert np.isfinite(slopes).all() and abs(slopes[0]).max() > 0.01


def test_the_three_shipped_players_reach_their_target():
    games = nngames.evaluation.fresh_games(2**13, (2, 2, 2))
    assert nngames.max_regret(games, nngames.load("2x2x2")(games)).mean() < 0.01


@pytest.mark.parametrize("name", SHIPPED_TREES)
def test_shipped_players_of_trees_reach_their_target_and_refuse_other_games(name):
    players = nngames.load(name)
    trees = nngames.sample_games(jax.random.key(7), 2**14, nngames.read_game(name).form)
    assert nngames.max_regret(trees, players(trees)).mean() < SHIPPED_TREES[name]
    for other in ("stag_hunt", "entry"):
        with pytest.raises(nngames.InputError, match=f"play {name} games"):
            players(nngames.read_game(other))
    with pytest.raises(nngames.InputError, match="--config=trees"):
        nngames.load("any")(trees)
