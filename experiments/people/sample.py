"""Human choices as arrays, and their division into folds."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from nngames.formats.choices import Choices
from nngames.games.arrays import Array, swap_players
from nngames.games.shapes import Shape
from nngames.games.transforms import normalise, to_unit_range

_MOST_ORDERS = 24


class Sample:
    """Each case is one role of one game. Actions are padded to the most that any chooser has."""

    def __init__(self, cases: Sequence[Choices]) -> None:
        self.cases = list(cases)
        self.counts = np.array([case.total for case in cases])
        self.sizes = np.array([len(case.shares) for case in cases])
        self.real = np.arange(self.sizes.max()) < self.sizes[:, None]
        self.uniform = self.real / self.sizes[:, None]
        self.shares = np.zeros(self.real.shape)
        self.shares[self.real] = np.concatenate([case.shares for case in cases])

    @functools.cached_property
    def by_shape(self) -> dict[Shape, tuple[np.ndarray, np.ndarray]]:
        """For each shape, the places of its cases and their games, normalised."""
        shapes = [case.game.shape[1:] for case in self.cases]
        places = {s: np.flatnonzero([other == s for other in shapes]) for s in sorted(set(shapes))}
        return {
            s: (at, np.asarray(normalise(np.stack([self.cases[i].game for i in at]))))
            for s, at in places.items()
        }

    def predict(self, model: Callable[[np.ndarray], Array]) -> np.ndarray:
        """A model's `[..., games, actions]` for normalised games of each shape, as one array."""
        parts = [(at, np.asarray(model(games))) for at, games in self.by_shape.values()]
        whole = np.zeros((*parts[0][1].shape[:-2], *self.real.shape))
        for at, part in parts:
            whole[..., at, : part.shape[-1]] = part
        return whole

    @functools.cached_property
    def groups(self) -> np.ndarray:
        """A number for each case, shared by both roles of a game and by all its repeats."""
        leaders: dict[object, object] = {}

        def leader(key: object) -> object:
            while leaders.setdefault(key, key) != key:
                key = leaders[key]
            return key

        for case in self.cases:
            form = min(
                _canonical_form(case.game), _canonical_form(np.asarray(swap_players(case.game)))
            )
            leaders[leader(form)] = leader(case.name)
        numbers: dict[object, int] = {}
        return np.array(
            [numbers.setdefault(leader(case.name), len(numbers)) for case in self.cases]
        )

    def folds(self, count: int) -> np.ndarray:
        """The fold of each case. No group is split."""
        return np.random.default_rng(0).permutation(self.groups.max() + 1)[self.groups] % count

    def shuffled(self) -> "Sample":
        """The same games, with the choices dealt out at random among games of as many actions."""
        order, random = np.arange(len(self.cases)), np.random.default_rng(0)
        for size in set(self.sizes):
            order[self.sizes == size] = random.permutation(order[self.sizes == size])
        dealt = (self.cases[i] for i in order)
        return Sample(
            [
                c._replace(shares=d.shares, total=d.total)
                for c, d in zip(self.cases, dealt, strict=True)
            ]
        )


def _canonical_form(game: np.ndarray) -> tuple[Shape, bytes]:
    """The same for games that differ only in units or, if small, in the order of actions."""
    unit = np.round(to_unit_range(game), 9)
    _, rows, cols = unit.shape
    orders = (
        itertools.permutations(range(rows))
        if math.factorial(rows) <= _MOST_ORDERS
        else [range(rows)]
    )
    reorderings = (unit[:, list(order)].reshape(-1, cols) for order in orders)
    return (rows, cols), min(table[:, np.lexsort(table)].tobytes() for table in reorderings)
