"""One equilibrium of one game, and how its numbers are written."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from nngames.games.single.numbers import shown
from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.profiles import decimal_places

_DIGITS = 10


@dataclasses.dataclass(frozen=True)
class Equilibrium:
    """One equilibrium of one game, in fractions. `strategies` holds every player's.

    Attributes:
        row: The first player's probabilities.
        col: The second player's.
        payoffs: Each player's expected payoff.
        risk_dominant: Whether tracing from the uniform prior ends here, under some order of ties.
        payoff_dominant: Whether it is best for every player, or `None` if the list of equilibria
            may be incomplete.
        utilitarian: Likewise, whether it has the largest sum of the payoffs as given.
        further: The strategies of the players beyond the second.
        exact: False where the fractions are rounded decimals.
        symmetric: Whether the game is symmetric, and all its players mix alike.
        beliefs: For a tree's logit limit, as in an `Assessment`.
        empty_threat: For an equilibrium of a tree's normal form, True if no sequential equilibrium
            has its outcome, False if one has, and `None` if neither could be proved.
    """

    row: tuple[Fraction, ...]
    col: tuple[Fraction, ...]
    payoffs: tuple[Fraction, ...]
    risk_dominant: bool
    payoff_dominant: bool | None
    utilitarian: bool | None
    further: Exact = ()
    exact: bool = True
    symmetric: bool = False
    beliefs: Exact = dataclasses.field(default=(), repr=False)
    empty_threat: bool | None = dataclasses.field(default=None, repr=False)

    @functools.cached_property
    def strategies(self) -> Exact:
        return (self.row, self.col, *self.further)[: len(self.payoffs)]


class TreeEquilibrium(Equilibrium):
    """An `Equilibrium` of a dynamic game, which may have any number of players from one.

    Its `strategies` are in the order of a `TreeBatch`. For an equilibrium of the normal form, they
    are the probabilities of its actions.
    """


def in_tree(strategies: Exact, payoffs: tuple[Fraction, ...], **fields: Any) -> TreeEquilibrium:
    """An equilibrium of a tree, which is not ranked against the others."""
    row, col = (*strategies, ())[:2]
    return TreeEquilibrium(row, col, payoffs, False, None, None, strategies[2:], **fields)


def written(
    values: Sequence[Fraction], exact: bool, write: Callable[[Fraction], str] = shown
) -> list[str]:
    """Fractions where they are exact, and otherwise decimals."""
    return [write(value) if exact else f"{float(value):.{_DIGITS}g}" for value in values]


def written_strategy(
    strategy: Sequence[Fraction], exact: bool, write: Callable[[Fraction], str] = shown
) -> list[str]:
    """Rounded probabilities all get the places that the smallest needs, so that none looks pure."""
    if exact:
        return written(strategy, exact, write)
    places = decimal_places(strategy, _DIGITS)
    digits = (f"{round(p * 10**places):0{places + 1}d}" for p in strategy)
    return [f"{text[0]}.{text[1:]}".rstrip("0").rstrip(".") for text in digits]
