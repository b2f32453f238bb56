"""Optimisers that need the loss itself, such as Polyak steps, a line search or L-BFGS."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Any

import jax
import optax

from nngames.players.architectures import Networks, Params
from nngames.training.optimizers import Optimizer
from nngames.training.stages import Losses, Scalar
from nngames.training.state import State

# The keywords by which Optax's optimisers ask for the loss. A line search refuses any others.
_KEYWORDS = ((), ("value", "grad", "value_fn"), ("value", "obj_fn"), ("value", "grad_fn"))


def loss_keywords(optimizer: Optimizer, shapes: Params) -> tuple[str, ...]:
    """The keywords that the optimiser needs besides a gradient and the weights. Most need none."""

    def update(keywords: Sequence[str], weights: Params) -> Any:
        state = optimizer.init(weights, jax.random.key(0))
        arguments = loss_arguments(keywords, optax.tree.norm, weights, weights)
        return optimizer.update(weights, state, weights, **arguments)

    for keywords in _KEYWORDS:
        with contextlib.suppress(Exception):  # A fault of another kind shows again in the step.
            jax.eval_shape(functools.partial(update, keywords), shapes)
            return keywords
    return ()


def loss_arguments(
    keywords: Sequence[str], loss: Callable[[Params], Scalar], weights: Params, gradient: Params
) -> dict[str, Any]:
    """The values of those keywords."""
    values = {
        "value": loss(weights),
        "grad": gradient,
        "value_fn": loss,
        "obj_fn": loss,
        "grad_fn": lambda weights, _: jax.grad(loss)(weights),
    }
    return {name: values[name] for name in keywords}


def descend_with_loss(
    move: Callable[..., tuple[Params, optax.OptState]],
    keywords: Sequence[str],
    is_total: bool,
    state: State,
    losses: Losses,
    gradients: Networks,
) -> State:
    """Gives each network's optimiser the network's loss too.

    That is its own player's loss while the others' play is held still. If `is_total`, it is the sum
    of all the players' losses.
    """
    held = losses.play(state.params)

    def move_network(i: int) -> tuple[Params, optax.OptState]:
        def loss(weights: Params) -> Scalar:
            logits = losses.play((*state.params[:i], weights, *state.params[i + 1 :]))
            by_player = losses.score(logits, held)
            return (by_player if is_total else by_player[i : i + 1]).sum()

        weights, gradient = state.params[i], gradients[i]
        arguments = state.step, state.learning_rates[i], weights, state.opt_state[i], gradient
        return move(*arguments, **loss_arguments(keywords, loss, weights, gradient))

    params, opt_state = zip(*map(move_network, range(len(state.params))), strict=True)
    return state._replace(params=params, opt_state=opt_state)
