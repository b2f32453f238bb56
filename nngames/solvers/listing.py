"""A batch of lists of equilibria. Each game's list has K slots, and unused slots hold zeros."""

from typing import NamedTuple, TypeAlias

from nngames.games.arrays import Array, Profile, Strategies
from nngames.games.dimensions import GameFlags, ListedStrategies, SlotFlags


class Equilibria(NamedTuple):
    """The equilibria of two-player games, smaller supports first.

    Attributes:
        row: `[..., K, rows]`, with zeros in unused slots.
        col: `[..., K, cols]`.
        valid: `[..., K]`; which slots are in use.
        degenerate: `[...]`; where true, the listed profiles are equilibria but there may be others.
    """

    row: ListedStrategies
    col: ListedStrategies
    valid: SlotFlags
    degenerate: GameFlags

    @property
    def strategies(self) -> Strategies:
        return Profile(self.row, self.col)


class ManyEquilibria(NamedTuple):
    """The equilibria of games of three or more players, the pure ones first."""

    strategies: Strategies  # Each [..., K, actions]
    valid: Array  # [..., K]
    degenerate: Array  # [...]; there may be others, as there always may beyond 2×2×2.


Listing: TypeAlias = Equilibria | ManyEquilibria
