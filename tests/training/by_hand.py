"""The paper's networks and their gradients in NumPy, to check the learner against."""

import jax
import numpy as np


def layers(networks):
    """For each network, the kernel and the bias of each layer."""
    return [
        [(np.float64(p["kernel"]), np.float64(p["bias"])) for _, p in sorted(params.items())]
        for params in jax.device_get(networks)
    ]


def flat(tree):
    return np.concatenate([np.ravel(leaf) for leaf in jax.tree.leaves(tree)])


def moved(networks, gradients, rate):
    return jax.tree.map(lambda w, g: w - rate * g, networks, gradients)


def forward(network, games, player):
    """The input of each layer, and the player's strategy."""
    views = games[:, 0], games[:, 1].swapaxes(1, 2)
    inputs = [np.hstack([views[i].reshape(len(games), -1) for i in (player, 1 - player)])]
    for w, b in network[:-1]:
        inputs.append(np.maximum(inputs[-1] @ w + b, 0))
    exps = np.exp(inputs[-1] @ network[-1][0] + network[-1][1])
    return inputs, exps / exps.sum(1, keepdims=True)


def strategies(networks, games):
    return [forward(networks[i % len(networks)], games, i)[1] for i in (0, 1)]


def action_payoffs(games, player, opponent):
    return np.einsum(["gij,gj->gi", "gij,gi->gj"][player], games[:, player], opponent)


def regrets(networks, games):
    """`[players, games]`."""
    profile = strategies(networks, games)
    payoffs = [action_payoffs(games, i, profile[1 - i]) for i in (0, 1)]
    return np.array([u.max(1) - (u * p).sum(1) for u, p in zip(payoffs, profile, strict=True)])


def gradients(networks, games, met=None, squared=True, entropy=0):
    """Backpropagates each player's mean loss against the strategies that it `met`."""
    met, found = strategies(networks, games) if met is None else met, []
    for player in (0, 1):
        network = networks[player % len(networks)]
        inputs, strategy = forward(network, games, player)
        payoffs = action_payoffs(games, player, met[1 - player])
        regret = payoffs.max(1) - (strategy * payoffs).sum(1)
        outer = -payoffs * (2 * regret[:, None] if squared else 1) + entropy * np.log(strategy)
        delta = strategy * (outer - (strategy * outer).sum(1, keepdims=True)) / len(games)
        found.append([])
        for (w, _), h in zip(network[::-1], inputs[::-1], strict=True):
            found[-1].insert(0, (h.T @ delta, delta.sum(0)))
            delta = delta @ w.T * (h > 0)
    return found if len(networks) == 2 else [jax.tree.map(np.add, *found)]
