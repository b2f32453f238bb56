"""One equilibrium of one game, and how its numbers are written."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from nngames.games.single.numbers import ABOUT, shown
from nngames.markup import printable
from nngames.solvers.single.exact.pivoting import Exact
from nngames.solvers.single.exact.profiles import decimal_places

FORKED = "The path of logit equilibria forks. The logit limit here is the end of one branch."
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

    @property
    def strategies(self) -> Exact:
        return (self.row, self.col, *self.further)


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


def on_long_fractions(lines: Iterable[Iterable[str]]) -> list[str]:
    """A remark, if these texts hold a fraction that was rounded for its length."""
    is_needed = any(ABOUT in text for line in lines for text in line)
    return [f"A number after {ABOUT} is a long fraction, shown rounded."] if is_needed else []


def mixture(labels: Sequence[str], weights: Sequence[str]) -> str:
    used = [(printable(label), w) for label, w in zip(labels, weights, strict=True) if w != "0"]
    return used[0][0] if len(used) == 1 else ", ".join(f"{label}: {w}" for label, w in used)
