"""How the work of a step is divided among devices.

The mesh has three axes. Runs of a sweep exchange nothing, the two players exchange only their
strategies, and shares of a batch exchange gradients. Devices go to the axes in that order.
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
from jax.sharding import Mesh

from nngames.errors import InputError
from nngames.games.arrays import Array
from nngames.training.settings import Settings
from nngames.training.state import stacks


@dataclasses.dataclass(frozen=True)
class Layout:
    """The number of devices on each axis. Its methods run inside `shard_map`."""

    run: int = 1
    player: int = 1
    batch: int = 1

    @classmethod
    def choose(cls, settings: Settings, n_runs: int, n_devices: int) -> "Layout":
        run = math.gcd(n_runs, n_devices)
        player = 2 if players_can_split(settings) and n_devices // run % 2 == 0 else 1
        batch = n_devices // run // player
        if settings.batch_size % batch:
            raise InputError(
                f"batch_size={settings.batch_size} does not divide into the {batch} equal shares "
                f"that {n_devices} devices need. Use a multiple of {batch}, or fewer --devices."
            )
        return cls(run, player, batch)

    def mesh(self, devices: Sequence[Any]) -> Mesh:
        grid = np.array(devices).reshape(self.run, self.player, self.batch)
        return Mesh(grid, ("run", "player", "batch"))

    def own_part(self, array: Array) -> Array:
        """This device's part of `array [players, games, ...]`."""
        for axis, (name, parts) in enumerate([("player", self.player), ("batch", self.batch)]):
            if parts > 1:
                size = array.shape[axis] // parts
                start = jax.lax.axis_index(name) * size
                array = jax.lax.dynamic_slice_in_dim(array, start, size, axis)
        return array

    def exchange(self, array: Array) -> Array:
        """The opponent's entry for each entry of `array [players, ...]`."""
        if self.player == 1:
            return array[::-1]
        return jax.lax.ppermute(array, "player", [(0, 1), (1, 0)])

    def mean_over_batch(self, tree: Any) -> Any:
        return tree if self.batch == 1 else jax.lax.pmean(tree, "batch")


def players_can_split(settings: Settings) -> bool:
    """Whether the players are two networks of one shape, which can have a device each."""
    return list(stacks(settings.network).values()) == [(0, 1)]
