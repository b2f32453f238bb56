"""A joint solver, in which each network also lowers the other players' losses."""

import dataclasses

import jax

from nngames.games.arrays import Array, Batch
from nngames.training.stages import Meet, Outputs, Situation
from nngames.training.state import State
from nngames.training.variants.feedback import SetWeights


def meet_jointly(
    meet: Meet, state: State, games: Batch, own: Outputs, held: Outputs
) -> list[Situation]:
    """Lets each player's gradient flow through the others' strategies too."""
    pairs = zip(meet(state, games, own, held), meet(state, games, own, own), strict=True)
    return [dataclasses.replace(usual, others=joint.others) for usual, joint in pairs]


def constant_weights(set_weights: SetWeights, game: Situation) -> Array | int:
    """Keeps the others from lowering an entropy bonus or an anchor by avoiding a player's sets."""
    return jax.lax.stop_gradient(set_weights(game))
