"""Networks, and trained players in memory and on disk."""

from nngames.players.networks import NETWORKS, dense
from nngames.players.weights import shipped_names

__all__ = ["NETWORKS", "dense", "shipped_names"]
