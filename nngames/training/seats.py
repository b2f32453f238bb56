"""A batch of games as each player meets it, and which weights play there."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from nngames.games import forms
from nngames.games.arrays import Array, Batch, Strategies
from nngames.games.forms import Form
from nngames.games.groups import Groups
from nngames.games.sampling import gaussian
from nngames.games.trees.form import TreeForm
from nngames.players.architectures import Architecture, Params
from nngames.players.layers import NetworkSettings
from nngames.training.settings import Settings
from nngames.training.state import stacks


class Seat(NamedTuple):
    """One player's games. After `stack_alike`, each array has an axis of players in front."""

    own: Array  # Its payoffs: [games, own actions, the next player's, …] or [games, leaves].
    seen: Batch  # [games], with this player first, and noisy if the run is.
    draws: Array | None = None  # [games, moves]; Gumbel draws that realise its actions.
    chance: Array | None = None  # [games, chance's moves]; those that chance makes in a tree.
    opponent: Any = None  # [games, moves]; the logits of the fixed opponents in this seat.


def stack_alike(settings: Settings, by_player: list[Seat]) -> list[Seat]:
    """Stacks neighbours whose games and networks have one shape, so that one `vmap` serves them."""
    return [
        jax.tree.map(lambda *leaves: jnp.stack(leaves), *(by_player[i] for i in players))
        for _, players in _alike(settings, by_player[0].seen.form)
    ]


def networks(
    settings: Settings, params: tuple[Params, ...], batch: list[Seat]
) -> list[tuple[NetworkSettings, Params]]:
    """For each stacked seat, its players' network and their weights `[players, …]`."""
    members, found = stacks(settings), []
    for (k, players), seat in zip(_alike(settings, batch[0].seen.form), batch, strict=True):
        start = players[0] - members[k].players.start
        used = slice(start, start + len(seat.own))
        weights = jax.tree.map(lambda leaf, used=used: leaf[used], params[k])
        found.append((members[k].network.in_training(), weights))
    return found


def _alike(settings: Settings, form: Form) -> list[tuple[int, list[int]]]:
    """The players of each stacked seat, after the index of the `Stack` that holds their weights."""
    owner = {i: k for k, members in enumerate(stacks(settings)) for i in members.players}
    players = range(len(forms.moves(form)))
    runs = itertools.groupby(players, lambda i: (owner.get(i, 0), forms.seen_by(form, i)))
    return [(stack, list(players)) for (stack, _), players in runs]


def self_play(
    settings: Settings,
    make_network: Callable[[NetworkSettings], Architecture],
    params: tuple[Params, ...],
    batch: list[Seat],
) -> list[Array]:
    """The logits of every stacked seat, from the one network that all players share."""
    weights, games = jax.tree.map(lambda leaf: leaf[0], params[0]), batch[0].seen
    groups = [players for _, players in _alike(settings, games.form)]
    return make_network(settings.network.in_training()).self_play_logits(weights, games, groups)


def add_opponents(by_player: list[Seat], played: Strategies, step: Array) -> list[Seat]:
    """Adds what the other networks meet in each seat, in place of that seat's own network."""
    logits = (jnp.log(jnp.asarray(block)[step % len(block)]) for block in played)
    return [seat._replace(opponent=x) for seat, x in zip(by_player, logits, strict=True)]


def add_noise(by_player: list[Seat], deviation: float, key: jax.Array) -> list[Seat]:
    """Gives each player its own noisy copy of the games to see. Its payoffs stay the true ones."""

    def noisy(seat: Seat, key: jax.Array) -> Seat:
        noise = deviation * gaussian(key, len(seat.seen), seat.seen.form)
        return seat._replace(seen=seat.seen.with_payoffs(seat.seen.payoffs + noise))

    return list(map(noisy, by_player, jax.random.split(key, len(by_player))))


def add_draws(by_player: list[Seat], form: Form, key: jax.Array) -> list[Seat]:
    """Adds the randomness that `draw_actions` needs and, in a tree, the moves of chance."""
    count, moves = len(by_player[0].seen), forms.moves(form)
    draws = jax.random.gumbel(key, (len(moves), count, max(moves)), jnp.float32)
    chance = _draw_chance(form, key, count) if isinstance(form, TreeForm) else None
    return [
        seat._replace(draws=draws[i - 1, :, : moves[i]], chance=chance)
        for i, seat in enumerate(by_player)
    ]


def draw_actions(seat: Seat, logits: Array) -> Array:
    """A pure strategy, drawn from the softmax of `logits` at each information set."""
    assert seat.draws is not None
    return _highest(forms.information_sets(seat.seen.form), logits + seat.draws)


def _draw_chance(form: TreeForm, key: jax.Array, count: int) -> Array:
    draws = jax.random.gumbel(jax.random.fold_in(key, 1), (count, len(form.chances)), jnp.float32)
    return _highest(form.chance_sets, jnp.log(form.chances.astype("float32")) + draws)


def _highest(sets: Groups, scores: Array) -> Array:
    """The pure strategy that takes the highest score at each set."""
    return sets.map(lambda x: jax.nn.one_hot(x.argmax(-1), x.shape[-1]), scores)
