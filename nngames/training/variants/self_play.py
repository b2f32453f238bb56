"""One network that plays every role, and so descends the sum of the players' losses."""

from nngames.players.architectures import Architecture, Networks
from nngames.training.stages import Outputs, Views


def self_play(network: Architecture, params: Networks, views: Views) -> Outputs:
    return network.self_play_logits(params[0], views)
