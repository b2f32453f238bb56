"""Running averages of the weights: those that trained players use, and the slower anchor."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import jax

from nngames.games.arrays import Array
from nngames.players.architectures import Networks, Params
from nngames.training.stacking import map_stacked
from nngames.training.stages import Descend, Losses
from nngames.training.state import State

# From the step's number, the share that the newest weights have in an average.
Share: TypeAlias = Callable[[Array], Array | float]


def recent_share(share_of_steps: float, step: Array) -> Array:
    """Averages over about this last share of the steps. A share of 1 gives the plain mean."""
    return 1 / (1 + share_of_steps * step)


def with_averages(
    descend: Descend, shares: Mapping[str, Share], state: State, losses: Losses, gradients: Networks
) -> State:
    """Descends, and then moves each average towards the new weights."""
    state = descend(state, losses, gradients)

    def follow(name: str) -> Networks:
        share = shares[name](state.step)
        return map_stacked(
            lambda old, new: running_average(old, new, share), state.averages[name], state.params
        )

    return state._replace(averages={name: follow(name) for name in shares})


def running_average(average: Params, params: Params, share: Array | float) -> Params:
    """Unlike (1 − share) × average + share × params, it does not drift when the share is tiny."""
    return jax.tree.map(lambda a, p: a + share * (p - a), average, params)
