"""The one training step: draw games, play, take each player's regret, descend.

Every `if` here is a variant or a saving. The paper's method is what remains without them, and
docs/method.md shows that in plain JAX.
"""

import functools
from typing import Any, NamedTuple

import chex
import jax
import jax.numpy as jnp
import optax

from nngames.games.arrays import Array, Batch, Strategies
from nngames.games.forms import Form, information_sets
from nngames.games.regret import action_payoffs
from nngames.games.sampling import Stream, draw, find_sampler, with_replacement
from nngames.games.trees.form import TreeForm
from nngames.players.architectures import Params, architecture
from nngames.training import losses, seats, turns
from nngames.training.feedback import FEEDBACK, Situation
from nngames.training.optimizers import make_optimizer, rate_factor, running_average
from nngames.training.placement import Layout
from nngames.training.saturation import SkippingMlp
from nngames.training.seats import Seat
from nngames.training.settings import Settings
from nngames.training.state import Stack, State


class SweptSettings(NamedTuple):
    """The settings that are arrays, and so may differ between the runs of one program."""

    seed: Array
    learning_rate: Array
    opponents: tuple[Strategies, ...] = ()  # From `opponents.play_ahead`.


def update(
    settings: Settings,
    layout: Layout,
    swept: SweptSettings,
    step: Array,
    state: State,
    skip_saturated: bool = False,
    own_games: Array | None = None,
) -> State:
    """Update number `step`: all players descend their own loss, from the same strategies."""

    def total_loss(params: tuple[Params, ...], form: Form) -> Array:
        batch = layout.own_part(draw_games(settings, form, swept, step, own_games))
        logits = play(settings, params, batch, skip_saturated)
        anchors = None
        if settings.loss.anchor:
            anchors = play(settings, tuple(stack.anchor for stack in state), batch)
        return mean_losses(settings, layout, step, batch, logits, anchors).sum()

    gradient = functools.partial(jax.grad(total_loss), tuple(stack.params for stack in state))
    forms = settings.game_forms
    grads = turns.in_turn(settings, step, gradient) if len(forms) > 1 else gradient(forms[0])

    rate = swept.learning_rate * rate_factor(settings, step)
    descend_each = jax.vmap(functools.partial(descend, settings, step, rate))
    updated = tuple(map(descend_each, state, layout.mean_over_batch(grads)))
    return turns.rest_absent(settings, step, updated, state) if len(forms) > 1 else updated


# 1. Draw games.


def draw_games(
    settings: Settings,
    form: Form,
    swept: SweptSettings,
    step: Array,
    own_games: Array | None = None,
) -> list[Seat]:
    """A new batch, as each player meets it. It depends on the seed and the step alone."""
    games, actions_key = new_games(settings, form, swept.seed, step, own_games)
    by_player = [Seat(games.own_first(i), games.seen_by(i)) for i in range(games.n_players)]
    if settings.against:
        played = swept.opponents[settings.game_forms.index(form)]
        by_player = seats.add_opponents(by_player, played, step)
    if settings.network.noise:
        noise_key = jax.random.fold_in(Stream.NOISE.key(swept.seed), step)
        by_player = seats.add_noise(by_player, settings.network.noise, noise_key)
    if settings.loss.draws_actions:
        by_player = seats.add_draws(by_player, form, actions_key)
    return seats.stack_alike(settings, by_player)


def new_games(
    settings: Settings, form: Form, seed: Array, step: Array, own_games: Array | None
) -> tuple[Batch, jax.Array]:
    """The games of a step, and a key for any actions that are drawn in them."""
    games_key, actions_key = jax.random.split(jax.random.fold_in(Stream.TRAINING.key(seed), step))
    sampler = find_sampler(settings.sampler, settings.extra)
    if own_games is not None:
        sampler = functools.partial(with_replacement, own_games)
    return draw(sampler, games_key, settings.batch_size, form), actions_key


# 2. Play.


def play(
    settings: Settings, params: tuple[Params, ...], batch: list[Seat], skip_saturated: bool = False
) -> list[Array]:
    """The logits `[players, games, moves]` of each seat. Their softmax is the players' strategy."""
    make_network = SkippingMlp if skip_saturated else architecture
    if settings.network.shared:
        return seats.self_play(settings, make_network, params, batch)
    networks = seats.networks(settings, params, batch)
    return [
        jax.vmap(make_network(network).logits)(weights, seat.seen)
        for (network, weights), seat in zip(networks, batch, strict=True)
    ]


# 3. Take each player's regret.


def mean_losses(
    settings: Settings,
    layout: Layout,
    step: Array,
    batch: list[Seat],
    logits: list[Array],
    anchors: list[Array] | None = None,
) -> Array:
    """Each player's mean loss over the games, `[players]`, against the others' strategies."""

    def strategy(seat: Seat, logits: Array) -> Array:
        if settings.loss.draws_actions:
            return seats.draw_actions(seat, logits)
        return information_sets(seat.seen.form).map(jax.nn.softmax, logits)

    shown = logits if settings.loss.joint else jax.lax.stop_gradient(logits)
    strategies = met = list(map(strategy, batch, shown))
    if settings.against:
        met = [strategy(seat, seat.opponent) for seat in batch]
    others = layout.exchange(met)
    in_each_game: Any = jax.vmap(jax.vmap(functools.partial(loss_in_game, settings, step)))
    means = []
    for i, seat in enumerate(batch):
        games = Situation(seat.seen.form, seat.own, others[i], strategies[i], seat.chance)
        means.append(in_each_game(games, logits[i], anchors[i] if anchors else None).mean(-1))
    return jnp.concatenate(means)


def loss_in_game(
    settings: Settings, step: Array, game: Situation, logits: Array, anchor: Array | None = None
) -> Array:
    """One player's loss in one game. The paper's is `regret(payoffs, strategy) ** 2`."""
    chex.assert_rank(logits, 1)
    if settings.loss.fit_reply:
        return losses.reply_cross_entropy(settings, step, game, logits, anchor)

    regret_loss = losses.find_loss(settings)
    strategy = information_sets(game.form).map(jax.nn.softmax, logits)
    if isinstance(game.form, TreeForm) or settings.loss.feedback == "played":
        loss, attention = FEEDBACK[settings.loss.feedback](regret_loss, game, strategy, logits)
    else:
        payoffs = action_payoffs(game.payoffs, *game.others)
        loss, attention = regret_loss(payoffs, strategy), 1

    if settings.loss.has_entropy or settings.loss.anchor:
        return losses.regularise(settings, step, loss, game, attention * strategy, logits, anchor)
    return loss


# 4. Descend.


def descend(settings: Settings, step: Array, rate: Array, stack: Stack, grads: Params) -> Stack:
    """One network's step. With the paper's optimiser, its weights move by `-rate * grads`."""
    chex.assert_trees_all_equal_shapes(grads, stack.params)
    if settings.optimizer.clip:
        clip = optax.clip_by_global_norm(settings.optimizer.clip)
        grads, _ = clip.update(grads, optax.EmptyState())
    with jax.default_matmul_precision("highest"):  # For Muon's products.
        optimizer = make_optimizer(settings.optimizer)
        direction, opt_state = optimizer.update(grads, stack.opt_state, stack.params)
    params = optax.apply_updates(stack.params, optax.tree.scale(rate, direction))

    average, anchor = stack.average, stack.anchor
    if settings.optimizer.average:
        average = running_average(average, params, 1 / (1 + settings.optimizer.average * step))
    if settings.loss.anchor:
        anchor = running_average(anchor, params, 1 / settings.loss.anchor_steps)
    return Stack(params, opt_state, average, anchor)
