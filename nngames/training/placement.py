"""How the work of a step is divided among devices.

The mesh has three axes. Runs of a sweep exchange nothing, the players exchange only their
strategies, and shares of a batch exchange gradients. Devices go to the axes in that order.
"""

import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh

from nngames.games.arrays import Array
from nngames.games.forms import has_alike_players, moves
from nngames.messages.errors import InputError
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
        seats = separable_players(settings)
        player = seats if n_devices // run % seats == 0 else 1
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

    def own_part(self, tree: Any) -> Any:
        """This device's part of each array `[players, games, ...]`."""
        for axis, (name, parts) in enumerate([("player", self.player), ("batch", self.batch)]):
            if parts > 1:
                tree = jax.tree.map(functools.partial(_part, name, parts, axis), tree)
        return tree

    def exchange(self, groups: Sequence[Array]) -> list[tuple[Array, ...]]:
        """For each group `[players, ...]` of neighbours: the next players' entries, and so on."""
        n = self.player
        if n > 1:
            shifts = [[((i + k) % n, i) for i in range(n)] for k in range(1, n)]
            return [tuple(jax.lax.ppermute(groups[0], "player", shift) for shift in shifts)]
        by_player = [entry for group in groups for entry in group]
        n, ends = len(by_player), np.cumsum([len(group) for group in groups])
        spans = [range(end - len(group), end) for group, end in zip(groups, ends, strict=True)]
        return [
            tuple(jnp.stack([by_player[(i + k) % n] for i in span]) for k in range(1, n))
            for span in spans
        ]

    def mean_over_batch(self, tree: Any) -> Any:
        return tree if self.batch == 1 else jax.lax.pmean(tree, "batch")


def _part(name: str, parts: int, axis: int, array: Array) -> Array:
    size = array.shape[axis] // parts
    return jax.lax.dynamic_slice_in_dim(array, jax.lax.axis_index(name) * size, size, axis)


def separable_players(settings: Settings) -> int:
    """The number of players, if all do the same work and so can have a device each; else 1."""
    first, *others = stacks(settings)
    n = len(first.players)
    alike = all(has_alike_players(form) and len(moves(form)) == n for form in settings.turns)
    return n if alike and not others else 1
