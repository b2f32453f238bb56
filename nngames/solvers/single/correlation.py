"""One game's correlated equilibrium with the largest sum of payoffs, in fractions."""

import dataclasses
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nngames.games.single.game import Game
from nngames.messages.errors import InputError
from nngames.solvers.incentives import check_size, deviation_gains
from nngames.solvers.single.equilibrium import Equilibrium
from nngames.solvers.single.exact.linear_programs import Program, maximise, typical

_MOST_BITS = 2 * 10**7  # Of one player's payoffs, over the denominator of all.
_ROUNDING = Fraction(1, 10**9)  # Of a sum of rounded terms, as a share of their sizes.


@dataclasses.dataclass(frozen=True)
class CorrelatedEquilibrium:
    """A lottery over cells. Told only its own action in the cell drawn, no player wants another.

    Attributes:
        probabilities: Those that are not zero, by the cell's actions.
        payoffs: Each player's expected payoff.
        exact: False where the fractions stand for floating-point numbers.
    """

    probabilities: dict[tuple[int, ...], Fraction]
    payoffs: tuple[Fraction, ...]
    exact: bool


def best_correlated(payoffs: np.ndarray, coarse: bool = False) -> CorrelatedEquilibrium | None:
    """For fractions `[N, a1, …, aN]`. `None` if floating point was needed, and failed."""
    gains, sums = np.asarray(deviation_gains(payoffs, coarse)), payoffs.sum(0).ravel()
    rows = []
    for gain in gains:
        used = np.flatnonzero(gain)
        if (gain[used] > 0).any():
            rows.append(dict(zip(used.tolist(), gain[used] / typical(gain[used]), strict=True)))
    # Every equilibrium is then worth something, so the best one uses all of the probability.
    secured = sum(
        np.moveaxis(u, i, 0).reshape(u.shape[i], -1).min(1).max() for i, u in enumerate(payoffs)
    )
    worth = 1 + (sums - secured) / typical(sums - secured)
    total = dict.fromkeys(range(len(sums)), Fraction(1))
    bounds = [Fraction(0)] * len(rows) + [Fraction(1)]
    if (optimum := maximise(Program(worth.tolist(), [*rows, total], bounds))) is None:
        return None
    lottery = optimum.primal if optimum.exact else optimum.primal * (optimum.primal > 1e-13)
    used = np.flatnonzero(lottery)
    lottery, gains = lottery[used] / lottery.sum(), gains[:, used]
    if (gains @ lottery > (not optimum.exact) * _ROUNDING * (abs(gains) @ lottery)).any():
        return None
    cells = map(tuple, np.transpose(np.unravel_index(used, payoffs.shape[1:])).tolist())
    expected = payoffs.reshape(len(payoffs), -1)[:, used] @ lottery
    probabilities = dict(zip(cells, lottery.tolist(), strict=True))
    return CorrelatedEquilibrium(probabilities, tuple(expected.tolist()), optimum.exact)


def better_correlated(game: Game, listed: Sequence[Equilibrium]) -> CorrelatedEquilibrium | None:
    """The best one, if it pays more in sum than each `listed` Nash equilibrium.

    An `InputError` says why that is not known.
    """
    best = max((sum(e.payoffs) for e in listed), default=Fraction(0))
    if best == game.payoffs.sum(0).max():
        return None
    check_size(game.shape, coarse=False)
    bits = sum(d.bit_length() for d in {payoff.denominator for payoff in game.payoffs.flat})
    if bits * game.payoffs[0].size > _MOST_BITS:
        raise InputError("With such long fractions, it would take minutes.")
    if (found := best_correlated(game.payoffs)) is None:
        raise InputError("Floating point could not settle it with these payoffs.")
    is_exact = found.exact and all(e.exact for e in listed)
    doubt = 0 if is_exact else _ROUNDING * np.ptp(game.payoffs.sum(0))
    return found if sum(found.payoffs) > best + doubt else None
