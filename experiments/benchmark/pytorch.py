"""The paper's training step in plain PyTorch, as a contender."""

import itertools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import torch


def mlp(n: int, depth: int, width: int) -> Any:
    layers = []
    for inputs, outputs in itertools.pairwise([2 * n * n] + [width] * depth):
        layers += [torch.nn.Linear(inputs, outputs), torch.nn.ReLU()]
    return torch.nn.Sequential(*layers, torch.nn.Linear(width, n), torch.nn.Softmax(-1))


def set_weights(network: Any, params: dict[str, Any]) -> None:
    for i, layer in enumerate(network[::2]):
        ours = params[f"Dense_{i}"]
        layer.weight.data = torch.tensor(np.array(ours["kernel"]).T).contiguous()
        layer.bias.data = torch.tensor(np.array(ours["bias"]))


def total_loss(row: Any, col: Any, matrices: Any) -> Any:
    """Both players' mean squared regret, for `matrices [games, 2, n, n]`, own action first."""
    strategies = row(matrices.flatten(1)), col(matrices.flip(1).flatten(1))
    losses = []
    for player in (0, 1):
        payoffs = (matrices[:, player] * strategies[1 - player].detach()[:, None, :]).sum(-1)
        losses.append((payoffs.amax(-1) - (payoffs * strategies[player]).sum(-1)).square().mean())
    return losses[0] + losses[1]


def steps(
    config: dict[str, Any],
    device: str = "cpu",
    compiled: bool = False,
    players: str = "",
    flush: bool = False,
) -> Callable[[int], None]:
    """On the `device` "cuda", the `compiled` forward and backward passes run as CUDA graphs.

    `flush` rounds denormal numbers to zero, as XLA does. Saturated games give many of them.
    """
    if device == "cuda" and not torch.cuda.is_available():
        sys.exit("PyTorch cannot use the GPU. Install a build of it for CUDA.")
    torch.set_float32_matmul_precision("highest")  # As in nngames, so no TF32.
    torch.set_flush_denormal(flush)  # Before any thread starts, so that all inherit it.
    n, network, settings = config["n_actions"], config["network"], config["optimizer"]
    row, col = (mlp(n, network["depth"], network["width"]) for _ in range(2))
    rate = settings["learning_rate"]
    if players:
        from nngames.players.weights import load_shipped  # JAX would count toward the memory.

        trained = load_shipped(players)
        rate *= settings["decay"] ** trained.step
        for model, params in zip((row, col), trained.params, strict=True):
            set_weights(model, params)
    row, col = row.to(device), col.to(device)
    optimizer = torch.optim.SGD([*row.parameters(), *col.parameters()], rate)
    schedule = torch.optim.lr_scheduler.ExponentialLR(optimizer, settings["decay"])

    def loss_of_draws(draws: Any) -> Any:
        centred = draws - draws.mean((2, 3), keepdim=True)
        return total_loss(row, col, centred / centred.square().mean((2, 3), keepdim=True).sqrt())

    mode = "reduce-overhead" if device == "cuda" else None
    loss = torch.compile(loss_of_draws, mode=mode) if compiled else loss_of_draws

    def work(count: int) -> None:
        for _ in range(count):
            optimizer.zero_grad()
            loss(torch.randn(config["batch_size"], 2, n, n, device=device)).backward()
            optimizer.step()
            schedule.step()
        if device == "cuda":
            torch.cuda.synchronize()

    return work
