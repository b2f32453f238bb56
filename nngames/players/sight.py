"""Refuses networks that cannot see what their utility depends on."""

import numpy as np

from nngames.games.arrays import Array, Batch, from_own_first, view
from nngames.games.forms import Form
from nngames.games.transforms import strategic_part
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError
from nngames.players.layers import NetworkSettings
from nngames.players.networks import ignores_scale
from nngames.players.provenance import fixed_games
from nngames.players.utilities import Utility, in_utility

_PROBE_GAMES = 64


def check_shows_utilities(
    network: NetworkSettings, form: Form, utility: Utility, col_utility: Utility
) -> None:
    """Raises if two games look alike to a network, and its player's preferences in them differ."""
    is_blind = network.input == "blind"
    if not (is_blind or network.input == "unscaled" or ignores_scale(network)):
        return
    games = fixed_games(form, _PROBE_GAMES)
    noise = games.with_payoffs(games.payoffs[::-1, ::-1, ...] ** 2)

    def preferences(games: Batch, player: int) -> Array:
        wanted = np.asarray(in_utility(utility, col_utility, games).own_first(player))
        return wanted if isinstance(form, TreeForm) else strategic_part(wanted, games.rank)

    for player in range(games.n_players):
        alike = _with_others_of(games, noise, player) if is_blind else _shifted(games, noise)
        pair = preferences(games, player), preferences(alike, player)
        if not np.allclose(*pair, atol=1e-3, equal_nan=True):
            raise InputError(
                f"{_what_is_hidden(network)}, which the utility depends on. Use network.name=mlp "
                "with network.input=raw, as quick_2x2 does, and no init with another network."
            )


def _with_others_of(games: Batch, others: Batch, player: int) -> Batch:
    is_own = np.expand_dims(np.arange(games.n_players) == player, tuple(range(1, games.rank + 1)))
    return games.with_payoffs(np.where(is_own, games.payoffs, others.payoffs))


def _shifted(games: Batch, shifts: Batch) -> Batch:
    """Games with the same best replies: each payoff moves by an amount that the others choose."""
    pairs = zip(view(games), view(shifts), strict=True)
    return from_own_first(payoffs + shift[:, :1] for payoffs, shift in pairs)


def _what_is_hidden(network: NetworkSettings) -> str:
    if network.input == "blind":
        return "network.input=blind hides the other players' payoffs"
    field = "name" if network.input == "raw" else "input"
    return (
        f"network.{field}={getattr(network, field)} shows only what each player gains by its own "
        "choice. It hides the payoffs' levels and what a choice does to the others"
    )
