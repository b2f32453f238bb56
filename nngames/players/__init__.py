"""Networks, and trained players in memory and on disk."""

from nngames.players.layers import dense
from nngames.players.networks import NETWORKS
from nngames.players.weights import shipped_names

__all__ = ["NETWORKS", "dense", "shipped_names"]
