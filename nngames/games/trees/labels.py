"""The names in a dynamic game."""

import bisect
import collections
import dataclasses
import functools
import itertools
from collections.abc import Iterable

from nngames.games.trees.form import CHANCE, TreeForm


def joined(actions: Iterable[str]) -> str:
    """Actions as one label, such as "In+Left" or "Pass×5+Take"."""
    runs = ((action, len(list(run))) for action, run in itertools.groupby(actions))
    return "+".join(f"{a}×{n}" if n > 3 else "+".join([a] * n) for a, n in runs) or "none"


@dataclasses.dataclass(frozen=True)
class Labels:
    """`sets` and `actions` have an entry for each player, and a last one for chance."""

    title: str
    players: tuple[str, ...]
    sets: tuple[tuple[str, ...], ...]  # [player][set]; empty where none was given.
    actions: tuple[tuple[tuple[str, ...], ...], ...]  # [player][set][action]
    nodes: tuple[str, ...]  # Depth first; empty where none was given.
    numbers: tuple[tuple[int, ...], ...] = ()  # [player][set]; a file's, unless they count from 1.

    def set_number(self, player: int, info_set: int) -> int:
        return self.numbers[player][info_set] if self.numbers and player != CHANCE else info_set + 1

    def set_name(self, player: int, info_set: int) -> str:
        """The player's name, followed by the set's label or number if it has several."""
        if player == CHANCE:
            return "Chance"
        name, labels = self.players[player], self.sets[player]
        if self._are_distinct[player]:
            return f"{name} [{labels[info_set]}]"
        number = f"{self.set_number(player, info_set)} {labels[info_set]}".strip()
        return f"{name} [{number}]" if len(labels) > 1 else name

    def action_into(self, form: TreeForm, node: int) -> str:
        parent = form.nodes[form.parents[node]]
        branch = bisect.bisect_left(form.children[form.parents[node]], node)
        return self.actions[parent.player][parent.info_set][branch]

    def history(self, form: TreeForm, node: int, most: int = 6) -> str:
        """The last actions on the way to a node."""
        actions: list[str] = []
        while node and len(actions) < most:
            actions.insert(0, self.action_into(form, node))
            node = form.parents[node]
        return "+".join(["…", *actions] if node else actions)

    @functools.cached_property
    def _are_distinct(self) -> list[bool]:
        counts = map(collections.Counter, self.sets)
        return ["" not in count and set(count.values()) == {1} for count in counts]
