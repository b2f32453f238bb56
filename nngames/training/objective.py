"""The games of one step, and each player's loss on them."""

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from nngames.games.arrays import Array, GameBatch
from nngames.games.sampling import SAMPLERS, Stream, draw, gaussian
from nngames.games.shapes import Shape, rotated
from nngames.players.architectures import Params, architecture
from nngames.training.losses import player_loss
from nngames.training.optimizers import decay_factor
from nngames.training.placement import Layout
from nngames.training.settings import Settings
from nngames.training.state import stacks


class PlayerBatch(NamedTuple):
    """The games of neighbouring players whose arrays have one shape, stacked."""

    own: Array  # [players, games, own actions, the next player's, …]
    seen: GameBatch  # [players, games], each with its player first, and noisy if the run is.
    draws: Array  # [players, games, actions]; Gumbel draws that realise each player's action.


Batch = tuple[PlayerBatch, ...]


def sample_batch(settings: Settings, shape: Shape, seed: Array, step: Array) -> Batch:
    """The games of one update. They depend on the seed and the step alone."""
    games_key, draws_key = jax.random.split(jax.random.fold_in(Stream.TRAINING.key(seed), step))
    count, n = settings.batch_size, len(shape)
    games = draw(SAMPLERS[settings.sampler], games_key, count, shape)
    draws = jax.random.gumbel(draws_key, (n, count, max(shape)), jnp.float32)
    noise_keys = jax.random.split(jax.random.fold_in(Stream.NOISE.key(seed), step), n)

    def seat(player: int) -> PlayerBatch:
        seen = games.seen_by(player)
        if settings.network.noise:
            noise = settings.network.noise * gaussian(noise_keys[player], count, seen.actions)
            seen = seen.with_payoffs(seen.payoffs + noise)
        return PlayerBatch(games.own_first(player), seen, draws[player - 1, :, : shape[player]])

    return tuple(_stacked([seat(i) for i in group]) for _, group in _groups(settings, shape))


def player_losses(
    settings: Settings,
    layout: Layout,
    params: tuple[Params, ...],
    anchors: tuple[Params, ...],
    batch: Batch,
    step: Array,
) -> Array:
    """Each player's mean loss, `[players]`."""
    loss = settings.loss
    logits = _logits(settings, params, batch)
    shown = logits if loss.joint else jax.lax.stop_gradient(logits)
    if loss.opponent == "realised":
        drawn = [x + seats.draws for x, seats in zip(shown, batch, strict=True)]
        strategies = [jax.nn.one_hot(x.argmax(-1), x.shape[-1]) for x in drawn]
    else:
        strategies = [jax.nn.softmax(x) for x in shown]

    entropy_weight = None
    if loss.entropy or loss.final_entropy:
        left = decay_factor(settings, step)
        entropy_weight = left * loss.entropy + (1 - left) * loss.final_entropy
    in_each_game = jax.vmap(jax.vmap(functools.partial(player_loss, loss, entropy_weight)))
    past = _logits(settings, anchors, batch) if loss.anchor else [None] * len(batch)
    losses = map(in_each_game, (s.own for s in batch), logits, layout.exchange(strategies), past)
    return jnp.concatenate([per_game.mean(-1) for per_game in losses])


def _groups(settings: Settings, shape: Shape) -> list[tuple[int, list[int]]]:
    """The players of each `PlayerBatch` of a batch, with the index of their stack."""
    owner = {i: k for k, members in enumerate(stacks(settings)) for i in members.players}
    runs = itertools.groupby(range(len(shape)), lambda i: (owner.get(i, 0), rotated(shape, i)))
    return [(stack, list(players)) for (stack, _), players in runs]


def _logits(settings: Settings, params: tuple[Params, ...], batch: Batch) -> list[Array]:
    """The logits `[players, games, actions]` for each `PlayerBatch`."""
    members, first = stacks(settings), batch[0].seen
    networks = [architecture(dataclasses.replace(m.network, search_rounds=0)) for m in members]
    groups = _groups(settings, first.actions)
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
