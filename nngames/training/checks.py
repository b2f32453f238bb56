"""Refuses impossible settings before anything is compiled or written."""

import functools
import math
from typing import Any

import jax
import numpy as np

from nngames.errors import InputError, check_name
from nngames.games.forms import Form, form_name, moves, payoff_shape
from nngames.games.sampling import Sampler, draw, find_sampler, gaussian
from nngames.games.shapes import Shape, shape_name
from nngames.games.trees.form import TreeForm
from nngames.players.architectures import architecture, param_shapes
from nngames.players.layers import NetworkSettings
from nngames.players.networks import NETWORKS, check_names, ignores_scale
from nngames.players.players import MOST_ROUNDS
from nngames.training.feedback import FEEDBACK
from nngames.training.losses import LOSSES, OPPONENTS
from nngames.training.optimizers import OPTIMIZERS, SCHEDULES
from nngames.training.settings import Settings

_INT32 = 2**31 - 1
_MOST_TURNS = 64
_MOST_CELLS = 10**6
_TRIED_GAMES = 64
_BOUNDS = {
    "seed": (0, 2**32 - 1),
    "n_actions": (2, 1000),
    "steps": (1, _INT32),
    "batch_size": (1, _INT32),
    "checkpoint_every": (1, math.inf),
    "validation_games": (1, _INT32),
    "snapshots": (0, 100),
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
    "optimizer.decay": (0, 1),
    "optimizer.warmup_steps": (0, _INT32),
    "optimizer.momentum": (0, 0.9999),
    "optimizer.average": (0, 1),
}
_ABOVE_ZERO = ("optimizer.learning_rate", "optimizer.decay")


def check_settings(settings: Settings) -> None:
    """Raises an `InputError` that names the first unusable field."""
    fields, network, loss = settings.fields(), settings.network, settings.loss
    for name, (low, high) in _BOUNDS.items():
        value, strict = fields[name], name in _ABOVE_ZERO
        if not low <= value <= high or (strict and value == 0):
            limit = f" and at most {high}" if value > high else ""
            floor = "above" if strict else "at least"
            raise InputError(f"{name} must be {floor} {low}{limit}, not {value}.")

    check_names(network)
    find_sampler(settings.sampler)
    check_name("loss.name", loss.name, LOSSES)
    check_name("loss.feedback", loss.feedback, FEEDBACK)
    check_name("loss.opponent", loss.opponent, OPPONENTS)
    check_name("optimizer.name", settings.optimizer.name, OPTIMIZERS)
    check_name("optimizer.schedule", settings.optimizer.schedule, SCHEDULES)
    if network.shared and (network.col_depth or network.col_width):
        raise InputError(
            "network.shared uses one network for all players. "
            "Set network.col_depth and network.col_width to 0, or network.shared to False."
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
    if len(settings.turns) > _MOST_TURNS:
        raise InputError(f"shapes lists {len(settings.turns)}. List at most {_MOST_TURNS}.")
    for form in settings.game_forms:
        if isinstance(form, tuple):
            _check_shape(network, form)
        _check_sampler(settings.sampler, form)
    if _is_users(NETWORKS[network.name]):
        _check_own_network(settings)


def _check_tree(settings: Settings, form: TreeForm) -> None:
    network = settings.network
    if settings.shapes or settings.n_actions != Settings.n_actions:
        raise InputError("tree takes the place of shapes and n_actions. Leave those as they were.")
    if form.n_leaves < 2 or not any(form.moves):
        raise InputError("In this tree no player has anything to learn. Give one with a choice.")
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


def _check_sampler(name: str, form: Form) -> None:
    wanted, kind = [1, *payoff_shape(form)], form_name(form, "x")
    try:
        games = jax.eval_shape(lambda: draw(find_sampler(name), jax.random.key(0), 1, form))
    except InputError:
        raise
    except Exception as error:  # A sampler may be the user's own code.
        raise InputError(
            f"The sampler {name} cannot make {kind} games ({_cause(error)}). Use another."
        ) from None
    if list(games.payoffs.shape) != wanted:
        raise InputError(
            f"The sampler {name} must return [count, players, actions of each]. For one "
            f"{kind} game it gave {list(games.payoffs.shape)}, not {wanted}."
        )
    if _is_users(sampler := find_sampler(name)) and not _follows_its_key(sampler, form):
        raise InputError(
            f"The games of the sampler {name} do not come from its key alone, so training could "
            "see one batch for ever. Draw them with jax.random, and not with NumPy or random."
        )


@functools.lru_cache(maxsize=64)
def _follows_its_key(sampler: Sampler, form: Form) -> bool:
    """Other randomness is drawn once, when the sampler is traced, and again in another tracing."""
    count = max(min(_TRIED_GAMES, _MOST_CELLS // math.prod(payoff_shape(form))), 1)
    first, again = (jax.jit(lambda key: draw(sampler, key, count, form).payoffs) for _ in range(2))
    games, *others = (np.asarray(first(jax.random.key(seed))) for seed in range(8))
    is_repeatable = np.array_equal(games, again(jax.random.key(0)), equal_nan=True)
    return is_repeatable and not all(np.array_equal(games, x, equal_nan=True) for x in others)


def _check_own_network(settings: Settings) -> None:
    network, form = settings.network, settings.turns[0]
    mend = (
        "Enter a function (x, n_actions, settings) that gives the logits for one game, and call "
        "Flax layers inside it that have no state or randomness, unlike BatchNorm and Dropout."
    )

    def logits(params: Any) -> Any:
        games = draw(gaussian, jax.random.key(0), 1, form)
        return architecture(network).profile_logits(params, games)

    try:
        found = jax.eval_shape(logits, param_shapes(network, settings.game_forms))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"The network {network.name} fails ({_cause(error)}). {mend}") from None
    if [np.shape(x) for x in found] != [(1, count) for count in moves(form)]:
        raise InputError(f"The network {network.name} gives no logit for each action. {mend}")


def _is_users(entry: Any) -> bool:
    return not str(getattr(getattr(entry, "func", entry), "__module__", "")).startswith("nngames.")


def _cause(error: Exception) -> str:
    first_line = str(error).partition("\n")[0].partition(" (https:")[0]  # Flax adds a link.
    return f"{type(error).__name__}: {first_line[:150]}"
