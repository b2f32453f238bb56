"""Refuses impossible settings before anything is compiled or written."""

import math
import re

from nngames.games.shapes import Shape, shape_name
from nngames.games.trees.form import TreeForm
from nngames.messages.errors import InputError, check_name
from nngames.players.architectures import architecture
from nngames.players.layers import NetworkSettings
from nngames.players.networks import ignores_scale
from nngames.players.players import MOST_ROUNDS
from nngames.players.sight import check_shows_utilities
from nngames.plugins.extra import is_users
from nngames.training import own_parts
from nngames.training.optimizers import SCHEDULES
from nngames.training.parts import Parts, find_metrics, find_parts
from nngames.training.settings import Settings
from nngames.training.variants.feedback import FEEDBACK

_INT32 = 2**31 - 1
_MOST_SHAPES = 64
_MOST_CELLS = 10**6
_MOST_OPPONENTS = 16
_BOUNDS = {
    "seed": (0, 2**32 - 1),
    "n_actions": (2, 1000),
    "steps": (1, _INT32),
    "batch_size": (1, _INT32),
    "checkpoint_every": (1, math.inf),
    "validation_games": (1, _INT32),
    "snapshots": (0, 100),
    "curriculum_steps": (0, _INT32),
    "population": (1, 256),
    "network.noise": (0, 1000),
    "network.rounds": (1, 1000),
    "network.candidates": (1, 64),
    "network.search_rounds": (0, MOST_ROUNDS),
    "loss.anchor": (0, math.inf),
    "loss.anchor_steps": (1, _INT32),
    "optimizer.clip": (0, math.inf),
    "network.depth": (1, 256),
    "network.width": (1, _INT32),
    "network.col_depth": (0, 256),
    "network.col_width": (0, _INT32),
    "loss.entropy": (0, math.inf),
    "loss.final_entropy": (0, math.inf),
    "optimizer.learning_rate": (0, math.inf),
    "optimizer.col_learning_rate": (0, math.inf),
    "optimizer.decay": (0, 1),
    "optimizer.warmup_steps": (0, _INT32),
    "optimizer.momentum": (0, 0.9999),
    "optimizer.average": (0, 1),
}
_BUILT_IN_CURVE = re.compile(
    r"step|seconds|format_version|max_regret(_.*)?|(loss|regret|grad_norm)_(row|col|player_\d+)"
)
_ABOVE_ZERO = ("optimizer.learning_rate", "optimizer.decay")


def check_settings(settings: Settings, parts: Parts | None = None) -> None:
    """Raises an `InputError` that names the first unusable field, or the part that fails.

    By default, the parts are those that the settings name.
    """
    fields, network, loss = settings.fields(), settings.network, settings.loss
    for name, (low, high) in _BOUNDS.items():
        value, strict = fields[name], name in _ABOVE_ZERO
        if not low <= value <= high or (strict and value == 0):
            limit = f" and at most {high}" if value > high else ""
            floor = "above" if strict else "at least"
            raise InputError(f"{name} must be {floor} {low}{limit}, not {value}.")

    parts = parts or find_parts(settings)
    check_name("loss.feedback", loss.feedback, FEEDBACK)
    check_name("loss.opponent", loss.opponent, ("mixed", "realised"))
    check_name("optimizer.schedule", settings.optimizer.schedule, SCHEDULES)
    if network.shared and (network.col_depth or network.col_width):
        raise InputError(
            "network.shared uses one network for all players. "
            "Set network.col_depth and network.col_width to 0, or network.shared to False."
        )
    optimizer = settings.optimizer
    if network.shared and (optimizer.col_learning_rate or optimizer.rule == "alternating"):
        raise InputError(
            "network.shared uses one network for all players, so there is no second one to take "
            "turns with or to have its own rate. Set network.shared to False, or leave "
            "optimizer.rule and optimizer.col_learning_rate as they were."
        )
    if loss.joint and loss.opponent == "realised":
        raise InputError(
            "No gradient flows through a realised action. "
            "Set loss.joint to False or loss.opponent to mixed."
        )

    smooth = min(loss.entropy, loss.final_entropy) > 0
    if loss.fit_reply and (loss.name != "linear_regret" or loss.joint or not smooth):
        raise InputError(
            "loss.fit_reply imitates a logit reply. Set it to False, or use "
            "loss.name=linear_regret, loss.joint=False, and loss.entropy and loss.final_entropy "
            "above 0."
        )
    if loss.feedback == "played" and (loss.name != "linear_regret" or loss.joint or loss.fit_reply):
        raise InputError(
            "With loss.feedback=played, a player knows one payoff and no regret. Use "
            "loss.name=linear_regret, loss.joint=False and loss.fit_reply=False."
        )
    if settings.form:
        _check_tree(settings, settings.form)
    _check_network(settings)
    if len(settings.form_cycle) > _MOST_SHAPES:
        raise InputError(f"shapes lists {len(settings.form_cycle)}. List at most {_MOST_SHAPES}.")
    for form in settings.game_forms:
        if isinstance(form, tuple):
            _check_shape(network, form)
    _check_given(settings)
    _check_metrics(settings)
    _check_curriculum(settings)
    own_parts.check(settings, parts)
    if settings.utilities:
        _check_utilities(settings, parts)


def _check_metrics(settings: Settings) -> None:
    for name, metric in find_metrics(settings).items():
        if _BUILT_IN_CURVE.fullmatch(name):
            raise InputError(f"The learning curve has its own {name}. Rename your metric.")
        if not is_users(metric) and settings.form:
            raise InputError(f"The metric {name} is for matrix games. Leave it out of metrics.")


def _check_curriculum(settings: Settings) -> None:
    if settings.final_sampler and settings.games:
        raise InputError("games takes the place of the samplers. Leave final_sampler empty.")
    if bool(settings.final_sampler) != bool(settings.curriculum_steps):
        raise InputError(
            "A curriculum needs both a final_sampler and curriculum_steps above 0, over which the "
            "games move to it. Set both, or neither."
        )


def _check_utilities(settings: Settings, parts: Parts) -> None:
    if settings.network.shared and parts.utility is not parts.col_utility:
        raise InputError(
            "With network.shared, one network plays all roles, and cannot tell which it has. Leave "
            "col_utility empty, or set network.shared to False."
        )
    for form in settings.game_forms:
        check_shows_utilities(settings.network, form, parts.utility, parts.col_utility)


def _check_given(settings: Settings) -> None:
    if settings.games and settings.sampler != Settings.sampler:
        raise InputError("games takes the place of the sampler. Leave sampler at uniform.")
    if settings.against and settings.population > 1:
        raise InputError(
            "With fixed opponents, the members of a population would never meet. Set population to "
            "1 and train several seeds, or leave against empty."
        )
    if settings.games and len(settings.game_forms) > 1:
        raise InputError("A file of games has one shape. Set shapes to that one.")
    if settings.against and settings.loss.joint:
        raise InputError(
            "A joint solver has no opponent. Set loss.joint to False, or leave against empty."
        )
    if len(settings.opponents) > (most := 1 if settings.form else _MOST_OPPONENTS):
        raise InputError(f"against lists {len(settings.opponents)}. Here, list at most {most}.")


def _check_tree(settings: Settings, form: TreeForm) -> None:
    network = settings.network
    if settings.shapes or settings.n_actions != Settings.n_actions:
        raise InputError("tree takes the place of shapes and n_actions. Leave those as they were.")
    if form.n_leaves < 2 or not any(form.moves):
        raise InputError("In this tree no player has anything to learn. Give one with a choice.")
    if form.n_players < 2 and settings.utilities:
        raise InputError("In a game of one player there are no others. Leave utility at own.")
    if architecture(network).plays_any_shape or network.input not in ("raw", "blind"):
        raise InputError("Trees need network.name=mlp, with network.input=raw or blind.")
    if network.shared or (form.n_players != 2 and (network.col_depth or network.col_width)):
        raise InputError(
            "Each player in a tree has its own network. Set network.shared to False and, unless "
            "there are two players, network.col_depth and network.col_width to 0."
        )
    if settings.loss.fit_reply and settings.loss.feedback != "each_set":
        raise InputError("In a tree, loss.fit_reply needs loss.feedback=each_set. Change either.")


def _check_network(settings: Settings) -> None:
    network, default = settings.network, NetworkSettings()
    architecture(network).check_shapes(settings.game_forms)
    for name in architecture(network).unused_fields:
        if getattr(network, name) != getattr(default, name):
            raise InputError(
                f"network.{name} has no meaning for network.name={network.name}. "
                f"Leave it at {getattr(default, name)}."
            )
    if network.search_rounds and not settings.loss.joint:
        raise InputError(
            "network.search_rounds picks a profile by everybody's regret, as only a solver may. "
            "Set it to 0, or loss.joint to True."
        )
    if network.noise and ignores_scale(network):
        raise InputError(
            "With network.noise, the scale of a signal is information, which this network drops. "
            "Use network.name=mlp with network.input=unscaled or raw."
        )


def _check_shape(network: NetworkSettings, shape: Shape) -> None:
    name = shape_name(shape)
    if math.prod(shape) > _MOST_CELLS:
        raise InputError(f"The shape {name} is too large. Use at most {_MOST_CELLS:,} cells.")
    if len(shape) > 2 and (network.col_depth or network.col_width):
        raise InputError(
            f"network.col_depth and network.col_width are for two players, unlike {name}. "
            "Set them to 0."
        )
