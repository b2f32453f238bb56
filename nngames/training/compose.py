"""Chooses a function for each stage of the method. Only here does a config select a variant."""

from collections.abc import Callable
from functools import cache, partial
from typing import TypeAlias

from nngames.games.arrays import Batch
from nngames.games.forms import most_players
from nngames.players.architectures import Architecture, architecture, param_shapes
from nngames.players.layers import NetworkSettings
from nngames.players.utilities import in_utility
from nngames.plugins.extra import is_users
from nngames.training import method, optimizers
from nngames.training.optimizers import Schedule
from nngames.training.parts import Parts
from nngames.training.settings import LossSettings, Settings
from nngames.training.stages import (
    Descend,
    Draw,
    GameLoss,
    Loss,
    Meet,
    Metrics,
    Outputs,
    PerPlayer,
    Play,
    Score,
    See,
    Situation,
    Stages,
)
from nngames.training.state import State
from nngames.training.variants import (
    anchor,
    averaging,
    joint,
    loss_aware,
    population,
    several_shapes,
)
from nngames.training.variants.clipping import with_clipping
from nngames.training.variants.entropy import entropy_weight, with_entropy
from nngames.training.variants.feedback import FEEDBACK
from nngames.training.variants.fit_reply import reply_cross_entropy
from nngames.training.variants.noise import with_noise
from nngames.training.variants.opponents import Opponents, meet_opponents
from nngames.training.variants.own_games import draw_from_file
from nngames.training.variants.realised import with_drawn_actions
from nngames.training.variants.self_play import self_play

Step: TypeAlias = Callable[[State, Batch | None], tuple[State, Metrics]]


def compose(
    settings: Settings,
    parts: Parts,
    opponents: Opponents | None = None,
    *,
    play: Play | None = None,
    meet: Meet = method.meet,
    mean_score: Callable[..., PerPlayer] = method.score,
    member_axes: tuple[str, ...] = (),
) -> Step:
    """The step of a config, on given games or, for `None`, on its own next batch.

    For the last arguments, `train` passes stages that do the same work faster, and the axes of
    devices among which a population is divided.
    """
    draw = choose_draw(settings, parts)

    see: See = method.see
    if settings.network.noise:
        see = partial(with_noise, see, settings.network.noise)
    play = play or choose_play(settings)

    if settings.utilities:
        meet = partial(_meet_in_utility, meet, parts)
    if settings.population > 1:
        meet = partial(population.meet_partners, meet, parts.matching, member_axes)
    if opponents:
        meet = partial(meet_opponents, meet, opponents)
    if settings.loss.joint:
        meet = partial(joint.meet_jointly, meet)

    decay = partial(optimizers.decay, settings.optimizer, settings.steps)
    score: Score = partial(mean_score, choose_loss(settings.loss, parts.loss, decay))
    if settings.loss.draws_actions:
        score = partial(with_drawn_actions, score)
    if settings.loss.anchor:
        score = partial(anchor.with_anchor_logits, score, see, play)

    stages = Stages(see, play, meet, score, parts.rule, choose_descend(settings, parts, decay))
    update = partial(
        several_shapes.rest_absent, partial(method.step, stages), most_players(settings.form_cycle)
    )
    if settings.population > 1:
        update = partial(population.step_members, update)

    def step(state: State, games: Batch | None) -> tuple[State, Metrics]:
        if games is not None:
            return update(state, games)
        return several_shapes.in_turn(
            settings.form_cycle, state.step, lambda form: update(state, draw(state, form))
        )

    return step


def _meet_in_utility(
    meet: Meet, parts: Parts, state: State, games: Batch, own: Outputs, held: Outputs
) -> list[Situation]:
    """The networks have seen the material payoffs, and are scored by their utilities."""
    return meet(state, in_utility(parts.utility, parts.col_utility, games), own, held)


def choose_draw(settings: Settings, parts: Parts) -> Draw:
    """Games from the sampler, or from a file."""
    if settings.games:
        return partial(draw_from_file, settings.batch_size)
    return partial(method.draw_games, parts.make_sampler(settings), settings.batch_size)


def choose_play(
    settings: Settings, make_network: Callable[[NetworkSettings], Architecture] = architecture
) -> Play:
    """Each player's own network, or one for all."""
    each = settings.network.in_training().for_each_network(most_players(settings.form_cycle))
    networks = list(map(cache(make_network), each))  # Equal ones are one object, and so stack.
    if settings.network.shared:
        return partial(self_play, networks[0])
    return partial(method.play, [network.logits for network in networks])


def choose_loss(settings: LossSettings, base: Loss, decay: Schedule) -> GameLoss:
    """One player's loss in one game."""
    entropy = partial(entropy_weight, settings.entropy, settings.final_entropy, decay)
    if settings.fit_reply:
        return partial(reply_cross_entropy, entropy, settings.anchor)

    feedback, set_weights = FEEDBACK[settings.feedback]
    loss: GameLoss = partial(feedback, base)
    if settings.joint:
        set_weights = partial(joint.constant_weights, set_weights)
    if settings.has_entropy:
        loss = partial(with_entropy, loss, entropy, set_weights)
    if settings.anchor:
        loss = partial(anchor.with_penalty, loss, settings.anchor, set_weights)
    return loss


def loss_keywords(settings: Settings, parts: Parts) -> tuple[str, ...]:
    """The keywords by which the optimiser asks for the loss. The built-in ones ask for none."""
    if not is_users(parts.optimizer):
        return ()
    shapes = param_shapes(settings.network, settings.game_forms)[0]
    return loss_aware.loss_keywords(parts.make_optimizer(settings), shapes)


def choose_descend(settings: Settings, parts: Parts, decay: Schedule) -> Descend:
    """The optimiser's step, and then that of any running averages."""
    update = parts.make_optimizer(settings).update
    if settings.optimizer.clip:
        update = partial(with_clipping, update, settings.optimizer.clip)
    schedule = partial(optimizers.warm_up, settings.optimizer.warmup_steps, decay)
    move = partial(optimizers.move, update, schedule)

    descend: Descend = partial(method.descend, move)
    if keywords := loss_keywords(settings, parts):
        is_total = settings.network.shared or settings.loss.joint
        descend = partial(loss_aware.descend_with_loss, move, keywords, is_total)

    shares: dict[str, averaging.Share] = {}
    if settings.optimizer.average:
        shares["average"] = partial(averaging.recent_share, settings.optimizer.average)
    if settings.loss.anchor:
        shares["anchor"] = lambda step: 1 / settings.loss.anchor_steps
    return partial(averaging.with_averages, descend, shares) if shares else descend
