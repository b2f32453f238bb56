import jax
import numpy as np
import pytest

from experiments.benchmark.timing import Contender, race
from nngames.games import views
from nngames.training.placement import Layout
from nngames.training.program import initial_state
from nngames.training.state import network_params
from nngames.training.update import SweptSettings, draw_games, mean_losses, play


@pytest.mark.slow
def test_a_race_runs_the_training_path_and_leaves_out_missing_peers(tiny):
    ours = Contender("ours.steps", {"config": tiny().to_dict()}, units=3)
    timings = race({"ours": ours, "peer": ours._replace(needs="no_such_package")}, rounds=2)
    assert list(timings) == ["ours"] and timings["ours"].peak_bytes > 0


def test_the_pytorch_peer_has_our_gradient(tiny):
    torch = pytest.importorskip("torch")
    from experiments.benchmark import pytorch

    settings = tiny()
    state, batch = initial_state(settings), draw_games(settings, (2, 2), SweptSettings(0, 0.0), 0)
    networks = [pytorch.mlp(2, 2, 16) for _ in range(2)]
    for network, params in zip(networks, network_params(state), strict=True):
        pytorch.set_weights(network, params)
    pytorch.total_loss(
        *networks, torch.tensor(np.array(views(batch[0].seen.payoffs[0])[0]))
    ).backward()
    (ours,) = jax.grad(
        lambda p: mean_losses(settings, Layout(), 0, batch, play(settings, p, batch)).sum()
    )((state[0].params,))
    theirs = [network[0].weight.grad.numpy().T for network in networks]
    np.testing.assert_allclose(ours["Dense_0"]["kernel"], theirs, atol=1e-7)
