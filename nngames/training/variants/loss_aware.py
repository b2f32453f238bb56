"""Optimisers that need the loss itself, such as Polyak steps, a line search or L-BFGS."""

from collections.abc import Callable
from typing import Any

import jax
import optax

from nngames.players.architectures import Networks, Params
from nngames.training.method import Losses, Scalar
from nngames.training.optimizers import Optimizer
from nngames.training.state import State


def needs_loss(optimizer: Optimizer, shapes: Params) -> bool:
    """Whether the optimiser fails if it is given only a gradient and the weights."""
    try:
        jax.eval_shape(
            lambda w: optimizer.update(w, optimizer.init(w, jax.random.key(0)), w), shapes
        )
    except Exception:  # Optax raises several types. Any other fault shows again in the step.
        return True
    return False


def descend_with_loss(
    move: Callable[..., tuple[Params, optax.OptState]],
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

        weights = state.params[i]
        arguments = state.learning_rates[i], weights, state.opt_state[i], gradients[i]
        return move(state.step, *arguments, **loss_arguments(loss, weights, gradients[i]))

    params, opt_state = zip(*map(move_network, range(len(state.params))), strict=True)
    return state._replace(params=params, opt_state=opt_state)


def loss_arguments(
    loss: Callable[[Params], Scalar], weights: Params, gradient: Params
) -> dict[str, Any]:
    """The loss, under all the names by which Optax's optimisers ask for it."""
    return {
        "value": loss(weights),
        "grad": gradient,
        "value_fn": loss,
        "obj_fn": loss,
        "grad_fn": lambda weights, _: jax.grad(loss)(weights),
    }
