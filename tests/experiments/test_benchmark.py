import json
from pathlib import Path

import jax
import numpy as np
import pytest

from experiments.benchmark.timing import Contender, race
from nngames.games import views
from nngames.players.architectures import param_shapes
from nngames.training import build

GAMES = np.float32(1.5 * np.sin(np.arange(128) ** 2)).reshape(16, 2, 2, 2)
STORED = Path(__file__).parents[1] / "data" / "pytorch_gradient.json"


@pytest.mark.slow
def test_a_race_runs_the_training_path_and_leaves_out_missing_peers(tiny):
    ours = Contender("ours.steps", {"config": tiny().to_dict()}, units=3)
    timings = race({"ours": ours, "peer": ours._replace(needs="no_such_package")}, rounds=2)
    assert list(timings) == ["ours"] and timings["ours"].peak_bytes > 0


@pytest.fixture
def params(tiny):
    """Both networks' weights, from a formula that no version of a library can change."""
    leaves, tree = jax.tree.flatten(param_shapes(tiny().network, ((2, 2),)))
    waves = (np.sin((np.arange(x.size) + k) ** 2).reshape(x.shape) for k, x in enumerate(leaves))
    return tree.unflatten(np.float32(wave / 2) for wave in waves)


def test_our_gradient_is_pytorchs(tiny, params):
    learner = build(tiny())
    moved, _ = learner.step(learner.init(0)._replace(params=params), GAMES)
    before, after = ([w["Dense_0"]["kernel"] for w in each] for each in (params, moved.params))
    theirs = json.loads(STORED.read_text())["first_kernels"]
    np.testing.assert_allclose(np.subtract(before, after) / 0.5, theirs, atol=1e-7)


def test_the_pytorch_peer_gives_the_stored_gradient(params):
    torch = pytest.importorskip("torch")
    from experiments.benchmark import pytorch

    networks = [pytorch.mlp(2, 2, 16) for _ in range(2)]
    for network, weights in zip(networks, params, strict=True):
        pytorch.set_weights(network, weights)
    pytorch.total_loss(*networks, torch.tensor(np.array(views(GAMES)[0]))).backward()
    found = [network[0].weight.grad.numpy().T for network in networks]
    np.testing.assert_allclose(found, json.loads(STORED.read_text())["first_kernels"], atol=1e-7)
