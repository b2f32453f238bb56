"""Social preferences: what a player wants, as a function of everybody's material payoffs.

A utility is a function `(own, others)` of one outcome. `own` is the player's payoff, and `others`
holds those of the players after it. The numbers in a name such as "inequity:0.5,0.25" are its
further arguments.
"""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import Float

from nngames.games.arrays import AnyBatch, Array
from nngames.games.single.numbers import to_fraction
from nngames.messages.errors import InputError, check_name
from nngames.plugins.extra import Extra, bound, is_users, with_extra

Payoff: TypeAlias = Float[Array, ""]
Payoffs: TypeAlias = Float[Array, " others"]
Utility: TypeAlias = Callable[[Payoff, Payoffs], Payoff]

OWN = "own"


def own_payoff(own: Payoff, others: Payoffs) -> Payoff:
    """The paper's players want nothing else."""
    return own


def altruism(own: Payoff, others: Payoffs, weight: float) -> Payoff:
    """The own payoff plus a share of the others' mean. A negative weight is spite."""
    return own + weight * others.mean()


def inequity(own: Payoff, others: Payoffs, envy: float, guilt: float) -> Payoff:
    """Fehr and Schmidt's (1999) aversion to earning less than others, and to earning more."""
    behind, ahead = jnp.maximum(others - own, 0), jnp.maximum(own - others, 0)
    return own - envy * behind.mean() - guilt * ahead.mean()


UTILITIES: dict[str, Callable[..., Payoff]] = {
    OWN: own_payoff,
    "altruism": altruism,
    "inequity": inequity,
}


def is_built_in(name: str) -> bool:
    return not is_users(UTILITIES.get(name) or UTILITIES.get(name.partition(":")[0]))


def find_utility(name: str, extra: Extra = ()) -> Utility:
    """An entry of `UTILITIES`, with the numbers after its name and the fields of `extra`."""
    kind, has_numbers, listed = (name, "", "") if name in UTILITIES else name.partition(":")
    check_name("utility", kind, UTILITIES)
    utility = with_extra(UTILITIES[kind], 2, extra)
    further = list(inspect.signature(utility).parameters.values())[2:]
    further = [p for p in further if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    texts = listed.split(",") if has_numbers else []
    try:
        numbers = [(p.name, float(to_fraction(t))) for p, t in zip(further, texts, strict=False)]
    except InputError:
        numbers = []
    if len(numbers) < len(texts) or any(p.default is p.empty for p in further[len(texts) :]):
        usage = f"{kind}:{','.join(p.name.upper() for p in further)}".rstrip(":")
        quotes = " In --over, put it in double quotes." if further[1:] else ""
        raise InputError(
            f"Write the utility {name!r} as {usage}"
            + (f", with a number such as 0.5 for each word.{quotes}" if further else ".")
        )
    return bound(utility, tuple(numbers)) if numbers else utility


def find_utilities(names: Sequence[str], extra: Extra) -> list[Utility]:
    """The functions of some players' `utilities`."""
    try:
        return [find_utility(name, extra) for name in names]
    except InputError as error:
        raise InputError(f"{error} For one of your own, give its file as --config.") from None


@functools.partial(jax.jit, static_argnums=(0, 1))
def in_utility(utility: Utility, col_utility: Utility, games: AnyBatch) -> AnyBatch:
    """The games with each player's utility in place of its payoff. The second may have its own."""
    axis = -games.rank - 1
    by_outcome = jnp.moveaxis(games.payoffs, axis, -1)

    def of_player(player: int) -> Array:
        payoffs = jnp.roll(by_outcome, -player, -1)
        each = jnp.vectorize(col_utility if player == 1 else utility, signature="(),(n)->()")
        return each(payoffs[..., 0], payoffs[..., 1:]).astype(payoffs.dtype)

    return games.with_payoffs(jnp.stack(list(map(of_player, range(games.n_players))), axis))


def in_named_utility(names: Sequence[str], extra: Extra, games: AnyBatch) -> AnyBatch:
    """`in_utility` on the host, for the `utilities` of some players. With none, nothing changes."""
    if not names:
        return games
    utility, col_utility = find_utilities(names, extra)
    return jax.device_get(in_utility(utility, col_utility, games))
