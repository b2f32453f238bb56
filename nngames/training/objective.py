"""The games of one step, and each player's loss on them."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from nngames.games import forms
from nngames.games.arrays import Array, Batch
from nngames.games.forms import Form
from nngames.games.groups import Groups
from nngames.games.sampling import Stream, draw, find_sampler, gaussian
from nngames.games.trees.form import TreeForm
from nngames.players.architectures import Params, architecture
from nngames.training.feedback import Situation
from nngames.training.losses import player_loss
from nngames.training.optimizers import decay_factor
from nngames.training.placement import Layout
from nngames.training.settings import Settings
from nngames.training.state import stacks


class PlayerBatch(NamedTuple):
    """The games of neighbouring players whose arrays have one shape, stacked."""

    own: Array  # [players, games, own actions, the next player's, …] or [players, games, leaves]
    seen: Batch  # [players, games], each with its player first, and noisy if the run is.
    draws: Array  # [players, games, moves]; Gumbel draws that realise each player's actions.
    chance: Array | None  # [players, games, chance's moves]; those that it makes in a tree.


Seats = tuple[PlayerBatch, ...]


def sample_batch(
    settings: Settings, form: Form, seed: Array, step: Array, fixed_game: Array | None = None
) -> Seats:
    """The games of one update. They depend on the seed and the step alone."""
    games_key, draws_key = jax.random.split(jax.random.fold_in(Stream.TRAINING.key(seed), step))
    count, moves = settings.batch_size, forms.moves(form)
    games = draw(find_sampler(settings.sampler), games_key, count, form)
    if fixed_game is not None:
        games = games.with_payoffs(jnp.broadcast_to(fixed_game, games.payoffs.shape))
    draws = jax.random.gumbel(draws_key, (len(moves), count, max(moves)), jnp.float32)
    chance = _draw_chance(form, draws_key, count) if isinstance(form, TreeForm) else None
    noise_keys = jax.random.split(jax.random.fold_in(Stream.NOISE.key(seed), step), len(moves))

    def seat(player: int) -> PlayerBatch:
        seen = games.seen_by(player)
        if settings.network.noise:
            noise = settings.network.noise * gaussian(noise_keys[player], count, seen.form)
            seen = seen.with_payoffs(seen.payoffs + noise)
        own_draws = draws[player - 1, :, : moves[player]]
        return PlayerBatch(games.own_first(player), seen, own_draws, chance)

    return tuple(_stacked([seat(i) for i in group]) for _, group in _groups(settings, form))


def _draw_chance(form: TreeForm, key: jax.Array, count: int) -> Array:
    draws = jax.random.gumbel(jax.random.fold_in(key, 1), (count, len(form.chances)), jnp.float32)
    return _realised(form.chance_sets, jnp.log(form.chances.astype("float32")) + draws)


def _realised(sets: Groups, scores: Array) -> Array:
    """The pure strategy that takes the highest score at each set."""
    return sets.map(lambda x: jax.nn.one_hot(x.argmax(-1), x.shape[-1]), scores)


def player_losses(
    settings: Settings,
    layout: Layout,
    params: tuple[Params, ...],
    anchors: tuple[Params, ...],
    batch: Seats,
    step: Array,
) -> Array:
    """Each player's mean loss, `[players]`."""
    loss = settings.loss
    logits = _logits(settings, params, batch)
    shown = logits if loss.joint else jax.lax.stop_gradient(logits)
    sets = [forms.information_sets(seats.seen.form) for seats in batch]
    if loss.opponent == "realised" or loss.feedback == "played":
        drawn = [x + seats.draws for x, seats in zip(shown, batch, strict=True)]
        strategies = list(map(_realised, sets, drawn))
    else:
        strategies = [own.map(jax.nn.softmax, x) for own, x in zip(sets, shown, strict=True)]

    entropy_weight = None
    if loss.entropy or loss.final_entropy:
        left = decay_factor(settings, step)
        entropy_weight = left * loss.entropy + (1 - left) * loss.final_entropy

    def mean_loss(seats: PlayerBatch, *arrays: Any) -> Array:
        def in_one_game(own: Array, chance: Any, shown: Array, others: Any, *rest: Any) -> Array:
            game = Situation(seats.seen.form, own, others, shown, chance)
            return player_loss(loss, entropy_weight, game, *rest)

        return jax.vmap(jax.vmap(in_one_game))(seats.own, seats.chance, *arrays).mean(-1)

    past = _logits(settings, anchors, batch) if loss.anchor else [None] * len(batch)
    others = layout.exchange(strategies)
    return jnp.concatenate(list(map(mean_loss, batch, strategies, others, logits, past)))


def _groups(settings: Settings, form: Form) -> list[tuple[int, list[int]]]:
    """The players of each `PlayerBatch` of a batch, with the index of their stack."""
    owner = {i: k for k, members in enumerate(stacks(settings)) for i in members.players}
    players = range(len(forms.moves(form)))
    runs = itertools.groupby(players, lambda i: (owner.get(i, 0), forms.seen_by(form, i)))
    return [(stack, list(players)) for (stack, _), players in runs]


def _logits(settings: Settings, params: tuple[Params, ...], batch: Seats) -> list[Array]:
    """The logits `[players, games, actions]` for each `PlayerBatch`."""
    members, first = stacks(settings), batch[0].seen
    networks = [architecture(dataclasses.replace(m.network, search_rounds=0)) for m in members]
    groups = _groups(settings, first.form)
    if settings.network.shared:
        weights = jax.tree.map(lambda leaf: leaf[0], params[0])
        return networks[0].self_play_logits(weights, first, [players for _, players in groups])

    logits = []
    for (k, players), seats in zip(groups, batch, strict=True):
        start = players[0] - members[k].players.start
        used = slice(start, start + len(seats.own))
        weights = jax.tree.map(lambda leaf, used=used: leaf[used], params[k])
        logits.append(jax.vmap(networks[k].logits)(weights, seats.seen))
    return logits


def _stacked(trees: Sequence[Any]) -> Any:
    return jax.tree.map(lambda *leaves: jnp.stack(leaves), *trees)
