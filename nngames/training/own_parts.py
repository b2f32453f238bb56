"""Tries the parts that a user wrote, so that a fault in one gets a clear message."""

import contextlib
import functools
import math
from collections.abc import Iterator

import jax
import numpy as np

from nngames.evaluation import entrants
from nngames.games.forms import Form, moves
from nngames.games.sampling import Sampler, check_sampler, draw, gaussian, sample
from nngames.messages.errors import InputError, cause
from nngames.players.architectures import Logits, Networks, architecture, param_shapes
from nngames.players.networks import ignores_scale
from nngames.players.provenance import probe_count
from nngames.plugins.extra import is_users
from nngames.training.compose import compose
from nngames.training.method import simultaneous
from nngames.training.parts import Parts, find_metrics, find_parts
from nngames.training.settings import Settings
from nngames.training.stages import Loss
from nngames.training.state import new_state

NORMALISE = "End the sampler with nngames.normalise(games), which changes no equilibrium."
_TRIED_GAMES = 64
_LEAST, _LARGEST = 0.03, 500  # Adam learns from payoffs between these.


def check(settings: Settings, parts: Parts) -> None:
    """Raises if a part that the user wrote fails, or gives the wrong kind of result."""
    for form in settings.game_forms:
        _check_sampler(settings.sampler, parts.sampler, form)
    if is_users(parts.network):
        _check_own_network(settings)
    if is_users(parts.loss):
        _check_own_loss(settings, parts.loss)
    if is_users(parts.optimizer):
        mend = "Enter a function of the optimizer's settings that gives an Optax optimiser."
        with _blamed(f"The optimiser {settings.optimizer.name}", mend):
            _trace_step(settings, parts._replace(rule=simultaneous))
    if is_users(parts.rule):
        mend = "Enter a function (losses, descend, params) that gives a tuple of gradients."
        with _blamed(f"The rule {settings.optimizer.rule}", mend):
            _trace_step(settings, parts)


def idle_extra(settings: Settings) -> list[str]:
    """The fields of `extra` that no part takes."""
    code = filter(entrants.names_code, settings.opponents)
    opponents = (entrants.find(name, extra=settings.extra) for name in code)
    parts = *find_parts(settings), *find_metrics(settings).values()
    own = filter(is_users, (*parts, *opponents))
    taken = {name for part in own for name in getattr(part, "keywords", ())}
    return [f"extra.{name}" for name, _ in settings.extra if name not in taken]


def check_scale(settings: Settings, parts: Parts) -> None:
    """Refuses payoffs from which a new run would learn nothing."""
    sampler, form = parts.sampler, settings.form_cycle[0]
    if not is_users(sampler):
        return
    games = jax.device_get(
        sample(jax.random.key(0), probe_count(form, _TRIED_GAMES), form, sampler)
    )
    payoffs = np.asarray(games.payoffs, np.float64).reshape(len(games), -1)
    size, spread = np.median(abs(payoffs).max(1)), np.median(payoffs.std(1))
    is_seen = not ignores_scale(settings.network)
    is_sgd = settings.optimizer.name == "sgd"  # Its steps grow with the square of the payoffs.
    overshoots = is_sgd and spread > 3 and settings.optimizer.learning_rate * spread**2 > 10
    if overshoots or (is_seen and size > _LARGEST) or ((is_seen or is_sgd) and 0 < spread < _LEAST):
        raise InputError(
            f"The sampler {settings.sampler} gives payoffs from {games.payoffs.min():.4g} to "
            f"{games.payoffs.max():.4g}, and training needs a scale near 1. {NORMALISE}"
        )


def probe_actions(settings: Settings) -> int:
    """The length of the vectors to try a user's loss on."""
    return 2 if settings.form else moves(settings.form_cycle[0])[0]


def _check_sampler(name: str, sampler: Sampler, form: Form) -> None:
    check_sampler(name, sampler, form)
    if is_users(sampler) and not _follows_its_key(sampler, form):
        raise InputError(
            f"The games of the sampler {name} do not come from its key alone, so training could "
            "see one batch for ever. Draw them with jax.random, and not with NumPy or random."
        )


@functools.lru_cache(maxsize=64)
def _follows_its_key(sampler: Sampler, form: Form) -> bool:
    """Other randomness is drawn once, when the sampler is traced, and again in another tracing."""
    count = probe_count(form, _TRIED_GAMES)
    first, again = (jax.jit(lambda key: draw(sampler, key, count, form).payoffs) for _ in range(2))
    games, *others = (np.asarray(first(jax.random.key(seed))) for seed in range(8))
    is_repeatable = np.array_equal(games, again(jax.random.key(0)), equal_nan=True)
    return is_repeatable and not all(np.array_equal(games, x, equal_nan=True) for x in others)


def _check_own_network(settings: Settings) -> None:
    network, form = settings.network, settings.form_cycle[0]
    mend = (
        "Enter a function (x, n_actions, settings) that gives the logits for one game, and call "
        "Flax layers inside it that have no state or randomness, unlike BatchNorm and Dropout."
    )

    def logits(params: Networks) -> tuple[Logits, ...]:
        games = draw(gaussian, jax.random.key(0), 1, form)
        return architecture(network).profile_logits(params, games)

    with _blamed(f"The network {network.name}", mend):
        found = jax.eval_shape(logits, param_shapes(network, settings.game_forms))
    if [np.shape(x) for x in found] != [(1, count) for count in moves(form)]:
        raise InputError(f"The network {network.name} gives no logit for each action. {mend}")


def _check_own_loss(settings: Settings, loss: Loss) -> None:
    name, actions = settings.loss.name, probe_actions(settings)
    vector = jax.ShapeDtypeStruct((actions,), np.float32)
    mend = "Enter a function (payoffs, strategy) in jax.numpy that gives one number."
    with _blamed(f"The loss {name}", mend):
        shape = jax.eval_shape(loss, vector, vector).shape
    if math.prod(shape) != 1:
        raise InputError(f"The loss {name} gives an array of shape {list(shape)}. {mend}")


def _trace_step(settings: Settings, parts: Parts) -> None:
    def step(weights: Networks) -> None:
        state = new_state(settings, parts.make_optimizer(settings), np.zeros((), "uint32"), weights)
        compose(settings, parts)(
            state, draw(gaussian, jax.random.key(0), 1, settings.form_cycle[0])
        )

    jax.eval_shape(step, param_shapes(settings.network, settings.game_forms))


@contextlib.contextmanager
def _blamed(part: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{part} fails ({cause(error)}). {remedy}") from None
