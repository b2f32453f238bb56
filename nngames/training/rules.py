"""Update rules, which decide the gradient that each network descends.

A rule is a function `(losses, descend, params)` that returns a gradient for each network.
`descend(gradients)` gives the weights to which the optimiser would move from `params`. It changes
nothing, so a rule may call it to look ahead. The optimiser then steps once, along the result.
"""

from collections.abc import Callable

from nngames.players.architectures import Networks
from nngames.training.method import simultaneous
from nngames.training.stages import Losses, Rule


def alternating(
    losses: Losses, descend: Callable[[Networks], Networks], params: Networks
) -> Networks:
    """The players learn in order, each against the new weights of the players before it."""
    gradients = losses.gradients(params)
    for i in range(1, len(params)):
        moved = descend(gradients)[:i] + params[i:]
        gradients = gradients[:i] + losses.gradients(moved)[i:]
    return gradients


def extragradient(
    losses: Losses, descend: Callable[[Networks], Networks], params: Networks
) -> Networks:
    """Korpelevich's (1976) method: all take a trial step, and then use the gradient found there."""
    return losses.gradients(descend(losses.gradients(params)))


RULES: dict[str, Rule] = {
    "simultaneous": simultaneous,
    "alternating": alternating,
    "extragradient": extragradient,
}
