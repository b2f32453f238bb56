"""Looks for equilibria in which the players use given actions, by Newton's method."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from nngames.games.single.game import Game
from nngames.solvers.single.exact.indifference import Indifference
from nngames.solvers.single.exact.verification import Verified, at_root

MOST_SUPPORTS = 600
_STARTS = 16  # For each profile of supports.


def on_supports(game: Game, supports: Sequence[np.ndarray], symmetric: bool) -> Iterator[Verified]:
    """Where equilibria fill a continuum, every start finds another, and only the first is kept."""
    equations = Indifference(game, supports, symmetric)
    unknowns = len(supports[0]) if symmetric else sum(map(len, supports))
    spreads = np.geomspace(0.3, 6, _STARTS - 1)[:, None]
    logs = spreads * np.random.default_rng(0).normal(size=(_STARTS - 1, unknowns))
    tried: list[np.ndarray] = []
    for root in equations.solve(np.exp(np.vstack([np.zeros(unknowns), logs]))):
        if not any(np.allclose(root, other, 1e-4, 0) for other in tried):
            tried.append(root)
            if found := at_root(game, equations, root):
                yield found
                if not equations.is_isolated(root):
                    return


def any_equilibrium(game: Game) -> list[Verified]:
    """The first one found, smaller supports first. A large game gets none."""
    if math.prod(2**actions - 1 for actions in game.shape) > MOST_SUPPORTS:
        return []
    subsets = [
        [np.array(s) for size in range(n) for s in itertools.combinations(range(n), size + 1)]
        for n in game.shape
    ]
    profiles = sorted(itertools.product(*subsets), key=lambda supports: sum(map(len, supports)))
    found = (e for supports in profiles for e in on_supports(game, supports, symmetric=False))
    return list(itertools.islice(found, 1))
