"""Dynamic games of one form, as an array of payoffs."""

from __future__ import annotations

import dataclasses
import functools

import jax

from nngames.games.arrays import Array, Batch, namespace
from nngames.games.dimensions import TreePayoffs
from nngames.games.shapes import Shape
from nngames.games.trees.form import TreeForm


@functools.partial(jax.tree_util.register_dataclass, data_fields=["payoffs"], meta_fields=["form"])
@dataclasses.dataclass(frozen=True, eq=False)
class TreeBatch(Batch):
    """Dynamic games that share a form, as a pytree. `len` and indexing act on the batch.

    A player's strategy in them is one array `[..., moves]`. It holds that player's information sets
    in order of first appearance, depth first, each with its actions' probabilities side by side.

    Attributes:
        form: The tree without payoffs, from a `GameTree`'s `form`.
        payoffs: `[..., N, leaves]`: each player's payoff at each leaf, depth first.

    Example:
        >>> trees = nngames.TreeBatch(nngames.read_game("kuhn").form, np.zeros((5, 2, 30)))
        >>> len(trees), trees.actions
        (5, (12, 12))
    """

    form: TreeForm
    payoffs: TreePayoffs

    @property
    def n_players(self) -> int:
        return self.form.n_players

    @property
    def rank(self) -> int:
        return 1

    @property
    def actions(self) -> Shape:
        """The length of each player's strategy."""
        return self.form.moves

    @property
    def set_sizes(self) -> tuple[Shape, ...]:
        return tuple(tuple(role.sets.sizes.tolist()) for role in self.form.roles)

    def with_payoffs(self, payoffs: Array) -> TreeBatch:
        return TreeBatch(self.form, payoffs)

    def own_first(self, player: int) -> Array:
        return self.payoffs_of(player)

    def seen_by(self, player: int) -> TreeBatch:
        """The same games with the players renumbered in a circle, so that `player` is first."""
        payoffs = namespace(self.payoffs).roll(self.payoffs, -player, -2)
        return TreeBatch(self.form.seen_by(player), payoffs)
